// A stick or a kit holds what its last line says, and names all else.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import crypto from "node:crypto";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { untilHalfWritten } from "./support/accidents.js";
import {
  NATIVE,
  ROOT,
  SAMPLE,
  createVault,
  filesUnder,
  hashTree,
  must,
  run,
  scratch,
  scratchFile,
  sha256,
  testVault,
  writeTree,
} from "./support/project.js";

const [keepass, selvum] = [testVault("kdbx/v31-everyday"), testVault("selvum/ios-pbkdf2")];
const lastLine = ({ stderr }) => stderr.trimEnd().split("\n").at(-1);
const vaultsOf = (stick) => filesUnder(path.join(stick, "vaults"));

function newStick(...args) {
  const dir = scratch();
  must(NATIVE, ["stick", dir, ...args]);
  return dir;
}

function copyOf(vault) {
  const dir = path.join(scratch(), "vault");
  fs.cpSync(vault.dir, dir, { recursive: true });
  return dir;
}

test("a renewal names all that it lacks, and then advises keeping the earlier stick", () => {
  const dir = newStick("--note", "Ask Marta", keepass.dir, selvum.dir);
  fs.writeFileSync(path.join(dir, "vaults/letter.txt"), "added by hand");
  const renewal = run(NATIVE, ["stick", "--replace", dir, ...keepass.paths]);
  assert.equal(renewal.status, 0);
  const lacking = renewal.stderr.match(/LACKS .*/g);
  assert.equal(lacking.length, 3, renewal.stderr);
  assert.match(lacking.join(), /the vault vaults\/.*\.sv.*letter\.txt.*note: Ask Marta/);
  assert.match(renewal.stderr, /KEEP that folder/);
  assert.doesNotMatch(renewal.stderr, /Delete|is ready/);
  assert.match(lastLine(renewal), /NOT everything.*: 3\.$/);
});

test("a renewal notices a file of an encrypted folder that has been emptied, and verify the earlier stick", () => {
  const folder = copyOf(testVault("gocryptfs/plain-names"));
  const dir = newStick(folder);
  fs.truncateSync(path.join(folder, "passwords.csv"));
  assert.match(run(NATIVE, ["stick", "--replace", dir, folder]).stderr, /SHORTER.*passwords\.csv[^]*KEEP that folder/);
  assert.match(must(NATIVE, ["verify", dir]), /earlier-1 holds an earlier stick, which was not checked/);
});

test("a stick that is renewed from itself keeps its layout", () => {
  const dir = newStick("--note", "Ask Marta", keepass.dir, testVault("fordan/flattened").dir);
  const before = hashTree(path.join(dir, "vaults"));
  const fromItself = run(NATIVE, ["stick", "--replace", dir, dir]);
  assert.match(fromItself.stderr, /Delete it once the new one has passed its drill[^]*is ready/);
  must(NATIVE, ["stick", "--replace", dir, path.join(dir, "vaults")]);
  assert.deepEqual(hashTree(path.join(dir, "vaults")), before);
});

test("a renewal from a vault that has rotted on the stick says so", () => {
  const dir = newStick(...keepass.paths);
  fs.appendFileSync(path.join(dir, "vaults", vaultsOf(dir)[0]), "rot");
  assert.match(
    run(NATIVE, ["stick", scratch(), path.join(dir, "vaults")]).stderr,
    /has CHANGED since its stick[^]*may have ROTTED.*\n$/,
  );
});

test("each file that is left out is named with its reason, and the last line counts them", () => {
  const folder = writeTree({ "will.pdf": "%PDF-1.7", "notes.txt": "call the bank", "a.key": crypto.randomBytes(99) });
  const named = filesUnder(folder).map((name) => path.join(folder, name));
  const stick = run(NATIVE, ["stick", scratch(), ...keepass.paths, ...named]);
  const kit = run(NATIVE, ["pack", path.join(scratch(), "kit.html"), ...keepass.paths, folder]);
  for (const result of [stick, kit]) {
    assert.equal(result.status, 0);
    for (const reason of [/will\.pdf is a document/, /notes\.txt is plain text/, /a\.key has no header/])
      assert.match(result.stderr, reason);
    assert.match(lastLine(result), /NOT everything.*: 3\.$/);
    assert.match(result.stderr, /were not opened[^]*verify --drill/);
  }
});

test("a named file that is empty or all zeros makes no stick", () => {
  for (const content of ["", Buffer.alloc(4096)]) {
    const dir = scratch();
    const { status, stderr } = run(NATIVE, ["stick", dir, ...keepass.paths, scratchFile("Work.kdbx", content)]);
    assert.deepEqual([status, filesUnder(dir)], [4, []]);
    assert.match(stderr, /Work\.kdbx (is empty|holds nothing but zeros)/);
  }
});

test("a vault that grows while it is copied makes no stick", async () => {
  const [dir, vault] = [scratch(), createVault("dvault", { large: crypto.randomBytes(90_000_000) }, "p")];
  const child = spawn("nice", ["-n", "19", ...NATIVE, "stick", dir, vault], { stdio: "ignore" });
  const ended = once(child, "exit");
  await untilHalfWritten(dir);
  fs.appendFileSync(vault, "the rest of a save");
  assert.deepEqual([(await ended)[0], filesUnder(dir)], [1, []]);
});

test("verify and its drill find a page whose vault is not the one beside it", () => {
  const [dir, page] = [newStick(...keepass.paths), "RESCATE_OFFLINE.html"];
  const cut = scratchFile(vaultsOf(dir)[0], fs.readFileSync(keepass.paths[0]).subarray(0, 1000));
  const before = sha256(fs.readFileSync(path.join(dir, page)));
  fs.rmSync(path.join(dir, page));
  must(NATIVE, ["pack", path.join(dir, page), cut]);
  const sums = path.join(dir, "SHA256SUMS");
  fs.writeFileSync(sums, fs.readFileSync(sums, "utf8").replace(before, sha256(fs.readFileSync(path.join(dir, page)))));

  const plain = run(NATIVE, ["verify", dir]);
  assert.deepEqual([plain.status, /should be the same, and are not/.test(plain.stdout)], [4, true]);
  const drill = run(NATIVE, ["verify", "--passphrase-file", "-", dir], { input: keepass.passphrase });
  assert.match(drill.stdout, /RESCATE_OFFLINE\.html\/.* FAILED the drill/);
});

test("a stick, old or new, holds no vault but the owner's", () => {
  const fresh = newStick(...SAMPLE.paths);
  must(NATIVE, ["list", "--passphrase-file", "-", fresh], { input: SAMPLE.passphrase });
  for (const dir of [fresh, path.join(ROOT, "testdata/golden/stick-v1")]) {
    assert.doesNotMatch(must(NATIVE, ["inspect", dir]), /buttercup/i);
    must(NATIVE, ["pack", path.join(scratch(), "kit.html"), dir]);
  }
});

test("an encrypted folder goes on a stick with its dates, and without the plaintext in it", () => {
  const vault = testVault("gocryptfs/plain-names");
  const [folder, date] = [copyOf(vault), new Date(2019, 4, 4)];
  for (const name of filesUnder(folder)) fs.utimesSync(path.join(folder, name), date, date);
  fs.writeFileSync(path.join(folder, "exported.csv"), "bank,hunter2\n");
  const dir = scratch();
  assert.match(run(NATIVE, ["stick", dir, folder]).stderr, /Left out: vault\/exported\.csv.*did not encrypt it/);
  assert.deepEqual(hashTree(path.join(dir, "vaults/vault")), hashTree(vault.dir));
  for (const source of ["vaults", "RESCATE_OFFLINE.html"]) {
    const args = ["list", "--json", "--passphrase-file", "-", path.join(dir, source)];
    const { files } = JSON.parse(must(NATIVE, args, { input: vault.passphrase }));
    assert.deepEqual(new Date(files[0].modified), date);
  }
});

test("nothing is extracted or exported into a vault's own folder", () => {
  for (const id of ["gocryptfs/plain-names", "cryptomator/gcm", "opvault/everyday", "fordan/aes-gcm-at-floor"]) {
    const vault = testVault(id);
    const folder = copyOf(vault);
    const deepest = path.dirname(path.join(folder, filesUnder(folder).sort((a, b) => b.length - a.length)[0]));
    const link = path.join(scratch(), "link");
    fs.symlinkSync(deepest, link);
    for (const args of [
      ["open", "--extract", path.join(deepest, "new/out")],
      ["export", "--format", "csv", "--output", path.join(link, "exported.csv")],
    ]) {
      const { status, stderr } = run(NATIVE, [...args, "--passphrase-file", "-", folder], { input: vault.passphrase });
      assert.deepEqual([id, status, /is in the folder of the vault/.test(stderr)], [id, 2, true]);
    }
    assert.deepEqual(hashTree(folder), hashTree(vault.dir));
  }
});

test("a folder in which a vault's files lie among many others is not its own", () => {
  const vault = testVault("fordan/flattened");
  const others = Object.fromEntries(Array.from({ length: 30 }, (_, i) => [`${i}.txt`, "a download"]));
  const downloads = writeTree(others, copyOf(vault));
  const args = ["open", "--extract", path.join(downloads, "out"), "--passphrase-file", "-", downloads];
  must(NATIVE, args, { input: vault.passphrase });
});

test("a repaired copy of a folder is all of it, and is never mixed with the original", () => {
  const vault = testVault("fordan/aes-gcm-at-floor");
  const folder = copyOf(vault);
  const blob = path.join(
    folder,
    filesUnder(folder).find((name) => name.endsWith(".fvb") && fs.statSync(path.join(folder, name)).size > 100),
  );
  const bytes = fs.readFileSync(blob);
  bytes[90] ^= 1;
  fs.writeFileSync(blob, bytes);
  const args = ["open", "--salvage", "--save-repaired", path.dirname(folder), "--passphrase-file", "-", folder];
  const { status, stderr } = run(NATIVE, args, { input: vault.passphrase });
  assert.deepEqual([status, /it opens with no repair/.test(stderr)], [0, true]);
  assert.deepEqual(hashTree(path.join(folder, "../repaired/vault")), hashTree(vault.dir));
});
