// Accidents to AES Crypt's files, through the command. The files are from AES Crypt and pyAesCrypt, but for format 0.
import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { NATIVE, hashTree, run, scratch, scratchFile, testVault } from "./support/project.js";

function salvage(id, change) {
  const { paths, passphrase, attachments, files } = testVault(id);
  const file = scratchFile("a.aes", change(fs.readFileSync(paths[0])));
  const out = scratch();
  const args = ["open", "--salvage", "--extract", out, "--passphrase-file", "-", file];
  const { status, stderr } = run(NATIVE, args, { input: passphrase });
  const [original] = attachments ?? Object.values(files);
  return { status, stderr, isExact: Object.values(hashTree(out)).includes(original) };
}

const flipped = (at) => (data) => data.with(at, data.at(at) ^ 4);
const spliced = (at, removed, ...added) => {
  return (data) => Buffer.concat([data.subarray(0, at), Buffer.from(added), data.subarray(at + removed)]);
};

const ACCIDENTS = {
  "a flipped bit": flipped(700),
  "a changed byte": (data) => data.with(700, ~data[700]),
  "a lost byte": spliced(700, 1),
  "an added byte": spliced(700, 0, 7),
  "a flipped bit in the MAC": flipped(-5),
  "a MAC that is cut": (data) => data.subarray(0, -9),
};

for (const id of ["aescrypt/format-0", "aescrypt/v2-pyaescrypt", "aescrypt/v2-non-ascii"]) {
  test(`${id} is repaired where its MAC confirms that`, () => {
    for (const [name, change] of Object.entries(ACCIDENTS)) {
      const { status, stderr, isExact } = salvage(id, change);
      assert.deepEqual([status, isExact], [0, true], `${name}: ${stderr}`);
      assert.match(stderr, /has been repaired/, name);
    }
  });
}

test("a flipped bit in the sealed key is repaired", () => {
  const { status, stderr, isExact } = salvage("aescrypt/v2-pyaescrypt", flipped(200));
  assert.deepEqual([status, isExact], [0, true], stderr);
});

test("a changed length byte is never said to be repaired", () => {
  const { status, stderr } = salvage("aescrypt/v2-non-ascii", (data) => data.with(-33, 3));
  assert.equal(status, 4, stderr);
  assert.match(stderr, /exact length is damaged/);
  assert.doesNotMatch(stderr, /has been repaired/);
});
