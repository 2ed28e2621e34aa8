// A KDBX export of a KDBX: KeePassXC must hold the same database as it does for the original.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { casesThatOpen, exported, opened } from "./support/exports.js";
import {
  asKeePassXCHolds,
  attachmentIn,
  children,
  fillInKeePass,
  keePassXC,
  textOf,
  tryKeePassXC,
} from "./support/keepass.js";
import { hashTree, scratch, testVault } from "./support/project.js";
import { shareOf } from "./support/suite.js";

// docs/exports.md gives the reason for each of these differences.
const DIFFERENT = /\/Meta\/(Generator|Binaries|SettingsChanged)\b|\/CustomData\/Item\[_LAST_MODIFIED\]/;
const ADDED = /\/Entry\/String\[(otp|TimeOtp-[\w-]+|HmacOtp-[\w-]+)\]/;

const SECONDS_BEFORE_1970 = 62_135_596_800;
const STARTED = Math.floor(Date.now() / 1000) + SECONDS_BEFORE_1970;

/** KDBX 3 spells a time out, and KDBX 4 counts seconds. For one that is missing, KeePassXC takes the present. */
function timeOf(text) {
  const isSpelled = text.endsWith("Z");
  const seconds = isSpelled
    ? Date.parse(text) / 1000 + SECONDS_BEFORE_1970
    : Number(Buffer.from(text, "base64").readBigInt64LE());
  const now = Date.now() / 1000 + SECONDS_BEFORE_1970;
  return seconds >= STARTED && seconds <= now ? "now" : seconds;
}

/** One line for each value under an element, in order. Only plugins' settings have no order. */
function linesOf(element, above = "") {
  const key = textOf(element, "Key");
  const place = `${above}/${element.tagName}${key === undefined ? "" : `[${key}]`}`;
  if (children(element).length > 0) {
    const lines = children(element).flatMap((inner) => linesOf(inner, place));
    return element.tagName === "CustomData" ? lines.sort() : lines;
  }
  const value = /(Time|Changed)$/.test(element.tagName) ? timeOf(element.textContent) : element.textContent;
  const isEmptyList = element.tagName === "CustomData";
  return isEmptyList ? [] : [`${place} ${element.getAttribute("ProtectInMemory")} ${value}`];
}

const valuesIn = (vault) => linesOf(asKeePassXCHolds(vault)).filter((line) => !DIFFERENT.test(line));

function attachmentsOf(vault) {
  const folder = scratch();
  return { ...opened(vault, "--extract", folder), folder };
}

/** An empty passphrase and none are different keys, and a case does not say which it has. */
function withItsKey(vault) {
  const hasNone = vault.passphrase === "" && tryKeePassXC("ls", vault).status !== 0;
  return { ...vault, noPassphrase: hasNone };
}

for (const [id, vault] of shareOf(casesThatOpen("kdbx", "references"))) {
  test(`KeePassXC holds the same database for ${id} and for its export`, () => {
    const copy = exported(vault, "kdbx");
    const theirs = valuesIn(withItsKey(vault));
    const ours = valuesIn(copy).filter((line) => !ADDED.test(line) || theirs.includes(line));
    assert.ok(theirs.length > 20);
    assert.deepEqual(ours, theirs);

    // The XML has only the names of attachments.
    const original = attachmentsOf(vault);
    if (original.files.length === 0) return;
    assert.deepEqual(hashTree(attachmentsOf(copy).folder), hashTree(original.folder));
    for (const { folder, title, attachments = [] } of original.entries.filter(({ state }) => !state)) {
      for (const { name, file } of attachments) {
        const content = fs.readFileSync(path.join(original.folder, original.files[file].saved_as));
        assert.deepEqual(attachmentIn(copy, `/${[...folder, title].join("/")}`, name), content);
      }
    }
  });
}

test("a cloned entry has the same user name and password here, in KeePassXC and in KeePass", () => {
  const vault = testVault("kdbx/references");
  const copy = exported(vault, "kdbx");
  const inKeePass = fillInKeePass(copy, "{USERNAME} {PASSWORD}");
  const { entries } = opened(vault);
  assert.ok(entries.some(({ fields }) => fields.some(({ resolved }) => resolved)));
  for (const { title, fields } of entries) {
    const [username, password] = ["username", "password"]
      .map((role) => fields.find((field) => field.role === role))
      .map(({ resolved, value }) => resolved ?? value);
    assert.doesNotMatch(username + password, /\{REF:/);
    assert.equal(keePassXC("show", copy, "-a", "UserName", "-a", "Password", title), `${username}\n${password}\n`);
    assert.equal(inKeePass[title], `${username} ${password}`);
  }
});
