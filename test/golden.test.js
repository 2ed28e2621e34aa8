// What users stored with an earlier release still opens whole.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { unzip } from "./support/age.js";
import { NATIVE, ROOT, SAMPLE, hashTree, must, openJson, scratch, sha256, testVault } from "./support/project.js";

const golden = (name) => path.join(ROOT, "testdata/golden", name);
const locksum = testVault("locksum/lsv1-scrypt");

test("a stick of layout 1 verifies, opens, and is kept by a renewal", () => {
  const stick = golden("stick-v1");
  const report = must(NATIVE, ["verify", "--passphrase-file", "-", stick], { input: locksum.passphrase });
  assert.match(report, /All 9 files match[^]*all of it is authentic. Entries: 5/);
  assert.equal(openJson([stick], locksum.passphrase).entries.length, 5);

  const copy = scratch();
  fs.cpSync(stick, copy, { recursive: true });
  must(NATIVE, ["stick", "--replace", copy, ...SAMPLE.paths]);
  assert.deepEqual(hashTree(path.join(copy, "earlier-1")), hashTree(stick));
});

test("a stick of each release is updated, and keeps its vaults and its note", () => {
  for (const name of ["stick-v1", "stick-v1-folder", "stick-cards"]) {
    const copy = scratch();
    fs.cpSync(golden(name), copy, { recursive: true });
    must(NATIVE, ["verify", copy]);
    must(NATIVE, ["stick", "--update", copy]);
    assert.deepEqual(hashTree(path.join(copy, "vaults")), hashTree(golden(`${name}/vaults`)));
    assert.equal(JSON.parse(must(NATIVE, ["verify", "--json", copy])).this_release, true);
    const { note } = JSON.parse(must(NATIVE, ["inspect", "--json", path.join(copy, "RESCATE_OFFLINE.html")]));
    assert.equal(note, "Pregunta a Marta.");
  }
});

test("the encrypted folder on a stick of layout 1 opens from both its copies", () => {
  const { dir, passphrase } = testVault("gocryptfs/plain-names");
  const pathsIn = (place) => openJson([place], passphrase).files.map((file) => file.path);
  for (const name of ["vaults", "RESCATE_OFFLINE.html"])
    assert.deepEqual(pathsIn(golden(`stick-v1-folder/${name}`)), pathsIn(dir));
});

test("cards of version 1 open the vaults of a stick and a kit, which keep their dates", () => {
  const cards = fs.readFileSync(golden("cards.txt"), "utf8").split("\n").slice(1).join("\n");
  for (const name of ["stick-cards", "kit-cards.html"]) {
    const report = must(NATIVE, ["verify", "--json", "--passphrase-file", "-", golden(name)], { input: cards });
    const { made, vaults, findings } = JSON.parse(report);
    const passed = findings.filter(({ code }) => code === "drill-passed");
    assert.deepEqual([made.slice(0, 10), vaults[0].saved, passed.length], ["2026-12-30", "2026-12-30T06:30:37Z", 2]);
  }
});

test("created vaults open", () => {
  for (const name of ["created-fordan", "created.lbox"]) {
    const out = scratch();
    openJson([golden(name)], "golden", ["--extract", out]);
    assert.deepEqual(hashTree(out), { "papers/año.txt": sha256("año uno\n") });
  }
});

test("locked documents open", () => {
  const out = scratch();
  openJson([golden("created.zip.age")], "golden", ["--extract", out]);
  assert.deepEqual(hashTree(unzip(path.join(out, "created.zip"))), { "papers/año.txt": sha256("año uno\n") });
});

test("a KDBX export of the sample opens with every secret and attachment", () => {
  const [exported, original] = [scratch(), scratch()];
  const { entries } = openJson([golden("export.kdbx")], "golden", ["--extract", exported]);
  const sample = openJson(SAMPLE.paths, SAMPLE.passphrase, ["--extract", original]);
  const values = entries.flatMap(({ fields }) => fields.map(({ value }) => value));
  const secrets = sample.entries.flatMap(({ fields }) => fields.filter(({ secret }) => secret));
  assert.equal(entries.length, sample.entries.length);
  assert.deepEqual(
    secrets.filter(({ value }) => !values.some((kept) => kept.includes(value))),
    [],
  );
  assert.deepEqual(Object.values(hashTree(exported)), Object.values(hashTree(original)));
});

test("an Aegis export opens with every code", () => {
  const { paths, passphrase } = testVault("2fas/with-a-group");
  const accountsOf = ({ entries }) => entries.map(({ title, folder, code }) => ({ title, folder, code }));
  const exported = openJson([golden("export-aegis.json")], "golden");
  assert.deepEqual(accountsOf(exported), accountsOf(openJson(paths, passphrase)));
});
