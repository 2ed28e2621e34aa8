// "Also found", and the apps that keep no file.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { inBrowsersIfDeep, inOneBrowser } from "../../test/support/browsers.js";
import { fillIn } from "../../test/support/cards.js";
import { ROOT, scratchFile, testVault } from "../../test/support/project.js";

const documents = fs.readdirSync(path.join(ROOT, "testdata/documents"));
const DOCUMENTS = documents.map((name) => path.join(ROOT, "testdata/documents", name));

inBrowsersIfDeep("lists the other locked files with no vault, with one, and with several", async (open) => {
  const vaults = ["kdbx/v31-everyday", "selvum/empty"].flatMap((id) => testVault(id).paths);
  const hostile = scratchFile("<img src=x>.rar", "Rar!\x1a\x07\x00");
  for (const count of [0, 1, 2]) {
    const tab = await open();
    await tab.pick([...DOCUMENTS, hostile, ...vaults.slice(0, count)]);
    await tab.see("Word, Excel or PowerPoint files with a password 3 files", ".also-found");
    await tab.see("<img src=x>.rar", ".also-found");
    await tab.click("PDF files with a password locked.pdf");
    await tab.see("Open it with a PDF reader", ".also-found");
    assert.doesNotMatch(await tab.dom(), /plain\.pdf|restricted\.pdf/);
    await tab.assertAccessible(`also found, with ${count} vaults`);
  }
});

inOneBrowser("a vault with no passphrase waits while there is such a list to read", async (open) => {
  const tab = await open();
  const items = [{ id: "1", type: 1, name: "Mail", login: { username: "me" } }];
  await tab.pick([...DOCUMENTS, scratchFile("plain.json", JSON.stringify({ encrypted: false, folders: [], items }))]);
  await tab.see("Also found");
  await tab.click("Open");
  await tab.see("Mail", ".list");
});

inOneBrowser("“Where is my vault?” answers for apps that keep no file", async (open) => {
  const tab = await open();
  await tab.click("Where is my vault?");
  for (const [app, answer] of Object.entries({
    Chrome: "passwords.google.com",
    Apple: "iCloud Keychain",
    LastPass: "Advanced Options",
    Firefox: "about:logins",
    "google authenticator": "Transfer accounts",
    Authy: "Authy has no export",
  })) {
    await fillIn(tab, "input[type=search]", app);
    await tab.see(answer, ".apps");
  }
});
