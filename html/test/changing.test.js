// A file that changes after it was chosen, as in a sync. Firefox reads on, and the others refuse if its date is new.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { inBrowsersIfDeep } from "../../test/support/browsers.js";
import { scratchFile, testVault } from "../../test/support/project.js";
import { apm } from "../../test/support/vaults.js";

const REFUSING = ["chromium", "webkit"];
const vault = testVault("kdbx/v40-aeskdf-keyfile-32-bytes");

const copyOf = (file) => scratchFile(path.basename(file), fs.readFileSync(file));
const touch = (file) => fs.utimesSync(file, new Date(), new Date(fs.statSync(file).mtimeMs + 60_000));

async function fillIn(open) {
  const [tab, file, keyFile] = [await open(), copyOf(vault.paths[0]), copyOf(vault.keyFile)];
  await tab.pick([file]);
  await tab.pick([keyFile], ".key-file input");
  await tab.type(vault.passphrase);
  return { tab, file, keyFile };
}

/** Presses Enter, chooses the file again as it is told to, and presses Enter without typing. */
async function chooseAgain(tab, file) {
  await tab.page.keyboard.press("Enter");
  await tab.see(`The browser cannot read ${path.basename(file)} as it was when you chose it`);
  await tab.pick([file], ".notice input[type=file]");
  await tab.page.waitForFunction(() => !document.querySelector(".notice.problem"));
  await tab.submit("");
  await tab.opened();
}

for (const which of ["file", "keyFile"]) {
  inBrowsersIfDeep(
    `asks again for a ${which} whose date has changed, and keeps the rest`,
    async (open) => {
      const given = await fillIn(open);
      touch(given[which]);
      await chooseAgain(given.tab, given[which]);
    },
    REFUSING,
  );
}

inBrowsersIfDeep("asks again for a vault that was moved away while it was open", async (open) => {
  const { tab, file, keyFile } = await fillIn(open);
  await tab.page.keyboard.press("Enter");
  await tab.opened();
  const moved = copyOf(file);
  fs.rmSync(file);
  await tab.click("Lock");
  await tab.see("Locked.");
  assert.doesNotMatch(await tab.dom(), new RegExp(vault.passphrase));
  await tab.pick([keyFile], ".key-file input");
  await tab.type(vault.passphrase);
  await chooseAgain(tab, moved);
});

inBrowsersIfDeep("does not call a vault damaged that a sync has replaced", async (open) => {
  const withEntries = (count) => apm({ entries: Array(count).fill({ account: "Bank" }) }, "p");
  const [tab, file] = [await open(), scratchFile("vault.dat", await withEntries(2))];
  await tab.pick([file]);
  for (const count of [3, 4]) {
    await tab.type("p");
    fs.writeFileSync(file, await withEntries(count));
    await chooseAgain(tab, file);
    await tab.see(`${count} entries`);
    await tab.click("Lock");
  }
});
