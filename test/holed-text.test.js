// A text that real programs have locked, with a lost sector: all that is shown must be true, and in its place.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { gpg, rnp, zip } from "./support/lockers.js";
import { PASSPHRASE, logins, protonExport, recover, withHole } from "./support/losses.js";
import { filesUnder } from "./support/project.js";

const LOST = "\n[�…�]\n";
const LOGINS = logins(1500);
const TEXT = LOGINS.map(({ title, password }) => `${title.replace("ñ", "n")},${password}\n`).join("");

/** Places for a hole: spread over the file, and over the lengths that GnuPG writes after each 8 KiB. */
function placesIn(file) {
  const { size } = fs.statSync(file);
  return [Math.floor(size * 0.15), Math.floor(size * 0.6), 8000, 11_000, size - 900, size - 300];
}

function salvagedText(file) {
  const { status, out, told } = recover(file, ["--salvage"]);
  assert.equal(status, 4, told);
  assert.match(told, /text-has-holes/);
  const [name] = filesUnder(out).filter((each) => each.startsWith("unverified"));
  return fs.readFileSync(path.join(out, name), "utf8");
}

/** Checks each known character against the text, and returns how many there are after the hole. */
function countKnown(marked, what) {
  const [before, after, ...more] = marked.split(LOST);
  assert.ok(after !== undefined && more.join("") === "" && TEXT.startsWith(before), what);
  const original = TEXT.slice(TEXT.length - after.length);
  assert.ok(
    [...after].every((character, i) => character === "�" || character === original[i]),
    what,
  );
  return after.replaceAll("�", "").length;
}

test("OpenPGP that is not compressed loses only what was in the hole", () => {
  const files = [
    gpg("a.csv", TEXT, PASSPHRASE, ["-z", "0"]),
    gpg("a.csv", TEXT, PASSPHRASE, ["-z", "0", "--armor"]),
    rnp("a.csv", TEXT, PASSPHRASE, ["-z", "0"]),
  ];
  for (const file of files) {
    for (const at of placesIn(file)) {
      const marked = salvagedText(withHole(file, at));
      countKnown(marked, `${file} at ${at}`);
      assert.ok(marked.length > TEXT.length - 560, `${file} at ${at}`);
    }
  }
});

test("a hole in Proton's data.pgp costs only the logins that it touches, in its ZIP or by itself", () => {
  const list = LOGINS.slice(0, 200);
  const message = gpg("data.json", protonExport(list), PASSPHRASE, ["-z", "0", "--armor"]);
  for (const at of placesIn(message)) {
    const alone = withHole(message, at);
    for (const file of [alone, zip({ "Proton Pass/data.pgp": fs.readFileSync(alone) }, [])]) {
      const { status, pairs, entries } = recover(file, ["--salvage"]);
      const whole = list.filter(({ title }) => pairs.some((pair) => pair.title === title));
      assert.deepEqual({ status, pairs }, { status: 4, pairs: whole });
      assert.ok(pairs.length >= list.length - 4 && entries.every(({ unverified }) => unverified), `at ${at}`);
    }
  }
});
