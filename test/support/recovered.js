import assert from "node:assert/strict";
import { findProgram, hashTree, must, scratch, sha256 } from "./project.js";

/** Unpacks a ZIP with another program than ours, and returns its files' hashes. */
export function unzipped(file) {
  const dir = scratch();
  must([findProgram("RESCATE_UNZIP", ["unzip"], "unzip")], ["-q", file, "-d", dir], {
    env: { ...process.env, LC_ALL: "C.UTF-8" },
  });
  return hashTree(dir);
}

export async function exportAs(tab, name) {
  await tab.click("Export or print");
  await tab.click(name);
  const saved = await tab.download(() => tab.click("Export"));
  await tab.see("Saved");
  if (await tab.page.$("dialog")) await tab.click("Close");
  return saved;
}

/** Saves all that an open vault holds, and compares it with the test vault's case. */
export async function assertRecovers(tab, { values = [], files = {}, attachments = [] }) {
  if (values.length > 0) {
    const printed = new Set();
    JSON.parse((await exportAs(tab, "JSON with everything")).data, (_, value) => (printed.add(value), value));
    assert.deepEqual(
      values.filter((value) => !printed.has(value)),
      [],
    );
  }
  if (await tab.page.$(".one-text")) {
    const { data } = await tab.download(() => tab.click("Save"));
    assert.deepEqual([sha256(data)], [...Object.values(files), ...attachments]);
  } else if (Object.keys(files).length + attachments.length > 0) {
    const saved = unzipped((await tab.download(() => tab.click("Save all files"))).file);
    for (const [name, hash] of Object.entries(files)) assert.equal(saved[name], hash, name);
    for (const hash of attachments) assert.ok(Object.values(saved).includes(hash), hash);
  }
}
