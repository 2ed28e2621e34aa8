// "Lock some files".
import assert from "node:assert/strict";
import crypto from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { ageDecrypt, unzip } from "../../test/support/age.js";
import { inBrowsers, inBrowsersIfDeep, inOneBrowser } from "../../test/support/browsers.js";
import { hashTree, scratchFile, sha256, writeTree } from "../../test/support/project.js";
import { standInPickers } from "../../test/support/stand-in-pickers.js";

const CHROMIUM = ["chromium"];
const PASSPHRASE = "la garza del año";
const FILES = "dialog input[type=file]:not([webkitdirectory])";

async function openDialog(open, options) {
  const tab = await open(options);
  await tab.click("Lock some files");
  return tab;
}

async function typeTwice(tab, first, second = first) {
  await tab.page.$$eval("dialog form input", (inputs) => inputs.forEach((input) => (input.value = "")));
  await tab.click("New passphrase");
  await tab.submit(first);
  await tab.submit(second);
}

inBrowsersIfDeep("locks picked and dropped files, and age and unzip open them", async (open) => {
  const photo = crypto.randomBytes(3_000_000);
  const date = new Date("2001-02-03T04:05:07Z");
  const picked = [scratchFile("año.bin", photo), scratchFile("a.txt", "picked")];
  fs.utimesSync(picked[0], date, date);
  const tab = await openDialog(open);
  await tab.pick(picked, FILES);
  await tab.see("2 files");
  await tab.drop("a.txt", Buffer.from("dropped"));
  await tab.see("3 files");
  const { name, file } = await tab.download(() => typeTwice(tab, PASSPHRASE));
  await tab.see("each file matches its original. Files in it: 3.");
  await tab.see("a.txt is stored as a (2).txt");
  assert.equal(name, "documents.zip.age");
  assert.doesNotMatch(await tab.dom(), /garza/);

  const unpacked = unzip(ageDecrypt(file, PASSPHRASE));
  const wanted = { "año.bin": sha256(photo), "a.txt": sha256("picked"), "a (2).txt": sha256("dropped") };
  assert.deepEqual(hashTree(unpacked), wanted);
  assert.deepEqual(fs.statSync(path.join(unpacked, "año.bin")).mtime, date);

  await tab.click("Close");
  await tab.drop("notes.txt", Buffer.from("Dear Wren, the key is under the pot."));
  await tab.see("notes.txt", ".notice.problem"); // a drop is taken for a vault again
});

inOneBrowser("asks for files, for the same passphrase twice, and before it takes a short one", async (open) => {
  const tab = await openDialog(open);
  await tab.click("Lock and save");
  await tab.see("no files to lock");
  await tab.drop("documents.zip.age", Buffer.from("an earlier one"));
  await tab.see("1 file");
  await tab.click("Lock and save");
  await tab.see("is empty");
  await typeTwice(tab, "short", "shorter");
  await tab.see("differ");
  await typeTwice(tab, "short");
  await tab.see("fewer than 12 characters");
  await tab.page.keyboard.press("Enter");
  const { name } = await tab.download(() => tab.click("Use this short passphrase"));
  assert.equal(name, "new-documents.zip.age");
});

inBrowsers(
  "names the result after a folder, and keeps the folder's paths",
  async (open) => {
    const dir = writeTree({ "papers/a.txt": "a", "papers/deep/b.txt": "b" });
    const tab = await openDialog(open);
    await tab.pick([path.join(dir, "papers")], "dialog input[webkitdirectory]");
    await tab.see("A browser may pass over links");
    const { name, file } = await tab.download(() => typeTwice(tab, PASSPHRASE));
    assert.equal(name, "papers.zip.age");
    assert.deepEqual(hashTree(unzip(ageDecrypt(file, PASSPHRASE))), hashTree(dir));
  },
  CHROMIUM,
);

inBrowsers(
  "reads a large result back from its folder, and removes one that the drive has changed",
  async (open) => {
    const large = scratchFile("large.bin", crypto.randomBytes(1_000_000));
    const tab = await open({ prelude: standInPickers });
    // Only the page's estimate of the size is raised. The worker sees the true one.
    await tab.page.evaluate(() => void Object.defineProperty(File.prototype, "size", { value: 3e9 }));
    const lockIntoFolder = async () => {
      await tab.click("Lock some files");
      await tab.pick([large], FILES);
      await tab.see("1 file");
      await typeTwice(tab, PASSPHRASE);
      await tab.click("In a folder");
    };
    const names = () => tab.page.evaluate(async () => Object.keys(await window.disk()));
    const before = await names();

    await tab.page.evaluate(() => (window.onClose = () => "change"));
    await lockIntoFolder();
    await tab.see("did not read back as it was written");
    assert.deepEqual(await names(), before);

    await tab.click("Close");
    await tab.page.evaluate(() => (window.onClose = undefined));
    await lockIntoFolder();
    await tab.see("each file matches its original");
    assert.deepEqual(await names(), [...before, "rescate (2)/documents.zip.age"]);
  },
  CHROMIUM,
);
