// Password lists, and our own CSV and JSON exports as inputs.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { exported, opened } from "./support/exports.js";
import { database, keePassXC } from "./support/keepass.js";
import {
  NATIVE,
  ONE_OF_EACH,
  RUNNER,
  must,
  openJson,
  run,
  scratch,
  scratchFile,
  testVault,
} from "./support/project.js";

const plain = (file) => ({ paths: [file], passphrase: "" });
const valueOf = ({ fields }, role) => {
  const field = fields.find((each) => each.role === role && (each.resolved ?? each.value));
  return field?.resolved ?? field?.value;
};
const loginOf = (entry) => ["username", "password", "url", "notes"].map((role) => valueOf(entry, role));
const storedForms = ({ fields }) =>
  fields.filter(({ name, value }) => name.endsWith(" as stored") && value.startsWith("'")).map(({ value }) => value);

test("reads the CSV that keepassxc-cli has just written, as it reads the database", async () => {
  const vault = await database({
    'Banco "Ñ", 銀行': { UserName: "007", Password: ' a\\",b;\t🔑 ', URL: "https://a.example/?q=1,2", Notes: "a\n\nb" },
    "=1+1": { Password: "'=x&amp;\\", otp: "otpauth://totp/a:b?secret=GEZDGNBVGY3TQOJQ&period=60&digits=8" },
    Old: { Password: "0042" },
  });
  keePassXC("mkdir", vault, "Work");
  keePassXC("mv", vault, "=1+1", "Work");
  keePassXC("rm", vault, "Old");
  const list = scratchFile("Passwords.csv", keePassXC("export", vault, "--format", "csv"));
  const facts = ({ entries }) =>
    entries
      .filter((e) => !e.is_version)
      .map((e) => [e.title, e.folder, e.state, e.created, e.code?.secret, e.code?.period, ...loginOf(e)]);
  const want = facts(opened(vault));
  assert.equal(want.length, 3);
  for (const command of [NATIVE, RUNNER]) assert.deepEqual(facts(openJson([list], "", [], command)), want);
});

test("reads its own JSON and CSV exports of each format that has entries", () => {
  let count = 0;
  for (const id of ONE_OF_EACH.filter((each) => testVault(each).values?.length)) {
    const vault = testVault(id);
    const { file } = exported(vault, "json");
    const first = JSON.parse(fs.readFileSync(file, "utf8"));
    if (first.entries.length === 0) continue;
    count++;
    const again = JSON.parse(fs.readFileSync(exported(plain(file), "json").file, "utf8"));
    const held = ({ files }) => files.filter((each) => "content_base64" in each);
    assert.deepEqual(
      [again.format, again.entries, again.folders, held(again)],
      ["rescate-json", first.entries, first.folders, held(first)],
      id,
    );

    const list = opened(plain(exported(plain(file), "csv").file));
    const facts = (e) => [e.type, e.folder.join("/"), e.state, e.otp, ...loginOf(e)];
    const want = first.entries.map(facts);
    // The export writes "=x" and "'=x" alike, so the owner's own apostrophe is in the second form.
    const got = list.entries.map((e, row) =>
      facts(e).map((value, at) => (storedForms(e).includes(want[row][at]) ? want[row][at] : value)),
    );
    assert.deepEqual(got, want, id);
  }
  assert.ok(count > 15, `only ${count} formats`);
});

test("reads what open --json prints, but takes no report without values for a vault", () => {
  const vault = testVault("rescate-json/export");
  const printed = (verb) => scratchFile("report.json", must(NATIVE, [verb, "--json", ...vault.paths]));
  const back = opened(plain(printed("open")));
  assert.deepEqual(back.entries.map(loginOf), opened(vault).entries.map(loginOf));
  assert.ok(back.warnings.some(({ code }) => code === "json-files-left-out"));
  for (const verb of ["list", "inspect"]) assert.equal(run(NATIVE, ["open", printed(verb)]).status, 5, verb);
});

test("a list becomes a KeePass file that KeePassXC reads, with nothing lost", () => {
  const textOf = (xml) => xml.replaceAll("&lt;", "<").replaceAll("&quot;", '"').replaceAll("&amp;", "&");
  for (const id of ["csv/lastpass", "csv/title-row"]) {
    const vault = testVault(id);
    const held = textOf(keePassXC("export", exported(vault, "kdbx")).replaceAll("&gt;", ">"));
    const titleRow = id === "csv/title-row" ? ["Contraseñas de Paco (marzo)"] : [];
    for (const value of [...vault.values, ...titleRow]) assert.ok(held.includes(value), `${id}: ${value}`);
  }
});

test("a list goes into a kit only once it is locked", () => {
  const [{ paths, values }, kit] = [testVault("csv/chrome"), path.join(scratch(), "kit.html")];
  assert.match(run(NATIVE, ["pack", kit, ...paths]).stderr, /NOT encrypted/);
  must(NATIVE, ["pack", "--lock", "--new-passphrase-file", "-", kit, ...paths], { input: "a long passphrase" });
  assert.ok(!fs.readFileSync(kit, "latin1").includes(values[2]));
  const back = openJson([kit], "a long passphrase");
  assert.deepEqual([back.format, back.entries.map(loginOf)], ["kdbx", openJson(paths, "").entries.map(loginOf)]);
});
