// A password list, from a spreadsheet's file to a kit.
import assert from "node:assert/strict";
import { inBrowsersIfDeep } from "../../test/support/browsers.js";
import { fillIn } from "../../test/support/cards.js";
import { openJson, testVault } from "../../test/support/project.js";

inBrowsersIfDeep("opens a spreadsheet's list, tells of its doubts, and encrypts it for a kit", async (open) => {
  const [list, passphrase] = [testVault("csv/excel-spanish"), "a long passphrase"];
  let tab = await (await open()).open(list);
  await tab.see("Compañía eléctrica");
  await tab.see("NOT encrypted");
  await tab.see("Windows-1252");

  await tab.click("Make my own kit");
  await tab.click("Make an encrypted export");
  await tab.see("New passphrase", "dialog");
  for (const nth of [0, 1]) await fillIn(tab, "dialog input[type=password]", passphrase, nth);
  const { file } = await tab.download(() => tab.click("Export"));

  tab = await (await open()).open({ paths: [file], passphrase });
  await tab.click("Make my own kit");
  const kit = await tab.download(() => tab.click("Save my kit"));
  assert.ok(!kit.data.includes("Ayuntamiento"));
  const { format, entries } = openJson([kit.file], passphrase);
  const held = entries.flatMap((e) => [e.title, ...e.folder, ...e.fields.map(({ value }) => value)]);
  assert.deepEqual([format, list.values.filter((value) => !held.includes(value))], ["kdbx", []]);
});
