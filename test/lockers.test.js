// Real programs lock fresh files, with each cipher and compression that the docs claim, and Rescate must give them back.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import * as openpgp from "openpgp";
import { hashesOf, noise } from "./support/household.js";
import { adjustOffsets, gpg, rnp, sevenZip, zip } from "./support/lockers.js";
import { NATIVE, RUNNER, hashTree, run, scratch, scratchFile } from "./support/project.js";

const [PASSPHRASE, ASCII] = ["búho nival 7", "snowy owl 7"]; // 7-Zip takes only ASCII
// It is long enough for partial lengths and several chunks, and some of it compresses.
const CONTENT = Buffer.concat([noise(70_000), Buffer.from("a line of text\n".repeat(9000))]);
const FILES = { "a.bin": CONTENT, "docs/señal 鍵.txt": "text ".repeat(200), "empty.txt": "" };

function extract(file, passphrase, more = [], command = NATIVE) {
  const out = scratch();
  const args = ["open", "--json", "--extract", out, "--passphrase-file", "-", ...more, file];
  const { status, stdout, stderr } = run(command, args, { input: passphrase });
  return { status, stderr, protection: JSON.parse(stdout).protection, files: hashTree(out) };
}

function assertGives(file, passphrase, files, protection, command) {
  const { stderr, ...got } = extract(file, passphrase, [], command);
  assert.deepEqual(got, { status: 0, protection, files: hashesOf(files) }, stderr);
}

function assertRefuses(file, passphrase, words) {
  const { status, stderr } = extract(file, passphrase);
  assert.equal(status, 5, stderr);
  assert.match(stderr, words);
}

const ONE = { "a.bin": CONTENT };
const byGnuPG = (options) => gpg("a.bin", CONTENT, PASSPHRASE, options);
const CIPHERS = ["3DES", "CAST5", "BLOWFISH", "AES", "AES192", "AES256", "TWOFISH"];

for (const cipher of CIPHERS) {
  test(`GnuPG with ${cipher}: each compression, armor, and no check`, () => {
    const options = ["--cipher-algo", cipher];
    for (const compression of ["none", "zip", "zlib", "bzip2"]) {
      assertGives(byGnuPG([...options, "--compress-algo", compression]), PASSPHRASE, ONE, "authenticated");
    }
    assertGives(byGnuPG([...options, "--armor", "--comment", "a: b"]), PASSPHRASE, ONE, "authenticated");
    assertGives(byGnuPG([...options, "--armor", "--rfc2440"]), PASSPHRASE, ONE, "unauthenticated");
  });
}

test("GnuPG with each S2K and each hash", () => {
  for (const hash of ["MD5", "SHA1", "RIPEMD160", "SHA224", "SHA256", "SHA384", "SHA512"]) {
    for (const mode of ["0", "1", "3"]) {
      assertGives(byGnuPG(["--s2k-digest-algo", hash, "--s2k-mode", mode]), PASSPHRASE, ONE, "authenticated");
    }
  }
});

test("GnuPG's usual cost, and a file too large to be held, through the page's wasm too", () => {
  const large = noise(17_000_000);
  const file = gpg("a.bin", large, PASSPHRASE, ["--s2k-count", "65011712", "--compress-algo", "none"]);
  for (const command of [NATIVE, RUNNER]) assertGives(file, PASSPHRASE, { "a.bin": large }, "authenticated", command);
});

test("GnuPG's other ciphers are refused by name", () => {
  assertRefuses(byGnuPG(["--cipher-algo", "IDEA"]), PASSPHRASE, /cipher IDEA/);
  assertRefuses(byGnuPG(["--cipher-algo", "CAMELLIA256"]), PASSPHRASE, /cipher Camellia-256/);
});

test("RNP with GnuPG's chunks, in both modes", () => {
  for (const options of [["--aead=ocb"], ["--aead=eax"], ["--aead=ocb", "--cipher", "TWOFISH"]]) {
    const file = rnp("a.bin", CONTENT, PASSPHRASE, [...options, "--aead-chunk-bits=8"]);
    assertGives(file, PASSPHRASE, ONE, "authenticated");
  }
});

async function byOpenPGPjs(options) {
  const message = await openpgp.createMessage({ binary: CONTENT, filename: "a.bin" });
  const config = { s2kIterationCountByte: 96, ...options.config };
  return scratchFile("a.pgp", await openpgp.encrypt({ message, ...options, config }));
}

test("OpenPGP.js with RFC 9580's modes and Argon2", async () => {
  const { aead, s2k } = openpgp.enums;
  for (const preferredAEADAlgorithm of [aead.eax, aead.ocb, aead.gcm]) {
    const config = { aeadProtect: true, preferredAEADAlgorithm, aeadChunkSizeByte: 6, s2kType: s2k.argon2 };
    assertGives(await byOpenPGPjs({ passwords: PASSPHRASE, config }), PASSPHRASE, ONE, "authenticated");
  }
});

test("a message to a key opens without it only if it has a passphrase too, and its signature is not vouched for", async () => {
  for (const config of [{}, { v6Keys: true, aeadProtect: true }]) {
    const keys = await openpgp.generateKey({ userIDs: [{ name: "Test" }], format: "object", config });
    for (const format of ["binary", "armored"]) {
      const toKey = { encryptionKeys: keys.publicKey, format, config };
      const { status, stderr } = extract(await byOpenPGPjs(toKey), PASSPHRASE);
      assert.equal(status, config.v6Keys ? 5 : 6, stderr); // only a key of version 4 could be added
      assert.match(stderr, config.v6Keys ? /Use GnuPG/ : /private half is not here/);
      const both = await byOpenPGPjs({ ...toKey, signingKeys: keys.privateKey, passwords: ["another", PASSPHRASE] });
      assertGives(both, PASSPHRASE, ONE, "authenticated");
      assert.match(extract(both, PASSPHRASE).stderr, /does not check signatures/);
    }
  }
});

test("each of two messages in one text is found", () => {
  const armored = (text) => fs.readFileSync(gpg(`${text}.txt`, text, PASSPHRASE, ["--armor"]), "utf8");
  const file = scratchFile("both.asc", `${armored("one")}\n${armored("two")}`);
  assert.deepEqual(extract(file, PASSPHRASE, ["--vault", "2"]).files, hashesOf({ "two.txt": "two" }));
});

for (const cipher of ["ZipCrypto", "AES128", "AES192", "AES256"]) {
  test(`7-Zip with ${cipher}, and each compression`, () => {
    for (const method of ["Copy", "Deflate", "BZip2", "LZMA"]) {
      const file = sevenZip(FILES, [`-mem=${cipher}`, `-mm=${method}`, `-p${ASCII}`]);
      assertGives(file, ASCII, FILES, cipher === "ZipCrypto" ? "unauthenticated" : "secrets-only");
    }
  });
}

test("Info-ZIP with each compression, and as ZIP64", () => {
  for (const options of [["-Z", "store"], ["-Z", "deflate"], ["-Z", "bzip2"], ["-fz"]]) {
    assertGives(zip(FILES, [...options, "-P", PASSPHRASE]), PASSPHRASE, FILES, "unauthenticated");
  }
});

test("7-Zip's other compressions are refused by name", () => {
  for (const method of ["Deflate64", "xz", "PPMd"]) {
    const file = sevenZip({ "a.txt": "text ".repeat(999) }, ["-mem=AES256", `-mm=${method}`, `-p${ASCII}`]);
    assertRefuses(file, ASCII, new RegExp(`stored with ${method}`));
  }
});

test("a ZIP's file with no password is named, and one with another does not stop the rest", () => {
  const file = sevenZip({ "a.txt": "first" }, ["-mem=AES256", `-p${ASCII}`]);
  sevenZip({ "b.txt": "second" }, ["-mem=AES256", "-pother"], file);
  sevenZip({ "c.txt": "third" }, [], file);
  const { status, stderr, files } = extract(file, ASCII);
  assert.deepEqual([status, files], [4, hashesOf({ "a.txt": "first", "c.txt": "third" })]);
  assert.match(stderr, /b\.txt has a passphrase of its own/);
  assert.match(stderr, /c\.txt is stored here WITHOUT encryption/);
  assert.match(run(NATIVE, ["pack", path.join(scratch(), "kit.html"), file]).stderr, /c\.txt is stored here WITHOUT/);
});

test("a flipped bit in a ZIP with AES is repaired on request", () => {
  const files = { "a.bin": noise(5000), "b.txt": "other" };
  const data = fs.readFileSync(sevenZip(files, ["-mem=AES256", `-p${ASCII}`]));
  data[3000] ^= 4;
  const file = scratchFile("a.zip", data);
  assert.deepEqual(extract(file, ASCII).files, hashesOf({ "b.txt": "other" }));
  const { status, files: repaired } = extract(file, ASCII, ["--salvage"]);
  assert.deepEqual([status, repaired], [0, hashesOf(files)]);
});

test("a change to a ZIP's directory does not pass for a repair of the file before it", () => {
  const data = fs.readFileSync(sevenZip({ "a.bin": noise(600) }, ["-mem=AES256", `-p${ASCII}`]));
  data.fill(0, 300, 340);
  const { status, stderr } = extract(scratchFile("a.zip", data), ASCII, ["--salvage"]);
  assert.equal(status, 4);
  assert.doesNotMatch(stderr, /has been repaired/);
});

/** The files that a program has written, of which `archive` would be the only one without volumes. */
function volumesOf(archive) {
  const folder = path.dirname(archive);
  return fs.readdirSync(folder).map((name) => path.join(folder, name));
}

const LARGE = { "a.txt": "first", "b.bin": noise(140_000), "c.txt": "last" };
const SPLITTERS = {
  "Info-ZIP": (files, locks) => zip(files, ["-s", "64k", ...(locks ? ["-P", ASCII] : ["-fz"])]),
  "7-Zip": (files, locks) => sevenZip(files, ["-v64k", ...(locks ? ["-mem=ZipCrypto", `-p${ASCII}`] : [])]),
};

for (const [program, split] of Object.entries(SPLITTERS)) {
  test(`volumes from ${program} open from any of them, go into a kit together, and are named if missing`, () => {
    const volumes = volumesOf(split(LARGE, true));
    assert.equal(volumes.length, 3);
    for (const volume of volumes) assertGives(volume, ASCII, LARGE, "unauthenticated");

    const kit = path.join(scratch(), "kit.html");
    const packed = run(NATIVE, ["pack", kit, volumes[1]]);
    assert.equal(packed.status, 0, packed.stderr);
    assertGives(kit, ASCII, LARGE, "unauthenticated");

    fs.rmSync(volumes[1]);
    const { status, stderr } = extract(volumes[0], ASCII);
    assert.equal(status, 6, stderr);
    assert.ok(stderr.includes(`missing: ${path.basename(volumes[1])}.`), stderr);
  });

  test(`a vault is found in plain volumes from ${program}`, () => {
    const volumes = volumesOf(split({ "a.bin.gpg": fs.readFileSync(byGnuPG([])) }, false));
    assert.equal(volumes.length, 2);
    assertGives(volumes[0], PASSPHRASE, ONE, "authenticated");
  });
}

test("a self-extractor opens, whether or not its offsets count its stub", () => {
  const stub = Buffer.concat([Buffer.from("MZ"), noise(3000)]);
  const file = scratchFile("a.exe", Buffer.concat([stub, fs.readFileSync(zip(FILES, ["-P", ASCII]))]));
  assertGives(file, ASCII, FILES, "unauthenticated");
  adjustOffsets(file);
  assertGives(file, ASCII, FILES, "unauthenticated");
});
