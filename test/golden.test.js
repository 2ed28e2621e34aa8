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
