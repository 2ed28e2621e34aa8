// A ZIP, tar or tar.gz inside a vault.
import assert from "node:assert/strict";
import crypto from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { ageEncrypt, lockDocuments, unzip } from "../../test/support/age.js";
import { inBrowsersIfDeep, inOneBrowser } from "../../test/support/browsers.js";
import { gpg, zip } from "../../test/support/lockers.js";
import { hashTree, must, scratch, scratchFile, sha256, testVault, writeTree } from "../../test/support/project.js";
import { assertRecovers } from "../../test/support/recovered.js";

const KEEPASS = testVault("kdb/aes");
const FILES = { "a <b>letter.txt": "Dear Wren", "keys/old.kdb": fs.readFileSync(KEEPASS.paths[0]) };

function tar(name, dir) {
  const out = path.join(scratch(), name);
  must(["tar"], ["-caf", out, "-C", dir, "."]);
  return out;
}

const inAge = (file) => ({ paths: [ageEncrypt(file, "outer")], passphrase: "outer" });
const inMessage = (file) => ({
  paths: [gpg(path.basename(file), fs.readFileSync(file), "outer")],
  passphrase: "outer",
});

async function browse(open, vault) {
  const tab = await (await open()).open(vault);
  await tab.click("Show the files in it");
  await tab.see("archive", "h1");
  return tab;
}

async function saveAll(tab) {
  const { file } = await tab.download(() => tab.click("Save all files"));
  return hashTree(unzip(file));
}

inBrowsersIfDeep("lists a ZIP in age, previews and saves its files, and opens the vault in it", async (open) => {
  const tab = await browse(open, inAge(zip(FILES, [])));
  await tab.see("files.zip.age/files.zip");
  await tab.select("a <b>letter.txt");
  await tab.click("Preview");
  await tab.see("Dear Wren", "pre");
  await tab.select("old.kdb");
  assert.deepEqual((await tab.download(() => tab.click("Save old.kdb"))).data, FILES["keys/old.kdb"]);

  await tab.click("Find the vaults in it");
  await tab.see("files.zip/keys/old.kdb");
  await tab.submit(KEEPASS.passphrase);
  await tab.opened();
  await assertRecovers(tab, KEEPASS);
  await tab.click("Back to files.zip.age/files.zip");
  await tab.see("ZIP archive");
  await tab.click("Back to files.zip.age");
  await tab.see("age vault");
  await tab.click("Show the files in it");
  await tab.see("old.kdb");
  await tab.click("Lock");
  await tab.see("Locked.");
  assert.doesNotMatch(await tab.dom(), /old\.kdb/);
});

inOneBrowser(
  "saves all of a tar and of a tar.gz, tells of their links, and says if there is no vault",
  async (open) => {
    const dir = writeTree({ "año.txt": "uno", [`${"long".repeat(40)}/b.bin`]: "dos" });
    fs.symlinkSync("año.txt", path.join(dir, "link"));
    for (const name of ["a.tar", "a.tar.gz"]) {
      const tab = await browse(open, inMessage(tar(name, dir)));
      await tab.see("are not saved as files: 1, starting with “link”");
      assert.deepEqual(Object.values(await saveAll(tab)), Object.values(hashTree(dir)));
      await tab.see("Links and devices that were not saved", "dialog");
      await tab.click("Close");
      await tab.click("Find the vaults in it");
      await tab.see("No vault that Rescate knows was found");
    }
  },
);

// Each file has 40,000 bytes, so the chunks hold ab, bcd, de, ef and the directory.
const SIX = Object.fromEntries([..."abcdef"].map((name) => [name, crypto.randomBytes(40_000)]));
const sumsOf = (names) => Object.fromEntries([...names].map((name) => [name, sha256(SIX[name])]));
const locked = lockDocuments(SIX, "outer");

function changed(change) {
  const data = fs.readFileSync(locked.paths[0]);
  change(data);
  return { ...locked, paths: [scratchFile("papers.zip.age", data)] };
}

inOneBrowser("a ruined chunk costs only the files in it, and those are named", async (open) => {
  const tab = await browse(
    open,
    changed((data) => data.fill(0, 1000, 9000)),
  );
  assert.deepEqual(await saveAll(tab), sumsOf("cdef"));
  await tab.see("a was not recovered");
  await tab.see("b was not recovered");

  const withoutDirectory = await browse(
    open,
    changed((data) => data.fill(0, data.length - 200)),
  );
  await withoutDirectory.see("“f” is the last name that can be read");
  assert.deepEqual(await saveAll(withoutDirectory), sumsOf("abcdef"));
});

inOneBrowser("repairs the vault from within its archive", async (open) => {
  const tab = await browse(
    open,
    changed((data) => (data[150_000] ^= 4)),
  );
  await tab.select("e");
  await tab.click("Save e");
  await tab.see("The part of the archive that holds e is damaged");
  assert.deepEqual((await tab.download(() => tab.click("Repair or salvage it"))).data, SIX.e);
  const copy = await tab.download(() => tab.click("Save a repaired copy"));
  assert.deepEqual(copy.data, fs.readFileSync(locked.paths[0]));
});
