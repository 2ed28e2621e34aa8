// The KDBX export of other formats, as KeePassXC's own command reads it.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { exported, opened, tryExport } from "./support/exports.js";
import { asKeePassXCHolds, attachmentIn, child, children, keePassXC, stringsOf, textOf } from "./support/keepass.js";
import { NATIVE, ONE_OF_EACH, ROOT, SAMPLE, run, scratch, scratchFile, testVault } from "./support/project.js";
import { apm, bitwarden } from "./support/vaults.js";
import { shareOf } from "./support/suite.js";

/** Returns a group's entries at any depth, each with the names of the groups below the first. */
function entriesUnder(group, names = []) {
  const own = children(group, "Entry").map((element) => ({ element, group: names, strings: stringsOf(element) }));
  const deeper = children(group, "Group").flatMap((inner) => entriesUnder(inner, [...names, textOf(inner, "Name")]));
  return [...own, ...deeper];
}

const entriesIn = (file) => entriesUnder(child(file, "Root", "Group"));

function dateIn(entry, name) {
  const seconds = Number(Buffer.from(textOf(entry, "Times", name), "base64").readBigInt64LE());
  return new Date(Date.parse("0001-01-01T00:00:00Z") + 1000 * seconds).toISOString();
}

const DATES = ["CreationTime", "LastModificationTime", "ExpiryTime"];
const toTheSecond = (date) => new Date(date).toISOString().replace(/\.\d+/, ".000");

/** All that KeePassXC shows of an entry: its strings, and what it has a feature of its own for. */
function shownOf({ element, strings }) {
  const old = children(child(element, "History"), "Entry");
  const tags = textOf(element, "Tags").split(/[,;]/);
  return [
    ...Object.values(strings),
    ...old.flatMap((version) => Object.values(stringsOf(version))),
    ...tags,
    tags.join(", "),
    Buffer.from(textOf(element, "UUID"), "base64").toString("hex"),
    ...[element, ...old].flatMap((version) => DATES.map((name) => dateIn(version, name))),
  ];
}

function isShown(value, shown) {
  const asDate = new Date(/^\d{13}$/.test(value) ? Number(value) : value);
  const asXmlHasIt = value.replaceAll("\r\n", "\n");
  const spellings = [
    value,
    asXmlHasIt,
    value.replaceAll("-", ""),
    !Number.isNaN(asDate.getTime()) && toTheSecond(asDate),
  ];
  return spellings.some((spelling) => shown.includes(spelling));
}

for (const id of shareOf(ONE_OF_EACH.filter((id) => !id.startsWith("kdbx/")))) {
  test(`KeePassXC finds every value, group and attachment of ${id}`, () => {
    const out = scratch();
    const source = opened(testVault(id), "--extract", out);
    const copy = exported(testVault(id), "kdbx");
    const theirs = entriesIn(asKeePassXCHolds(copy));
    const loose = new Set(source.files);
    const content = (file) => fs.readFileSync(path.join(out, file.saved_as));
    for (const { title, type, folder, state, fields, attachments = [], ...entry } of source.entries) {
      if (entry.is_version || (type === "empty-folder" && fields.length === 0)) continue;
      const group = [...(state ? [{ history: "History", deleted: "Recycle Bin" }[state]] : []), ...folder].join("/");
      const isIt = (other) =>
        other.strings.Title === (title || type) &&
        other.group.join("/") === group &&
        fields.every(({ value, resolved }) => isShown(resolved ?? value, shownOf(other)));
      assert.ok(theirs.some(isIt), `${title} ${JSON.stringify(fields)}`);
      const [match] = theirs.splice(theirs.findIndex(isIt), 1);
      assert.equal(children(match.element, "Binary").length, attachments.length);
      const history = children(child(match.element, "History"), "Entry");
      assert.equal(history.length, entry.versions?.length ?? 0);
      for (const [i, element] of history.entries()) {
        const shown = shownOf({ element, strings: stringsOf(element) });
        for (const { value } of entry.versions[i].fields) assert.ok(isShown(value, shown), value);
      }
      for (const { name, file } of attachments) {
        const place = `/${[...match.group, match.strings.Title].join("/")}`;
        assert.deepEqual(attachmentIn(copy, place, name), content(source.files[file]));
        loose.delete(source.files[file]);
      }
    }
    assert.equal(theirs.length, loose.size);
    for (const file of loose) {
      assert.deepEqual(attachmentIn(copy, `/${file.path.replace(/^\//, "")}`, path.basename(file.path)), content(file));
    }
  });
}

test("history, the recycle bin, dates, empty folders and passkeys are KeePassXC's own", () => {
  const source = JSON.parse(fs.readFileSync(path.join(ROOT, "testdata/bitwarden-items.json")));
  source.folders.push({ id: "none", name: "Nothing/In here" });
  const copy = exported(bitwarden(source), "kdbx");
  const file = asKeePassXCHolds(copy);
  const entryOf = ({ name }) => entriesIn(file).find(({ strings }) => strings.Title === name);
  assert.equal(entriesIn(file).length, source.items.length);

  const [login] = source.items;
  const { element, strings } = entryOf(login);
  const oldPasswords = children(child(element, "History"), "Entry").map((old) => stringsOf(old).Password);
  assert.deepEqual(oldPasswords, login.passwordHistory.map(({ password }) => password).reverse());
  assert.equal(dateIn(element, "CreationTime"), toTheSecond(login.creationDate));
  assert.equal(dateIn(element, "LastModificationTime"), toTheSecond(login.revisionDate));
  assert.equal(strings.KPEX_PASSKEY_RELYING_PARTY, login.login.fido2Credentials[0].rpId);

  const deleted = entryOf(source.items.find(({ deletedDate }) => deletedDate));
  assert.equal(textOf(deleted.element.parentNode, "UUID"), textOf(file, "Meta", "RecycleBinUUID"));
  assert.equal(keePassXC("ls", copy, "/Nothing"), "In here/\n");
});

test("tags and expiry are KeePassXC's own", async () => {
  const content = {
    documents: [{ name: "Deed", tags: ["house", "legal"], expiry: "2031-05-04" }],
  };
  const copy = exported({ paths: [scratchFile("v", await apm(content, "p"))], passphrase: "p" }, "kdbx");
  const [{ element }] = entriesIn(asKeePassXCHolds(copy));
  assert.equal(textOf(element, "Tags"), "house,legal");
  assert.equal(textOf(element, "Times", "Expires"), "True");
  assert.equal(dateIn(element, "ExpiryTime"), "2031-05-04T00:00:00.000Z");
});

test("a value that XML cannot hold survives", async () => {
  const [username, password] = ["bell\x07 escape\x1b \uffff cr\r\nlf", "nul\0inside"];
  const paths = [scratchFile("v", await apm({ entries: [{ account: "Odd", username, password }] }, "p"))];
  const copy = exported({ paths, passphrase: "p" }, "kdbx");
  assert.equal(keePassXC("show", copy, "--attributes", "UserName", "/Odd"), `${username}\n`);
  assert.equal(attachmentIn(copy, "/Odd", "Password.bin").toString(), password);
  assert.deepEqual(
    opened(copy).entries[0].fields.map(({ value }) => value),
    [username, password],
  );
});

test("a password that KeePassXC would take for a placeholder is warned of", async () => {
  const entries = [{ account: "Odd", username: "wren", password: "a{USERNAME}b" }];
  const copy = exported({ paths: [scratchFile("v", await apm({ entries }, "p"))], passphrase: "p" }, "kdbx");
  assert.equal(keePassXC("show", copy, "--attributes", "Password", "/Odd"), "awrenb\n");
  assert.match(copy.said, /“Password” of “Odd”/);
});

test("an export never overwrites", () => {
  const taken = scratchFile("taken.json", "mine");
  const args = ["export", "--format", "json", "--output", taken, "--passphrase-file", "-", ...SAMPLE.paths];
  assert.equal(run(NATIVE, args, { input: SAMPLE.passphrase }).status, 1);
  assert.equal(fs.readFileSync(taken, "utf8"), "mine");
});

test("every export of a damaged vault exits with 4, and the JSON says so", () => {
  for (const kind of ["kdbx", "bitwarden", "csv", "json"]) {
    const { status, file } = tryExport(testVault("repair/hole-in-the-middle"), kind, "--salvage");
    assert.equal(status, 4, kind);
    if (kind === "json") assert.equal(JSON.parse(fs.readFileSync(file)).outcome, "damaged");
  }
});
