// Encrypted folders on a real disk: their dates and links, and their way onto a stick.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { Cryptomator } from "./support/cryptomator.js";
import { hashesOf, noise } from "./support/household.js";
import { NATIVE, RUNNER, hashTree, must, openJson, run, scratch, testVault, writeTree } from "./support/project.js";

const inFolder = (name, files) => writeTree(files, path.join(scratch(), name));

for (const combo of ["SIV_GCM", "SIV_CTRMAC"]) {
  test(`a file of many chunks keeps its content and its date, with ${combo}`, () => {
    const files = { "film.bin": noise(3_000_001) };
    const vault = new Cryptomator("p", { combo }).add(files);
    const dir = writeTree(vault.files);
    const date = new Date("2019-06-01T12:00:00Z");
    fs.utimesSync(path.join(dir, vault.placeOf("film.bin")), date, date);
    for (const command of [NATIVE, RUNNER]) {
      const out = scratch();
      openJson([dir], "p", ["--extract", out], command);
      assert.deepEqual(hashTree(out), hashesOf(files));
      assert.deepEqual(fs.statSync(path.join(out, "film.bin")).mtime, date);
    }
  });
}

test("a link on the disk is shown, is never made, and stays off a stick", () => {
  const { paths, passphrase, files } = testVault("gocryptfs/zipped");
  const dir = scratch();
  must(["unzip"], ["-q", paths[0], "-d", dir]);
  for (const command of [NATIVE, RUNNER]) {
    const out = scratch();
    const { entries, warnings } = openJson([dir], passphrase, ["--extract", out], command);
    assert.deepEqual([entries[0].title, entries[0].fields[0].value], ["latest", "../passwords.csv"]);
    assert.deepEqual(fs.readdirSync(path.join(out, "docs")), ["señal 鍵.txt"]);
    assert.deepEqual(hashTree(out), files);
    assert.equal(warnings.at(-1).code, "cloud-holes");
  }
  assert.match(run(NATIVE, ["stick", scratch(), dir]).stderr, /A kit or a stick leaves them out/);
});

test("a stick and a kit keep names of 255 bytes, and never call the vault complete", () => {
  const files = { [`${"long ".repeat(33)}.txt`]: "a", "docs/b.txt": "b" };
  const vault = new Cryptomator("p", { threshold: 255 }).add(files);
  assert.ok(path.basename(vault.placeOf(Object.keys(files)[0])).length > 240);
  const [dir, stick] = [inFolder("Vault", vault.files), scratch()];
  must(NATIVE, ["stick", stick, dir]);
  assert.deepEqual(hashTree(path.join(stick, "vaults/Vault")), hashTree(dir));
  assert.doesNotMatch(fs.readFileSync(path.join(stick, "READ-ME-FIRST.txt"), "utf8"), /\.c9r/);
  const inKit = openJson([path.join(stick, "RESCATE_OFFLINE.html")], "p");
  assert.deepEqual(inKit.files.map((file) => file.path).sort(), Object.keys(files).sort());

  const { status, stdout, stderr } = run(NATIVE, ["verify", "--passphrase-file", "-", stick], { input: "p" });
  assert.equal(status, 0, stderr);
  assert.doesNotMatch(stdout + stderr, /all of it is authentic/);
});

test("a vault past a kit's limit goes onto a stick as its files, beside a page with no vault in it", () => {
  const vault = new Cryptomator("p").add({ "film.bin": "" });
  const dir = inFolder("Vault", vault.files);
  fs.truncateSync(path.join(dir, vault.placeOf("film.bin")), 257 << 20);
  const stick = scratch();
  assert.match(run(NATIVE, ["stick", stick, dir]).stderr, /too large for a personal kit/);
  assert.deepEqual(hashTree(path.join(stick, "vaults/Vault")), hashTree(dir));
  fs.rmSync(stick, { recursive: true });
});

test("a name that a stick would change is refused, and nothing is written", () => {
  const { dir: original } = testVault("gocryptfs/plain-names");
  for (const name of ["what?.csv", "PASSWORDS.csv"]) {
    const [dir, stick] = [scratch(), scratch()];
    fs.cpSync(original, dir, { recursive: true });
    fs.copyFileSync(path.join(dir, "passwords.csv"), path.join(dir, name));
    const { status, stderr } = run(NATIVE, ["stick", stick, dir]);
    assert.deepEqual([status, fs.readdirSync(stick)], [5, []]);
    assert.match(stderr, /cannot be copied as it is/);
  }
});
