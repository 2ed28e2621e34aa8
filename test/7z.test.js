// The real 7-Zip writes fresh archives, and Rescate must give back what went into them.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { hashesOf, noise } from "./support/household.js";
import { sevenZip } from "./support/lockers.js";
import { NATIVE, RUNNER, findProgram, hashTree, must, run, scratch, testVault, writeTree } from "./support/project.js";

const SEVEN_ZIP = findProgram("RESCATE_7ZIP", ["7zz", "7z"], "7zip");
const PASSPHRASE = "búho 鍵 nival 7";
const LOCK = `-p${PASSPHRASE}`;
const FILES = {
  "a.bin": Buffer.concat([noise(70_000), Buffer.from("a line of text\n".repeat(30_000))]),
  "docs/señal 鍵.txt": "text ".repeat(200),
  "empty.txt": "",
  "z.txt": "last",
};

const by7Zip = (args, more) => must([SEVEN_ZIP], args, { env: { ...process.env, LC_ALL: "C.UTF-8" }, ...more });

/** Given an archive, it adds to that. */
function archiveOf(files, options, archive = path.join(scratch(), "files.7z")) {
  by7Zip(["a", ...options, archive, "."], { cwd: writeTree(files) });
  return archive;
}

function extract(file, { passphrase = PASSPHRASE, more = [], command = NATIVE } = {}) {
  const out = scratch();
  const args = ["open", "--json", "--extract", out, "--passphrase-file", "-", ...more, file];
  const { status, stdout, stderr } = run(command, args, { input: passphrase });
  return { status, stderr, result: JSON.parse(stdout), files: hashTree(out), out };
}

function assertGives(file, want, options) {
  const { status, stderr, result, files } = extract(file, options);
  assert.deepEqual([status, result.protection, files], [0, "unauthenticated", hashesOf(want)], stderr);
}

for (const method of ["Copy", "LZMA", "LZMA2", "LZMA:eos:lc8:lp2:d4k", "LZMA2:d64k:c64k"]) {
  test(`7z with ${method}: solid or not, and with each kind of header`, () => {
    for (const options of [[], ["-ms=off", "-mhc=off"], ["-mhe=on"], ["-mhe=on", "-mhc=off", "-mtc=on", "-mta=on"]]) {
      const archive = archiveOf(FILES, [LOCK, `-m0=${method}`, ...options]);
      assertGives(archive, FILES);
      assert.equal(extract(archive, { passphrase: "wrong" }).status, 3);
    }
  });
}

test("a 7z that is larger than its dictionary, through the page's wasm too", () => {
  const files = { "b.bin": noise(1_500_000), "zeros.bin": Buffer.alloc(9_000_000), ...FILES };
  const archive = archiveOf(files, [LOCK, "-md=1m", "-mhe=on"]);
  for (const command of [NATIVE, RUNNER]) assertGives(archive, files, { command });
});

test("a 7z keeps dates and empty folders, and a file from a pipe takes the archive's name", () => {
  const [cwd, archive, date] = [writeTree({ "a.txt": "a" }), path.join(scratch(), "notes.7z"), new Date(1e12)];
  fs.mkdirSync(path.join(cwd, "nothing"));
  fs.utimesSync(path.join(cwd, "a.txt"), date, date);
  by7Zip(["a", LOCK, archive, "."], { cwd });
  const { out, result } = extract(archive);
  assert.deepEqual(fs.statSync(path.join(out, "a.txt")).mtime, date);
  assert.equal(result.entries[0].title, "nothing");

  fs.rmSync(archive);
  by7Zip(["a", LOCK, "-si", archive], { input: "piped" });
  assertGives(archive, { notes: "piped" });
});

test("other coders of 7z are refused by name, and the other files are given", () => {
  const archive = archiveOf({ "good.txt": "good" }, [LOCK, "-mhe=on"]);
  const names = ["PPMd", "BZip2", "Deflate", "Deflate64", "BCJ", "BCJ2", "ARM64", "Delta"];
  for (const [i, name] of names.entries()) {
    const option = i < 4 ? `-m0=${name}` : `-mf=${name.replace("Delta", "Delta:4")}`;
    archiveOf({ [`${name}.bin`]: noise(300) }, [LOCK, "-mhe=on", option], archive);
  }
  const { status, stderr, files } = extract(archive);
  assert.deepEqual([status, files], [5, hashesOf({ "good.txt": "good" })]);
  for (const name of names) assert.ok(stderr.includes(`${name}.bin is stored with ${name},`), stderr);

  const alone = extract(archiveOf(FILES, [LOCK, "-m0=PPMd"]));
  assert.equal(alone.status, 5);
  assert.match(alone.stderr, /files\.7z is stored with PPMd/);
});

test("a file with no password in a 7z is named, also behind hidden names", () => {
  for (const options of [[], ["-mhe=on"]]) {
    const archive = archiveOf({ "b.txt": "locked" }, [LOCK, ...options], archiveOf({ "a.txt": "plain" }, []));
    assertGives(archive, { "a.txt": "plain", "b.txt": "locked" });
    assert.match(extract(archive).stderr, /a\.txt is stored here WITHOUT encryption/);
  }
});

test("a 7z with no password is no vault, whole or cut short", () => {
  const text = { "a.txt": Array.from({ length: 9000 }, (_, i) => i * i).join() };
  for (const method of ["Copy", "LZMA", "LZMA2"]) {
    const archive = archiveOf(text, [`-m0=${method}`]);
    assert.match(extract(archive).stderr, /is an archive in the format 7z/);
    fs.truncateSync(archive, 2000);
    assert.match(extract(archive).stderr, /is an archive in the format 7z/);
  }
  const locked = archiveOf(text, [LOCK]);
  fs.truncateSync(locked, 2000);
  assert.match(extract(locked).stderr, /is cut short: it has 2000 of its/);
});

test("volumes of a 7z open from any of them, go into a kit together, and are named if missing", () => {
  const archive = archiveOf(FILES, [LOCK, "-v30k"]);
  const volumes = [1, 2, 3].map((number) => `${archive}.00${number}`);
  for (const volume of volumes) assertGives(volume, FILES);

  const kit = path.join(scratch(), "kit.html");
  must(NATIVE, ["pack", kit, volumes[0]]);
  assertGives(kit, FILES);

  for (const volume of volumes) {
    fs.renameSync(volume, `${archive}.away`);
    const { status, stderr } = extract(volumes.find((other) => other !== volume));
    assert.equal(status, 6, stderr);
    assert.ok(stderr.includes(`missing or cut short: ${path.basename(volume)}.`), stderr);
    fs.renameSync(`${archive}.away`, volume);
  }
  fs.truncateSync(volumes[1], 2000);
  assert.match(extract(volumes[0]).stderr, /cut short: files.7z.002\./);
});

test("a damaged 7z gives the files that 7-Zip itself gets whole", () => {
  const lines = (i) => Array.from({ length: 400 }, (_, n) => (n + i) ** 3).join("\n");
  const files = Object.fromEntries(Array.from({ length: 9 }, (_, i) => [`${i}.txt`, lines(999 * i)]));
  for (const method of ["Copy", "LZMA", "LZMA2"]) {
    const [archive, theirs] = [archiveOf(files, [LOCK, `-m0=${method}`]), scratch()];
    const data = fs.readFileSync(archive);
    data[data.length >> 1] ^= 1;
    fs.writeFileSync(archive, data);
    run([SEVEN_ZIP], ["x", LOCK, `-o${theirs}`, archive], { env: { ...process.env, LC_ALL: "C.UTF-8" } });
    const whole = Object.entries(hashTree(theirs)).filter(([name, hash]) => hashesOf(files)[name] === hash);
    assert.ok(whole.length >= 3 && whole.length < 9);
    const got = extract(archive);
    assert.deepEqual([got.status, got.files], [4, Object.fromEntries(whole)], got.stderr);
  }
});

test("a vault is found in a plain ZIP with LZMA", () => {
  const { paths, passphrase, files } = testVault("7z/lzma2-solid");
  const padded = Buffer.concat([fs.readFileSync(paths[0]), Buffer.alloc(9000)]); // or 7-Zip would only store it
  const archive = sevenZip({ "backup.7z": padded }, ["-mm=LZMA"]);
  assert.equal(fs.readFileSync(archive).readUInt16LE(8), 14);
  assert.deepEqual(extract(archive, { passphrase }).files, files);
});

test("a sound 7z with a file that cannot be unpacked asks for no other copy", () => {
  const archive = archiveOf({ "b.txt": "text ".repeat(99) }, [LOCK, "-m0=PPMd"], archiveOf({ "a.txt": "a" }, [LOCK]));
  const { status, stderr, files } = extract(archive);
  assert.deepEqual([status, files], [5, hashesOf({ "a.txt": "a" })]);
  assert.match(stderr, /cannot unpack: 1, such as b.txt[^]*cannot read: 1 of 2/);
  assert.doesNotMatch(stderr, /another copy/);
});
