// The commands on a KeePass database that has lost a sector.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { asKeePassXCHolds } from "./support/keepass.js";
import { NATIVE, ROOT, RUNNER, run, scratch, scratchFile } from "./support/project.js";

const sound = fs.readFileSync(path.join(ROOT, "testdata/logins/keepassxc-4-plain.kdbx"));
const vault = scratchFile("logins.kdbx", sound.fill(0, 24_576, 25_088));

const salvage = (verb, more, command = NATIVE) =>
  run(command, [verb, "--salvage", "--passphrase-file", "-", ...more], { input: "p" });

test("both commands give the same entries, and the export says which have unknown characters", () => {
  const [native, runner] = [NATIVE, RUNNER].map((command) => salvage("open", ["--json", vault], command));
  assert.deepEqual([native.status, runner.status], [4, 4]);
  const { entries } = JSON.parse(native.stdout);
  assert.deepEqual(JSON.parse(runner.stdout).entries, entries);
  assert.ok(entries.length > 385);

  const output = path.join(scratch(), "new.kdbx");
  salvage("export", ["--new-passphrase-file", scratchFile("new", "a new passphrase"), "--output", output, vault]);
  const held = asKeePassXCHolds({ paths: [output], passphrase: "a new passphrase" }).toString();
  const marked = entries.filter(({ fields }) => fields.some(({ name }) => name === "Unknown characters"));
  assert.ok(marked.length > 0);
  assert.equal(held.match(/<Key>Unknown characters</g).length, marked.length);
});

test("get takes only a whole title where some titles are not whole", () => {
  const [first] = JSON.parse(salvage("open", ["--json", vault]).stdout).entries;
  const password = first.fields.find(({ name }) => name === "Password").value;
  assert.equal(salvage("get", [vault, first.title]).stdout, `${password}\n`);
  const { stdout, stderr } = salvage("get", [vault, first.title.slice(0, -1)]);
  assert.equal(stdout, "");
  assert.match(stderr, /may be another entry/);
});
