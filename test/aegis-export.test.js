// The Aegis export, opened by a reader that was written from Aegis's description.
import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { decryptAegis, listOf, readAegis } from "./support/codes.js";
import { casesThatOpen, exported, opened, tryExport } from "./support/exports.js";
import { SAMPLE, testVault } from "./support/project.js";
import { bitwarden } from "./support/vaults.js";
import { shareOf } from "./support/suite.js";

function exportedAccounts(vault) {
  const { file, passphrase, said } = exported(vault, "aegis");
  return { accounts: readAegis(fs.readFileSync(file), passphrase), said };
}

const settingsOf = ({ kind, secret, algorithm, digits, period, counter }) => [
  kind,
  secret,
  algorithm,
  digits,
  period,
  counter,
];
const GROUPS = ["2fas", "andotp", "stratum", "freeotp", "ente", "protonauth", "otpauth"];

for (const [id, vault] of shareOf(casesThatOpen(...GROUPS).filter(([id]) => !id.endsWith("one-gib")))) {
  test(`${id}: every code in use is carried, and every other account is named`, () => {
    const inUse = opened(vault).entries.filter(({ type, state }) => type === "otp" && !state);
    const { accounts, said } = exportedAccounts(vault);
    const carried = inUse.filter(({ code }) => code).map(({ code }) => settingsOf(code));
    assert.deepEqual(accounts.map(settingsOf), carried);
    assert.equal(said.split("is NOT included").length - 1, inUse.length - carried.length);
  });
}

test("names, notes and groups are kept, and what is deleted is counted", () => {
  const { accounts, said } = exportedAccounts(testVault("ente/low-cost"));
  assert.deepEqual(
    accounts.map(({ issuer, name, note, groups }) => [issuer, name, note, groups]),
    [
      ["Ember Mail", "wren@example.com", "spare key", ["Daily"]],
      ["Banco Ñ 銀行 🏦", "w. hale", "", ["Daily"]],
      ["Harbor Door", "gate 4", "", ["Daily"]],
    ],
  );
  assert.match(said, /not included: 1\./);
  assert.doesNotMatch(said, /holds only one-time codes/);
});

test("Aegis's own content goes back whole, with the kinds that Rescate cannot compute", () => {
  const vault = testVault("aegis/several-slots");
  const { file, passphrase } = exported(vault, "aegis");
  const original = decryptAegis(fs.readFileSync(vault.paths[0]), vault.passphrase);
  assert.deepEqual(decryptAegis(fs.readFileSync(file), passphrase), original);
  assert.ok(original.entries.some(({ type }) => type === "motp"));
});

test("a login gives its title and user name, and none of its other secrets", () => {
  const login = { username: "wren", password: "hunter2", totp: "JBSW Y3DP" };
  const { accounts, said } = exportedAccounts(
    bitwarden({ items: [{ type: 1, name: "Mail", notes: "PIN 99", login }] }),
  );
  const settings = { kind: "totp", secret: "JBSWY3DP", algorithm: "SHA1", digits: 6, period: 30 };
  assert.deepEqual(accounts, [{ ...settings, issuer: "Mail", name: "wren", note: "", groups: [] }]);
  assert.match(said, /holds only one-time codes/);
  assert.equal(exportedAccounts(SAMPLE).accounts.length, 1);
});

test("a name that is not UTF-8 costs no account, and one that Aegis would get wrong is named", () => {
  const links = ["otpauth://totp/a%FFb?secret=JBSWY3DP", "otpauth://steam/odd?secret=JBSWY3DP&algorithm=SHA512"];
  const { accounts, said } = exportedAccounts(listOf(links));
  assert.deepEqual(
    accounts.map(({ name }) => name),
    ["a\ufffdb"],
  );
  assert.match(said, /Aegis cannot make the codes of “odd”/);
});

test("a vault with no codes leaves no file", () => {
  const { status, said, file } = tryExport(testVault("selvum/empty"), "aegis");
  assert.deepEqual([status, fs.existsSync(file)], [1, false]);
  assert.match(said, /no one-time codes/);
});
