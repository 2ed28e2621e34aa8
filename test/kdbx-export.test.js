// The KDBX export, as KeePassXC's own command reads it.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import {
  NATIVE,
  ONE_OF_EACH,
  findProgram,
  must,
  openJson,
  run,
  scratch,
  scratchFile,
  testVault,
} from "./support/project.js";
import { apm } from "./support/vaults.js";

const KEEPASSXC = [findProgram("RESCATE_KEEPASSXC", ["keepassxc-cli"], "keepassxc")];
const NEW_PASSPHRASE = "a new passphrase ñ";

function keepassxc(verb, file, ...args) {
  const env = { ...process.env, QT_QPA_PLATFORM: "offscreen", LC_ALL: "C.UTF-8", HOME: scratch() };
  return must(KEEPASSXC, [verb, "--quiet", file, ...args], { input: `${NEW_PASSPHRASE}\n`, env });
}

function exported({ paths, passphrase }) {
  const [file, out] = [path.join(scratch(), "new.kdbx"), scratch()];
  const args = [
    "export",
    "--output",
    file,
    "--passphrase-file",
    "-",
    "--new-passphrase-file",
    scratchFile("new", NEW_PASSPHRASE),
    ...paths,
  ];
  must(NATIVE, args, { input: passphrase });
  assert.equal(run(NATIVE, args, { input: passphrase }).status, 1, "it must not overwrite");
  return { file, out, source: openJson(paths, passphrase, ["--extract", out]) };
}

/** KeePassXC's XML export, as entries with their groups. */
function entriesIn(file) {
  const entities = { "&lt;": "<", "&gt;": ">", "&amp;": "&", "&quot;": '"' };
  const text = (xml = "") => xml.replace(/&\w+;/g, (entity) => entities[entity]);
  const [groups, entries] = [[], []];
  for (const [token, name, body] of keepassxc("export", file).matchAll(
    /<Group>[^]*?<Name>([^<]*)|<\/Group>|<Entry>([^]*?)<\/Entry>/g,
  )) {
    if (token === "</Group>") groups.pop();
    else if (!body) groups.push(text(name));
    else {
      const pairs = [...body.matchAll(/<String>\s*<Key>([^<]*)<\/Key>\s*<Value[^>/]*(?:\/>|>([^<]*))/g)];
      const attachments = [...body.matchAll(/<Binary>\s*<Key>([^<]*)/g)].map(([, key]) => text(key));
      entries.push({
        group: groups.slice(1),
        strings: Object.fromEntries(pairs.map(([, key, value]) => [text(key), text(value)])),
        attachments,
      });
    }
  }
  return entries;
}

function attachment(file, entry, name) {
  const saved = path.join(scratch(), "attachment");
  keepassxc("attachment-export", file, entry, name, saved);
  return fs.readFileSync(saved);
}

const secretOf = (otp) => (otp.match(/secret=([^&]*)/)?.[1] ?? otp).toUpperCase().replace(/[ =]/g, "");

for (const id of ONE_OF_EACH) {
  test(`KeePassXC finds every value, group, one-time secret and attachment of ${id}`, () => {
    const { file, out, source } = exported(testVault(id));
    const [theirs, attached] = [entriesIn(file), new Set()];
    for (const { title, type, folder, state, fields, otp, attachments = [] } of source.entries) {
      const group = [...(state ? [{ history: "History", deleted: "Deleted" }[state]] : []), ...folder];
      const at = theirs.findIndex(
        ({ strings, group: other }) =>
          strings.Title === (title || type) &&
          other.join() === group.join() &&
          fields.every(({ value }) => Object.values(strings).includes(value)),
      );
      assert.ok(at >= 0, `${title} ${JSON.stringify(fields)}`);
      const [match] = theirs.splice(at, 1);
      const place = `/${[...group, match.strings.Title].join("/")}`;
      if (otp && !otp.includes("//hotp/")) {
        assert.equal(secretOf(match.strings.otp), secretOf(otp));
        assert.match(keepassxc("show", file, "--totp", place), /^\w{5,8}\n$/);
      }
      assert.equal(match.attachments.length, attachments.length);
      for (const { name, file: index } of attachments) {
        assert.deepEqual(attachment(file, place, name), fs.readFileSync(path.join(out, source.files[index].saved_as)));
        attached.add(index);
      }
    }
    const loose = source.files.filter((_, index) => !attached.has(index));
    assert.equal(theirs.length, loose.length);
    for (const { path: name, saved_as } of loose) {
      assert.deepEqual(
        attachment(file, `/${name.replace(/^\//, "")}`, path.basename(name)),
        fs.readFileSync(path.join(out, saved_as)),
      );
    }
  });
}

test("a value that XML cannot hold survives", async () => {
  const [username, password] = ["bell\x07 escape\x1b \uffff cr\r\nlf", "nul\0inside"];
  const paths = [scratchFile("v", await apm({ entries: [{ account: "Odd", username, password }] }, "p"))];
  const { file } = exported({ paths, passphrase: "p" });
  assert.equal(keepassxc("show", file, "--attributes", "UserName", "/Odd"), `${username}\n`);
  assert.equal(attachment(file, "/Odd", "Password.bin").toString(), password);
  assert.deepEqual(
    openJson([file], NEW_PASSPHRASE).entries[0].fields.map(({ value }) => value),
    [username, password],
  );
});
