// The commands after an accident: copies, repaired files, a whole folder, and advice that is true.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { NATIVE, RUNNER, must, run, scratch, scratchFile, testVault } from "./support/project.js";

const VAULT = testVault("kdbx/v40-argon2d-aes");
const whole = () => fs.readFileSync(VAULT.paths[0]);
const withHole = (at) => scratchFile("Passwords.kdbx", whole().fill(0, at, at + 512));

function open(args, { command = NATIVE, passphrase = VAULT.passphrase } = {}) {
  return run(command, ["open", "--passphrase-file", "-", ...args], { input: `${passphrase}\n` });
}

for (const [name, command] of Object.entries({ native: NATIVE, runner: RUNNER })) {
  test(`${name}: two copies with holes are one vault with --salvage, and the repaired copy is the original`, () => {
    const copies = [withHole(2048), withHole(8192)];
    const unasked = open(copies, { command });
    assert.equal(unasked.status, 2);
    assert.match(unasked.stderr, /22805 bytes[^]*To use them together, add --salvage/);

    const out = scratch();
    assert.equal(open(["--salvage", "--save-repaired", out, ...copies], { command }).status, 0);
    const [saved] = fs.readdirSync(out, { recursive: true }).filter((file) => file.endsWith(".kdbx"));
    assert.ok(fs.readFileSync(path.join(out, saved)).equals(whole()));
  });
}

test("a file that has been through text mode is called that, and not cut short", () => {
  const grown = Buffer.from(whole().toString("latin1").replaceAll("\n", "\r\n"), "latin1");
  const { status, stderr } = open([scratchFile("Passwords.kdbx", grown)]);
  assert.equal(status, 4);
  assert.match(stderr, /line ends in Passwords.kdbx have been changed[^]*add --salvage/);
});

test("a salvage that finds nothing says so", () => {
  const { status, stderr } = open(["--salvage", withHole(400)]);
  assert.equal(status, 4);
  assert.match(stderr, /nothing could be recovered/);
  assert.doesNotMatch(stderr, /only part|probably right|add --salvage/);
});

test("no flag is advised that cannot help", () => {
  const shares = testVault("apm/v4-shares");
  const oneShare = open(shares.paths, { passphrase: shares.passphrase.split(/\s+/)[0] });
  const identity = testVault("age/identity-file");
  const noKey = open(["--key-file", scratchFile("key.txt", "a shopping list"), ...identity.paths]);
  const cutHeader = open([scratchFile("Passwords.kdbx", whole().subarray(0, 40))]);
  for (const { status, stderr } of [oneShare, noKey, cutHeader]) {
    assert.notEqual(status, 0);
    assert.doesNotMatch(stderr, /add --/);
  }
});

test("inspect lists a folder's vaults with their folder, size and date, and no noise", () => {
  const home = scratch();
  const file = path.join(home, "Sync/Passwords.kdbx");
  fs.mkdirSync(path.dirname(file));
  fs.writeFileSync(file, whole());
  fs.utimesSync(file, new Date("2019-06-01Z"), new Date("2019-06-01Z"));
  fs.writeFileSync(path.join(home, "cache.dat"), whole().subarray(1000));
  const { vaults } = JSON.parse(must(NATIVE, ["inspect", "--json", home]));
  assert.deepEqual(
    vaults.map(({ folder, size, modified }) => [folder, size, modified]),
    [[path.dirname(file), whole().length, "2019-06-01T00:00:00Z"]],
  );
});
