// What `create` locks opens without Rescate.
import assert from "node:assert/strict";
import crypto from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { ageDecrypt, lockDocuments, methodsIn, unzip } from "./support/age.js";
import { NATIVE, RUNNER, hashTree, must, openJson, run, scratch, sha256, writeTree } from "./support/project.js";

const PASSPHRASE = "año tras año, la garza";
const FILES = { "a.txt": "heron", "empty.txt": "", "fotos/año 金.bin": crypto.randomBytes(300_000), "z.txt": "otter" };
const create = (command, dir, out) =>
  run(command, ["create", "--passphrase-file", "-", dir, out], { input: PASSPHRASE });

for (const [name, command] of Object.entries({ native: NATIVE, runner: RUNNER })) {
  test(`${name}: age and unzip give back every file, date and empty folder`, () => {
    const [dir, out] = [writeTree(FILES), path.join(scratch(), "papers.zip.age")];
    const date = new Date("2001-02-03T04:05:07Z");
    fs.mkdirSync(path.join(dir, "fotos/none"));
    fs.utimesSync(path.join(dir, "a.txt"), date, date);
    const { status, stderr } = create(command, dir, out);
    assert.equal(stderr, `Wrote ${out}, and opened it again: each file matches its original. Files in it: 4.\n`);
    assert.equal(status, 0);
    assert.deepEqual(fs.readdirSync(path.dirname(out)), ["papers.zip.age"]);

    const zip = ageDecrypt(out, PASSPHRASE);
    const unpacked = unzip(zip);
    assert.deepEqual(methodsIn(zip), Array(5).fill("stor"));
    assert.deepEqual(hashTree(unpacked), hashTree(dir));
    assert.deepEqual(fs.statSync(path.join(unpacked, "a.txt")).mtime, date);
    assert.deepEqual(fs.readdirSync(path.join(unpacked, "fotos/none")), []);
  });

  test(`${name}: names what it leaves out or renames, and does not store OUT in itself`, () => {
    const dir = writeTree({ "A.txt": "upper", "a.txt": "lower", "in/b.txt": "b" });
    fs.symlinkSync("nowhere", path.join(dir, "broken"));
    fs.symlinkSync("in", path.join(dir, "to-folder"));
    fs.symlinkSync("in/b.txt", path.join(dir, "to-file"));
    const out = path.join(dir, "to-folder/all.zip.age");
    const { status, stderr } = create(command, dir, out);
    assert.equal(status, 0);
    assert.match(stderr, /broken was passed over[^]*to-folder was passed over[^]*a\.txt is stored as a \(2\)\.txt/);
    assert.match(stderr, /Files in it: 4[^]*NOT in it: 2[^]*all\.zip\.age lies inside/);
    assert.deepEqual(hashTree(unzip(ageDecrypt(out, PASSPHRASE))), {
      "A.txt": sha256("upper"),
      "a (2).txt": sha256("lower"),
      "in/b.txt": sha256("b"),
      "to-file": sha256("b"),
    });

    const before = hashTree(path.join(dir, "in"));
    assert.match(create(command, dir, out).stderr, /exists already/);
    assert.deepEqual(hashTree(path.join(dir, "in")), before);
  });
}

test("open --json gives the ZIP as one file, as for any other age file", () => {
  const { format, files } = openJson(lockDocuments(FILES, PASSPHRASE).paths, PASSPHRASE);
  assert.deepEqual([format, files.map((file) => file.path)], ["age", ["papers.zip"]]);
});

test("the runner offers create, and no guide", () => {
  const help = must(RUNNER, ["--help"]);
  assert.match(help, /^ +create +Lock a folder/m);
  assert.doesNotMatch(help, /leads you through/);
  assert.match(must(NATIVE, ["--help"]), /leads you through/);
});
