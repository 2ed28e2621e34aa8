// A text that real programs have locked, with a lost sector: all that is shown must be true, and in its place.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import * as openpgp from "openpgp";
import { gpg, rnp, sevenZip, zip } from "./support/lockers.js";
import { PASSPHRASE, logins, protonExport, recover, withHole } from "./support/losses.js";
import { buttercup } from "./support/password-managers.js";
import { filesUnder, scratchFile } from "./support/project.js";

const LOST = "[�…�]\n";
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
function countKnown(marked, what, text = TEXT) {
  const [before, after, ...more] = marked.split(LOST);
  assert.ok(after !== undefined && more.join("") === "" && text.startsWith(before), what);
  const original = text.slice(text.length - after.length);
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

async function byOpenPGPjs() {
  const stream = new Blob([TEXT]).stream(); // as a stream, each packet has partial lengths
  const config = { preferredCompressionAlgorithm: openpgp.enums.compression.zlib, s2kIterationCountByte: 96 };
  const message = await openpgp.createMessage({ binary: stream });
  const locked = await openpgp.encrypt({ message, passwords: [PASSPHRASE], format: "binary", config });
  return scratchFile("a.pgp", Buffer.from(await new Response(locked).arrayBuffer()));
}

const COMPRESSED = {
  "GnuPG's deflate": () => gpg("a.csv", TEXT, PASSPHRASE, ["--compress-algo", "zip"]),
  "GnuPG's zlib, in armor": () => gpg("a.csv", TEXT, PASSPHRASE, ["--compress-algo", "zlib", "--armor"]),
  "GnuPG's CAST5": () => gpg("a.csv", TEXT, PASSPHRASE, ["--cipher-algo", "CAST5", "--compress-algo", "zip"]),
  RNP: () => rnp("a.csv", TEXT, PASSPHRASE, ["--zlib", "-z", "6"]),
  "OpenPGP.js": byOpenPGPjs,
  "7-Zip's AES": () => sevenZip({ "a.csv": TEXT }, ["-mem=AES256", `-p${PASSPHRASE}`]),
};

for (const [name, write] of Object.entries(COMPRESSED)) {
  test(`${name}: a compressed text is read past a hole, and no character is wrong`, async () => {
    const file = await write();
    const known = placesIn(file).map((at) => countKnown(salvagedText(withHole(file, at)), `at ${at}`));
    assert.ok(known.filter((count) => count > TEXT.length / 10).length >= 3, String(known));
  });
}

test("with the legacy cipher of ZIP, a text ends at the hole", () => {
  const marked = salvagedText(
    withHole(zip({ "a.csv": TEXT, "b.txt": "It shows the key." }, ["-P", PASSPHRASE]), 11_000),
  );
  assert.equal(countKnown(marked), 0);
  assert.ok(marked.length > TEXT.length / 4);
});

test("content that is not text gets no marks", () => {
  const content = TEXT.replaceAll(",", "\0");
  const zipped = sevenZip({ "a.bin": content }, ["-mem=AES256", `-p${PASSPHRASE}`]);
  for (const file of [gpg("a.bin", content, PASSPHRASE), zipped]) {
    const { status, told, out } = recover(withHole(file, 11_000), ["--salvage"]);
    const saved = fs.readFileSync(path.join(out, filesUnder(out)[0]), "latin1");
    assert.deepEqual([status, told.includes("text-has-holes")], [4, false]);
    assert.ok(saved.startsWith(content.slice(0, 10_000)));
  }
});

test("Buttercup gives the entries before a hole, and the rest as a text", () => {
  const list = LOGINS.slice(0, 600).map(({ title, password }) => ({ title: title.replace("ñ", "n"), password }));
  const entry = ({ title, password }, id) => ({
    id,
    g: "g",
    p: { title: { value: title }, password: { value: password } },
  });
  const content = { id: "v", g: [{ id: "g", g: "0", t: "Home" }], e: list.map(entry) };
  for (const method of ["cbc", "gcm"]) {
    const file = scratchFile("vault.bcup", buttercup(content, PASSPHRASE, method));
    for (const at of [3000, 8001, 12_002]) {
      const holed = withHole(file, at);
      const { pairs } = recover(holed, ["--salvage"]);
      const marked = salvagedText(holed);
      assert.deepEqual(
        pairs,
        list.filter(({ title }) => pairs.some((pair) => pair.title === title)),
      );
      assert.ok(pairs.length > at / 60 && countKnown(marked, `${method} at ${at}`, JSON.stringify(content)) > 2000);
    }
  }
});
