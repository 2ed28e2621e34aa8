// One flipped bit in a message by GnuPG that is too long to be read again for each of its bits.
import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { hashesOf, noise } from "./support/household.js";
import { gpg } from "./support/lockers.js";
import { PASSPHRASE, changed, recover } from "./support/losses.js";
import { hashTree } from "./support/project.js";

const CONTENT = noise(16_000);

function assertRepairs(file, at, bit) {
  const flipped = changed(file, (data) => data.with(at, data[at] ^ (1 << bit)));
  const { status, out } = recover(flipped, ["--salvage"]);
  assert.deepEqual([status, hashTree(out)], [0, hashesOf({ "a.bin": CONTENT })], `bit ${bit} at ${at}`);
}

test("in armor, a bit is repaired in a letter, in a line end, and in the last line", () => {
  const file = gpg("a.bin", CONTENT, PASSPHRASE, ["--armor"]);
  const data = fs.readFileSync(file);
  const lineEnd = data.indexOf("\n", 9000);
  for (const at of [5000, lineEnd - 1, lineEnd, lineEnd + 1, 20_001, data.lastIndexOf("\n=") - 3]) {
    for (const bit of [0, 4, 6, 7]) assertRepairs(file, at, bit);
  }
});

test("in a binary message, a bit is repaired in the data and in the hash", () => {
  const file = gpg("a.bin", CONTENT, PASSPHRASE);
  const { size } = fs.statSync(file);
  for (const at of [9000, size - 10]) assertRepairs(file, at, at % 8);
});
