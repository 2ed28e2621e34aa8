// A vault inside a vault, and a vault that is one small text.
import assert from "node:assert/strict";
import fs from "node:fs";
import { inBrowsers, inBrowsersIfDeep, inOneBrowser } from "../../test/support/browsers.js";
import { gpg, sevenZip } from "../../test/support/lockers.js";
import { testVault } from "../../test/support/project.js";
import { assertRecovers } from "../../test/support/recovered.js";

const KEEPASS = testVault("kdb/aes");
const contentOf = (vault) => fs.readFileSync(vault.paths[0]);
const inZip = (files) => ({ paths: [sevenZip(files, ["-mem=AES256", "-pouter"])], passphrase: "outer" });
const inMessage = (name, content) => ({ paths: [gpg(name, content, "outer")], passphrase: "outer" });

inBrowsersIfDeep("opens a KeePass file in a ZIP, comes back, and locks both", async (open) => {
  const tab = await (await open()).open(inZip({ "a letter.txt": "Dear Wren", "old.kdb": contentOf(KEEPASS) }));
  await tab.click("Preview");
  assert.doesNotMatch(await tab.text(), /Open this vault/);
  await tab.select("old.kdb");
  await tab.click("Open this vault");
  await tab.see("files.zip/old.kdb");
  await tab.submit(`${KEEPASS.passphrase}x`);
  await tab.click("Try near misses");
  await tab.opened();
  assert.doesNotMatch(await tab.text(), /Make my own kit/);
  await assertRecovers(tab, KEEPASS);

  await tab.click("Back to files.zip");
  await tab.select("old.kdb");
  assert.doesNotMatch(await tab.dom(), /wren@example/);
  await tab.click("Open this vault");
  await tab.see("files.zip/old.kdb");
  await tab.submit(KEEPASS.passphrase);
  await tab.opened();
  await tab.click("Lock");
  await tab.see("ZIP vault");
  assert.doesNotMatch(await tab.dom(), /old\.kdb|wren@example/);
  await tab.submit("outer");
  await tab.see("2 files");
});

inOneBrowser("goes two vaults deep, with a dropped key file, and cancels without closing the outer", async (open) => {
  const inner = testVault("kdb/twofish-and-key-file");
  const middle = contentOf(inMessage("old.kdb", contentOf(inner)));
  const tab = await (await open()).open(inZip({ "old.kdb.gpg": middle }));
  await tab.click("Open this vault");
  await tab.see("OpenPGP vault");
  await tab.submit("outer");
  await tab.click("Open this vault");
  await tab.see("KeePass 1 vault");
  await tab.submit("a wrong passphrase with many near misses, ".repeat(5));
  await tab.click("Try near misses");
  await tab.see("Tried");
  await tab.click("Cancel");
  await tab.see("Cancelled");
  await tab.drop("my.key", fs.readFileSync(inner.keyFile));
  await tab.page.$eval("form input:not([type=file])", (input) => (input.focus(), input.select()));
  await tab.submit(inner.passphrase);
  await tab.opened();
  await tab.click("Back to files.zip/old.kdb.gpg");
  await tab.click("Back to files.zip");
  await tab.see("ZIP vault");
});

inOneBrowser("opens an export that is attached to an entry", async (open) => {
  const attached = testVault("bitwarden/not-encrypted");
  const xml = contentOf(testVault("keepass-xml/keepass-2")).toString();
  const withExport = xml.replace(/(<Binary ID="0">)[^<]+/, `$1${contentOf(attached).toString("base64")}`);
  const tab = await (await open()).open(inMessage("a.xml", withExport));
  await tab.click("Open this vault");
  await tab.see("KeePass XML vault", ".reader");
  assert.doesNotMatch(await tab.text(), /NOT encrypted/);
  await tab.click("Open this vault: letter.txt");
  await tab.see("Bitwarden vault", ".reader");
  await assertRecovers(tab, attached);
});

inBrowsersIfDeep("shows a vault of one small text behind one Show", async (open) => {
  const text = "bank: <b>heron</b> ñ\n";
  const tab = await (await open()).open(inMessage("passwords.txt", text));
  assert.doesNotMatch(await tab.dom(), /heron/);
  await tab.click("Show");
  await tab.see(text.trim(), "pre");
  assert.equal((await tab.download(() => tab.click("Save passwords.txt"))).data.toString(), text);
  await tab.click("Hide");
  assert.doesNotMatch(await tab.dom(), /heron/);
});

inBrowsers("copies a vault of one text, although the click has expired when the text comes", async (open) => {
  const text = "bank: heron ñ\nmail: otter";
  const tab = await (await open()).open(inZip({ "passwords.txt": text })); // a ZIP is read again for each use
  await tab.click("Copy passwords.txt");
  await tab.see("Copied: passwords.txt");
  assert.equal(await tab.clipboard(), text);
});
