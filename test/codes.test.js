// `rescate codes` against oathtool, and what the commands do with a file that little or nothing protects.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { codesJson, listOf, oathtool } from "./support/codes.js";
import { NATIVE, SAMPLE, filesUnder, openJson, run, scratch, testVault } from "./support/project.js";

const SECRET = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQMFRGG";
const STEPS = [
  ...[1, 10, 15, 20, 30, 45, 60, 90, 300, 86400].map((period) => ({ period })),
  { counter: 0 },
  { counter: 4e9 },
];

// oathtool makes 6 to 8 digits. A shorter code is the end of those, and a longer one ends in them.
test("every algorithm, length and period gives oathtool's code", () => {
  const cases = ["SHA1", "SHA256", "SHA512"].flatMap((algorithm) =>
    STEPS.flatMap((steps) =>
      Array.from({ length: 10 }, (_, i) => ({ secret: SECRET, algorithm, digits: i + 1, ...steps })),
    ),
  );
  const links = cases.map((each, i) => `otpauth://${each.period ? "totp" : "hotp"}/${i}?${new URLSearchParams(each)}`);
  const { time, codes } = codesJson(listOf(links));
  assert.equal(codes.length, cases.length);
  assert.ok(Math.abs(time - Date.now() / 1000) < 3600);
  for (const { account, code, seconds_left } of codes) {
    const { digits, period } = cases[account];
    const want = oathtool({ ...cases[account], digits: Math.min(Math.max(digits, 6), 8) }, time);
    assert.deepEqual([code.length, code.slice(-8)], [digits, want.slice(-digits)], links[account]);
    assert.equal(seconds_left, period && period - (time % period));
  }
});

const MAIL = { secret: "NVQWS3BAONSWG4TFOQQDAMJSGM2DKNRX" };
const BANK = { secret: "MJQW42ZAONSWG4TFOQQDOOBZ", algorithm: "SHA256", digits: 8 };
const DOOR = { secret: "MRXW64RAONSWG4TFOQQDIMRR", counter: 17 };

for (const id of [
  "2fas/schema-4",
  "andotp/old-sha256",
  "stratum/older",
  "freeotp/android-6",
  "ente/low-cost",
  "aegis/not-encrypted",
  "otpauth/transfer-links",
]) {
  test(`${id} gives each account's code under its names`, () => {
    const { format, time, codes } = codesJson(testVault(id));
    assert.equal(format, path.dirname(id));
    assert.deepEqual(
      codes.slice(0, 3).map(({ issuer, account, code }) => [issuer, account, code]),
      [
        ["Banco Ñ 銀行 🏦", "w. hale", oathtool(BANK, time)],
        ["Ember Mail", "wren@example.com", oathtool(MAIL, time)],
        ["Harbor Door", "gate 4", oathtool(DOOR, time)],
      ],
    );
  });
}

test("a search ignores case and accents, and a kind with no code gives its reason and its secrets", () => {
  const vault = testVault("stratum/not-encrypted");
  assert.deepEqual(
    codesJson(vault, "n BANCO").codes.map(({ account }) => account),
    ["w. hale"],
  );
  const [{ code, reason, secret, pin }] = codesJson(vault, "vpn").codes;
  assert.deepEqual(
    [code, reason.code, reason.args, secret, pin],
    [undefined, "no-code-kind", ["mOTP"], "OZYG4IDTMVRXEZLU", "5424"],
  );
  assert.ok(!JSON.stringify(codesJson(vault)).includes(MAIL.secret));

  const { status, stdout, stderr } = run(NATIVE, ["codes", vault.paths[0], "nothing"]);
  assert.deepEqual([status, stdout], [1, ""]);
  assert.match(stderr, /No account with one-time codes matches “nothing”/);
});

test("a password manager's codes are listed too, and deleted ones are labelled", () => {
  assert.deepEqual(
    codesJson(SAMPLE).codes.map(({ title }) => title),
    ["Email, second step"],
  );
  assert.equal(codesJson(testVault("ente/low-cost")).codes.at(-1).state, "deleted");
});

for (const [id, protection, ...warnings] of [
  ["stratum/argon2id", "authenticated"],
  ["2fas/schema-4", "authenticated"],
  ["2fas/with-a-group", "secrets-only", "2fas-groups"],
  ["freeotp/android-14", "secrets-only", "freeotp-names", "freeotp-old-counter"],
  ["stratum/older", "unauthenticated", "unauthenticated"],
  ["2fas/not-encrypted", "not-encrypted", "anyone-can-read"],
]) {
  test(`${id} opens as ${protection}`, () => {
    const { paths, passphrase } = testVault(id);
    const opened = openJson(paths, passphrase);
    assert.deepEqual([opened.protection, opened.warnings.map(({ code }) => code)], [protection, warnings]);
  });
}

test("pack and stick refuse a file that is not encrypted, even beside one that is", () => {
  const paths = [...SAMPLE.paths, ...testVault("otpauth/list").paths];
  const out = scratch();
  for (const args of [
    ["pack", path.join(out, "kit.html"), ...paths],
    ["stick", out, ...paths],
  ]) {
    const { status, stderr } = run(NATIVE, args);
    assert.equal(status, 5);
    assert.match(stderr, /codes.txt is NOT encrypted[^]*rescate export/);
    assert.deepEqual(filesUnder(out), []);
  }
});

test("a stick of a vault with no authentication passes its drill, and is never called authentic", () => {
  const { paths, passphrase } = testVault("stratum/older");
  const stick = scratch();
  assert.equal(run(NATIVE, ["stick", stick, ...paths]).status, 0);
  const { status, stdout, stderr } = run(NATIVE, ["verify", "--passphrase-file", "-", stick], { input: passphrase });
  assert.equal(status, 0, stderr);
  assert.match(stdout, /cannot show every change/);
  assert.doesNotMatch(stdout + stderr, /is authentic/);
});

test("an old andOTP backup opens under any name, though it looks like an old APM vault", () => {
  const { paths, passphrase } = testVault("andotp/old-sha256");
  for (const name of ["vault.dat", "FILE0001.CHK"]) {
    const file = path.join(scratch(), name);
    fs.copyFileSync(paths[0], file);
    assert.equal(openJson([file], passphrase).format, "andotp");
  }
});
