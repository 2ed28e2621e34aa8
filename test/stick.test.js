// Kits and sticks: what goes in, what verify finds, and what an accident leaves.
import assert from "node:assert/strict";
import crypto from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { onFullDisk, signalMidway, visible } from "./support/accidents.js";
import {
  NATIVE,
  PAGE,
  ROOT,
  RUNNER,
  SAMPLE,
  createVault,
  filesUnder,
  hashTree,
  must,
  openJson,
  run,
  scratch,
  scratchFile,
  sha256,
  testVault,
} from "./support/project.js";

const [locksum, keepass] = [testVault("locksum/lsv1-scrypt"), testVault("kdbx/v40-aeskdf-keyfile-32-bytes")];
const content = Object.fromEntries([1, 2, 3].map((n) => [`file${n}`, crypto.randomBytes(30_000_000)]));
const large = createVault("dvault", content, "p");

function newStick(...vaults) {
  const dir = scratch();
  must(NATIVE, ["stick", dir, ...vaults]);
  return dir;
}

function withFlippedBit(file, at, check) {
  const original = fs.readFileSync(file);
  const flipped = Buffer.from(original);
  flipped[at(original.length)] ^= 1 << at(8);
  fs.writeFileSync(file, flipped);
  check();
  fs.writeFileSync(file, original);
}

let seed = 1;
const seeded = (below) => (seed = (seed * 48271) % 0x7fffffff) % below;

test("a kit holds the vaults' own files and nothing else, and the code unchanged", () => {
  const folder = scratch();
  fs.cpSync(locksum.dir, folder, { recursive: true });
  for (const file of [...keepass.paths, keepass.keyFile]) fs.copyFileSync(file, path.join(folder, path.basename(file)));
  fs.writeFileSync(path.join(folder, "passwords.txt"), "a diary entry");
  fs.writeFileSync(path.join(folder, "random.key"), crypto.randomBytes(128));
  const kit = path.join(scratch(), "kit.html");
  assert.match(
    run(NATIVE, ["pack", "--note", "</script>ñ", kit, folder]).stderr,
    /belong to no vault: 3[^]*NOT encrypted/,
  );

  const [page, bytes] = [fs.readFileSync(PAGE), fs.readFileSync(kit)];
  assert.ok(bytes.subarray(0, page.length).equals(page));
  const packed = [...bytes.toString("latin1", page.length).matchAll(/^file \d+ (\w+)/gm)].map(([, hash]) => hash);
  assert.deepEqual(
    packed.sort(),
    [...locksum.paths, ...keepass.paths].map((file) => sha256(fs.readFileSync(file))).sort(),
  );
  assert.equal(
    openJson([kit], keepass.passphrase, ["--vault", "kdbx", "--key-file", keepass.keyFile], RUNNER).outcome,
    "ok",
  );
  assert.equal(run(NATIVE, ["pack", kit, folder]).status, 1);
  assert.equal(run(NATIVE, ["pack", `${kit}2`, path.join(folder, "random.key")]).status, 5);
  assert.equal(run(NATIVE, ["pack", `${kit}2`, testVault("locksum/salt-missing").dir]).status, 6);
});

test("an old kit is upgraded by packing it, and keeps its note", () => {
  const [old, upgraded] = [path.join(ROOT, "testdata/golden/kit-v1.html"), path.join(scratch(), "new.html")];
  must(NATIVE, ["pack", upgraded, old]);
  const [before, after] = [old, upgraded].map((kit) => JSON.parse(must(NATIVE, ["verify", "--json", kit])));
  assert.deepEqual([before.this_release, after.this_release], [false, true]);
  assert.match(JSON.parse(must(NATIVE, ["inspect", "--json", upgraded])).note, /^Pregunta a Marta/);
  assert.equal(openJson([upgraded], locksum.passphrase, ["--vault", "locksum"]).entries.length, 5);
  for (let round = 0; round < 10; round++) {
    withFlippedBit(upgraded, round % 2 ? seeded : (size) => size - 1 - seeded(Math.min(size, 2000)), () =>
      assert.equal(run(NATIVE, ["verify", upgraded]).status, 4),
    );
  }
});

test("verify finds one flipped bit in any file of a stick, and a missing file", () => {
  const dir = newStick(
    locksum.dir,
    testVault("fordan/flattened").dir,
    scratchFile("what?: a vault.", fs.readFileSync(SAMPLE.paths[0])),
  );
  must(["sha256sum"], ["--check", "--strict", "SHA256SUMS"], { cwd: dir });
  must(NATIVE, ["verify", dir]);
  for (const name of [...filesUnder(dir), ...Array(40).fill("SHA256SUMS")]) {
    assert.doesNotMatch(name, /[<>:"\\|?*]|[. ]$/);
    withFlippedBit(path.join(dir, name), seeded, () => {
      const { status, stdout } = run(NATIVE, ["verify", dir]);
      assert.deepEqual(
        [name, status, name === "SHA256SUMS" || stdout.includes(`${name} has CHANGED`)],
        [name, 4, true],
      );
    });
  }
  fs.rmSync(path.join(dir, "NOTICES.txt"));
  assert.match(run(NATIVE, ["verify", dir]).stdout, /NOTICES.txt is MISSING/);
});

test("the drill authenticates every vault and shows only counts", () => {
  const dir = newStick(locksum.dir, keepass.dir);
  const flags = [locksum, keepass].flatMap(({ passphrase }) => ["--passphrase-file", scratchFile("p", passphrase)]);
  const report = must(NATIVE, ["verify", ...flags, "--key-file", keepass.keyFile, dir]);
  assert.equal(report.match(/all of it is authentic. Entries: \d/g).length, 2);
  assert.deepEqual(
    [...locksum.values, ...keepass.values].filter((value) => value.length > 4 && report.includes(value)),
    [],
  );
  assert.equal(run(NATIVE, ["verify", ...flags, dir]).status, 3);
  const damaged = testVault("dvault/pages-swapped");
  assert.equal(
    run(NATIVE, ["verify", "--passphrase-file", "-", newStick(damaged.dir)], { input: damaged.passphrase }).status,
    4,
  );
});

test("an earlier stick stays whole through a refusal, a kill, a full disk and a renewal", async () => {
  const dir = newStick(locksum.dir);
  const earlier = hashTree(dir);
  assert.equal(run(NATIVE, ["stick", dir, large]).status, 1);
  const full = onFullDisk(["stick", "--replace", dir, large]);
  assert.deepEqual([full.status, /could not be written/.test(full.stderr), hashTree(dir)], [1, true, earlier]);
  await signalMidway([...NATIVE, "stick", "--replace", dir, large], dir, ["SIGKILL"]);
  assert.deepEqual(visible(hashTree(dir)), earlier);
  must(NATIVE, ["stick", "--replace", dir, path.join(dir, "vaults"), ...SAMPLE.paths]);
  assert.deepEqual(hashTree(path.join(dir, "earlier-1")), earlier);
  assert.match(must(NATIVE, ["verify", dir]), /files match/);
});
