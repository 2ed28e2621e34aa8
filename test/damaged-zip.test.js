// ZIPs by the real programs, after they have lost their end or their start, or have been sent as text.
import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { hashesOf } from "./support/household.js";
import { gpg, sevenZip, zip } from "./support/lockers.js";
import { PASSPHRASE, changed, logins, protonExport, recover, withHole, withoutEnd } from "./support/losses.js";
import { hashTree, sha256, testVault } from "./support/project.js";

const LOGINS = logins(60);
const linesOf = (i) => LOGINS.map(({ password }) => sha256(password + i)).join("\n");
const FILES = Object.fromEntries([0, 1, 2, 3].map((i) => [`file ${i}.txt`, linesOf(i)]));
const plainExport = (options = []) => zip({ "Proton Pass/data.json": protonExport(LOGINS) }, options);
const withAES = () => sevenZip(FILES, ["-mem=AES256", `-p${PASSPHRASE}`]);
const withLegacyCipher = () => zip(FILES, ["-P", PASSPHRASE]);

test("an export whose ZIP has lost only its list opens whole, with a warning", () => {
  const message = fs.readFileSync(gpg("data.json", protonExport(LOGINS), PASSPHRASE, ["--armor"]));
  for (const archive of [zip({ "Proton Pass/data.pgp": message }, []), plainExport(), plainExport(["-fd"])]) {
    const { status, pairs, told } = recover(withoutEnd(archive, 30));
    assert.deepEqual({ status, pairs }, { status: 0, pairs: LOGINS });
    assert.match(told, /archive-list-lost/);
  }
});

test("a 1pux that has lost a document gives its items, and ends as damaged", () => {
  const [whole] = testVault("1pux/whole").paths;
  const cut = recover(changed(whole, (data) => data.subarray(0, data.indexOf("files/"))));
  assert.deepEqual([cut.status, cut.pairs], [4, recover(whole).pairs]);
  assert.match(cut.told, /archive-end-lost/);
});

test("an export that the cut goes through is salvaged up to the cut", () => {
  for (const options of [[], ["-0"], ["-fd"]]) {
    const cut = changed(plainExport(options), (data) => data.subarray(0, data.length * 0.7));
    assert.deepEqual(recover(cut).pairs, []);
    const { status, pairs, entries } = recover(cut, ["--salvage"]);
    assert.deepEqual({ status, pairs }, { status: 4, pairs: LOGINS.slice(0, pairs.length) });
    assert.ok(pairs.length > 30 && entries.every(({ unverified }) => unverified));
  }
});

test("a ZIP whose first sector is lost gives all files but the first", () => {
  for (const archive of [withAES(), withLegacyCipher()]) {
    const { status, out, told } = recover(withHole(archive, 0));
    const [got, all] = [hashTree(out), hashesOf(FILES)];
    assert.deepEqual([status, Object.keys(got).length], [4, 3]);
    assert.deepEqual({ ...all, ...got }, all);
    assert.match(told, /zip-start-lost/);
  }
});

test("a ZIP whose line ends have been changed opens, with a warning", () => {
  const asText = (data) => Buffer.from(data.toString("latin1").replaceAll("\n", "\r\n"), "latin1");
  for (const archive of [withAES(), withLegacyCipher()]) {
    const { status, out, told } = recover(changed(archive, asText));
    assert.deepEqual([status, hashTree(out)], [0, hashesOf(FILES)]);
    assert.match(told, /zip-line-ends/);
  }
  assert.deepEqual(recover(changed(plainExport(), asText)).pairs, LOGINS);
});
