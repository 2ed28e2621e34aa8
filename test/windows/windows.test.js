// The Windows command, under Wine: ./build.sh test windows
import assert from "node:assert/strict";
import crypto from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { NATIVE, ROOT, hashTree, must, openJson, run, scratch, sha256, testVault } from "../support/project.js";
import { Terminal } from "../support/terminal.js";
import { CASES, checkCase } from "../support/vault-cases.js";

const WINDOWS = ["wine", path.join(ROOT, "dist/parts/rescate.exe")];
const onDrive = (file) => `Z:${file.replaceAll("/", "\\")}`;
const content = { "papeles/año 金.txt": "uno", "big.bin": crypto.randomBytes(5_000_000) };
const hashes = Object.fromEntries(Object.entries(content).map(([name, data]) => [name, sha256(data)]));

function created() {
  const [dir, vault] = [scratch(), path.join(scratch(), "mi bóveda.lbox")];
  fs.mkdirSync(path.join(dir, "papeles"));
  for (const [name, data] of Object.entries(content)) fs.writeFileSync(path.join(dir, name), data);
  must(WINDOWS, ["create", "--format", "dvault", "--passphrase-file", "-", onDrive(dir), onDrive(vault)], {
    input: "mano\r\n",
  });
  return vault;
}

const vault = created();

for (const id of CASES) test(id, () => checkCase(WINDOWS, id));

test("extracts to a Windows path, and overwrites nothing", () => {
  const out = scratch();
  fs.writeFileSync(path.join(out, "BIG.bin"), "mine");
  openJson([onDrive(vault)], "mano", ["--extract", onDrive(out)], WINDOWS);
  const { "big.bin": big, ...others } = hashes;
  assert.deepEqual(hashTree(out), { ...others, "BIG.bin": sha256("mine"), "big (2).bin": big });
});

test("makes a stick, renews it, and verifies it as Linux does", () => {
  const [stick, locksum] = [scratch(), testVault("locksum/lsv1-scrypt")];
  must(WINDOWS, ["stick", onDrive(stick), onDrive(locksum.dir)]);
  const earlier = hashTree(stick);
  must(WINDOWS, ["stick", "--replace", onDrive(stick), onDrive(vault)]);
  assert.deepEqual(hashTree(path.join(stick, "earlier-1")), earlier);

  const own = ["wine", path.join(stick, "programs/rescate-windows-amd64.exe")];
  const drill = (command, dir) => must(command, ["verify", "--passphrase-file", "-", dir], { input: "mano" });
  assert.match(drill(own, onDrive(stick)), /files match[^]*all of it is authentic/);
  const earlierDir = path.join(stick, "earlier-1");
  assert.equal(drill(own, onDrive(stick)), drill(NATIVE, stick).replaceAll(earlierDir, onDrive(earlierDir)));
  fs.appendFileSync(path.join(stick, "NOTICES.txt"), "rot");
  const { status, stdout } = run(own, ["verify", onDrive(stick)]);
  assert.deepEqual([status, /NOTICES.txt has CHANGED/.test(stdout)], [4, true]);
});

test("the line in the stick's instructions starts the guide, whose Backspace removes a character", async (t) => {
  const [stick, out] = [scratch(), scratch()];
  must(WINDOWS, ["stick", onDrive(stick), onDrive(vault)]);
  const [line] = fs.readFileSync(path.join(stick, "READ-ME-FIRST.txt"), "utf8").match(/\.\\\S+\.exe/);
  const terminal = new Terminal(t, ["wine", "cmd", "/c", line], { cwd: path.join(stick, "programs") });
  await terminal.answer("Passphrase for vaults/mi bóveda.lbox:", "mañ\x7fno");
  await terminal.choose("Save all files");
  await terminal.answer("type its path:", `"${onDrive(out)}"`);
  await terminal.choose("Quit");
  await terminal.answer("Press Enter to finish", "");
  assert.deepEqual([await terminal.ended, hashTree(out)], [0, hashes]);
});

test("a vault that is dropped on the command is opened, in the system's language", async (t) => {
  const terminal = new Terminal(t, [...WINDOWS, onDrive(vault)], {
    env: { LC_ALL: "", LC_CTYPE: "C.UTF-8", LANG: "es_ES.UTF-8" },
  });
  await terminal.answer("Contraseña de mi bóveda.lbox:", "mano");
  await terminal.see("La bóveda está abierta");
});
