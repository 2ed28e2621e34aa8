// A stick through the years: its dates, the vaults at home, rot, and updates.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { NATIVE, ROOT, must, scratch, testVault } from "./support/project.js";

const [keepass, locksum] = [testVault("kdbx/v31-everyday"), testVault("locksum/lsv1-scrypt")];
const read = (...names) => fs.readFileSync(path.join(...names), "utf8");
const day = (date) => date.toLocaleDateString("sv");

/** A folder at home, with a KeePass file that was last saved in 2019 and a Locksum vault. */
function newHome() {
  const home = scratch();
  fs.copyFileSync(keepass.paths[0], path.join(home, "Passwords.kdbx"));
  fs.utimesSync(path.join(home, "Passwords.kdbx"), new Date(), new Date(2019, 4, 4, 12));
  fs.cpSync(locksum.dir, path.join(home, "locksum"), { recursive: true });
  return { kdbx: path.join(home, "Passwords.kdbx"), folder: path.join(home, "locksum"), home };
}

function newStick(...args) {
  const dir = scratch();
  must(NATIVE, ["stick", dir, ...args]);
  return dir;
}

test("the instructions and verify say when the stick was made, and each vault's date", () => {
  const { kdbx, folder } = newHome();
  const before = day(new Date());
  const dir = newStick(kdbx, folder);
  const today = `(${before}|${day(new Date())})`;
  for (const text of [read(dir, "READ-ME-FIRST.txt"), read(dir, "EMERGENCY-SHEET.html")]) {
    assert.match(text, new RegExp(`made on(</span>)? (<b>)?${today}`));
    assert.match(text, /2019-05-04 {2}\S*Passwords\.kdbx/);
  }
  assert.match(must(NATIVE, ["verify", dir]), new RegExp(`made on ${today}[^]*kdbx, last saved on 2019-05-04`));
  const { made, vaults } = JSON.parse(must(NATIVE, ["verify", "--json", dir]));
  assert.match(day(new Date(made)), new RegExp(today));
  assert.equal(vaults.filter(({ saved }) => saved.startsWith("2019-05-0")).length, 1);
});

test("a stick of an earlier release gets no invented date", () => {
  const golden = path.join(ROOT, "testdata/golden/stick-v1");
  assert.match(must(NATIVE, ["verify", golden]), /does not say when it was made/);
  assert.equal(JSON.parse(must(NATIVE, ["verify", "--json", golden])).made, null);
});
