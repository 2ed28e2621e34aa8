// Checks a command against the cases of testdata/vaults.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { ROOT, hashTree, run, scratch, testVault } from "./project.js";

const STATUS = { "wrong-passphrase": 3, damaged: 4, unsupported: 5, incomplete: 6, "too-large": 7 };

const home = path.join(ROOT, "testdata/vaults");
export const CASES = fs
  .readdirSync(home)
  .flatMap((group) => fs.readdirSync(path.join(home, group)).map((name) => `${group}/${name}`));

export function checkCase(command, id) {
  const want = testVault(id);
  const [fence, before] = [scratch(), hashTree(want.dir)];
  const out = path.join(fence, "a/b/out");
  const args = ["open", "--json", "--extract", out, "--passphrase-file", "-", ...(want.args ?? [])];
  const { status, stdout, stderr } = run(
    command,
    [...args, ...(want.keyFile ? ["--key-file", want.keyFile] : []), want.dir],
    { input: `${want.passphrase}\n` },
  );
  assert.equal(status, STATUS[want.refused] ?? 0, stderr);
  assert.ok(status === 0 || /^rescate: .+\n {2}\S/m.test(stderr), `no advice in: ${stderr}`);

  const printed = new Set();
  const result = JSON.parse(stdout, (_, value) => (printed.add(value), value));
  assert.equal(result.outcome, want.refused ?? "ok");
  if (!want.refused) assert.equal(result.format, want.format);
  assert.deepEqual(
    (want.values ?? []).filter((value) => !printed.has(value)),
    [],
  );
  assert.deepEqual(
    (want.never ?? []).filter((text) => stdout.includes(text)),
    [],
  );

  const written = hashTree(out);
  for (const [name, hash] of Object.entries(want.files ?? {})) assert.equal(written[name], hash, name);
  for (const hash of want.attachments ?? []) assert.ok(Object.values(written).includes(hash), hash);
  for (const name of want.absent ?? []) assert.equal(written[name], undefined, name);
  assert.equal(Object.keys(hashTree(fence)).length, Object.keys(written).length);
  assert.deepEqual(hashTree(want.dir), before);
}
