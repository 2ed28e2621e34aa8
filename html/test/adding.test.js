// A drop adds to what the page was given, and never discards.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { inBrowsers, inBrowsersIfDeep, inOneBrowser } from "../../test/support/browsers.js";
import { giveCard, stickWithCards } from "../../test/support/cards.js";
import { PICTURE, noise, readTree } from "../../test/support/household.js";
import { sevenZip, zip } from "../../test/support/lockers.js";
import { SAMPLE, scratchFile, testVault, writeTree } from "../../test/support/project.js";
import { assertRecovers } from "../../test/support/recovered.js";

const KEEPASS = testVault("kdbx/v40-aeskdf-keyfile-32-bytes");
const OLD_KEEPASS = testVault("kdb/aes");
const TO_REPAIR = testVault("kdbx/v40-argon2d-aes");
const contentOf = (file) => fs.readFileSync(file);
const withHole = (at) => scratchFile("Passwords.kdbx", contentOf(TO_REPAIR.paths[0]).fill(0, at, at + 512));
const picture = scratchFile("garden.gif", PICTURE);
const locked = (files) => ({ paths: [sevenZip(files, ["-mem=AES256", "-pouter"])], passphrase: "outer" });
const typed = (tab) => tab.page.$eval("form input:not([type=file])", (input) => input.value);

inBrowsersIfDeep("uses a dropped copy of the same name, but not the same file twice", async (open) => {
  const [tab, first] = [await open(), withHole(2048)];
  await tab.dropFiles([first]);
  await tab.submit(TO_REPAIR.passphrase);
  await tab.see("Do you have another copy?");
  await tab.dropFiles([first]);
  await tab.click("Close");
  await tab.see("Choose another vault");

  const second = withHole(8192);
  fs.utimesSync(second, new Date(), fs.statSync(first).mtime);
  await tab.dropFiles([second]);
  await tab.click("Unlock and repair");
  await tab.see("Parts of copy-2/Passwords.kdbx were used");
  await assertRecovers(tab, TO_REPAIR);
});

inOneBrowser("takes a copy with a zeroed header for a copy, before or after the vault", async (open) => {
  let tab = await open();
  await tab.dropFiles([withHole(2048)]);
  await tab.type(TO_REPAIR.passphrase);
  await tab.dropFiles([withHole(0)]);
  await tab.see("Both copies will be used");
  assert.doesNotMatch(await tab.text(".key-file"), /Passwords/);
  await tab.click("Unlock and repair");
  await tab.see("Parts of copy-2/Passwords.kdbx were used");

  tab = await open();
  await tab.dropFiles([withHole(0)]);
  await tab.see("zeros", ".notice");
  await tab.dropFiles([withHole(2048)]);
  await tab.submit(TO_REPAIR.passphrase);
  await tab.click("Repair or salvage it");
  await tab.see("Parts of Passwords.kdbx were used");
});

inBrowsersIfDeep("refuses a picture that is dropped on an open vault, and all stays", async (open) => {
  const tab = await open();
  await tab.dropFiles([...OLD_KEEPASS.paths, ...SAMPLE.paths]);
  await tab.click("APM vault");
  await tab.submit(SAMPLE.passphrase);
  await tab.select("Letter");
  await tab.dropFiles([picture]);
  await tab.see("garden.gif", "dialog");
  await tab.see("It was not added", "dialog");
  await tab.click("Close");
  await tab.see("Letter", ".detail h2");
  await tab.dropFiles(SAMPLE.paths);
  await tab.see("You have given that already");
  await tab.select("Email");
  await tab.click("Open another vault");
  await tab.see("There are 2 here");
});

// Only Chromium's protocol can hand a folder to a page.
inBrowsers(
  "adds a Fordan vault's blobs to its other two files, also once it is open",
  async (open) => {
    const [vault, tab] = [testVault("fordan/chacha20"), await open()];
    const part = (name) => path.join(vault.dir, "Family", name);
    await tab.dropFiles([part("vault.fvh"), part("vault.fvm")]);
    await tab.submit(vault.passphrase);
    await tab.opened();
    await tab.dropFiles([part("blobs")]);
    await tab.see("Added to the files");
    await tab.submit(vault.passphrase);
    await tab.opened();
    await assertRecovers(tab, vault);
  },
  ["chromium"],
);

inBrowsersIfDeep("offers a key file that came with its database, loose or in a ZIP", async (open) => {
  const both = { "Passwords.kdbx": contentOf(KEEPASS.paths[0]), "my.key": contentOf(KEEPASS.keyFile) };
  const loose = Object.entries(both).map(([name, data]) => scratchFile(name, data));
  const unlock = async (tab) => {
    await tab.click("Use my.key as the key file");
    await tab.submit(KEEPASS.passphrase);
    await tab.see("KeePass vault", ".reader h1");
  };
  for (const paths of [loose, [zip(both, [])]]) {
    const tab = await open();
    await tab.dropFiles(paths);
    await unlock(tab);
    await tab.click("Lock");
    await tab.see("Use my.key as the key file");
  }

  const tab = await open();
  await tab.dropFiles(locked(both).paths);
  await tab.submit("outer");
  await tab.select("Passwords.kdbx");
  await tab.click("Open this vault");
  await unlock(tab);
  await assertRecovers(tab, KEEPASS);
});

inOneBrowser("offers an encrypted folder in a ZIP as a vault, also from a file deep in it", async (open) => {
  for (const id of ["cryptomator/gcm", "gocryptfs/gcm"]) {
    const [vault, tab] = [testVault(id), await open()];
    const files = readTree(vault.dir);
    await tab.dropFiles(locked(files).paths);
    await tab.submit("outer");
    await tab.see("vault.", ".notice.info");
    if (id.startsWith("gocryptfs")) {
      const deepest = Object.keys(files).sort((a, b) => b.split("/").length - a.split("/").length)[0];
      await tab.page.type("input[type=search]", path.basename(path.dirname(deepest)).slice(0, 8));
      await tab.select(path.basename(deepest));
      await tab.click(`Open this vault: ${path.basename(deepest)}`);
    } else {
      await tab.click("Open this vault");
    }
    await tab.submit(vault.passphrase);
    await tab.opened();
    await assertRecovers(tab, vault);
  }
});

inOneBrowser("asks for a Locksum vault's salt, and does not borrow another vault's", async (open) => {
  const [whole, other] = [testVault("locksum/lsv1-scrypt"), testVault("locksum/lsv2-scrypt")];
  const tab = await open();
  await tab.dropFiles(whole.paths);
  await tab.see("Unlock your vault");
  await tab.dropFiles([path.join(other.dir, "encrypted_data.bin")]);
  await tab.see("needs its companion file, salt.bin");
  await tab.dropFiles([path.join(other.dir, "salt.bin")]);
  await tab.submit(other.passphrase);
  await tab.see("copy-2/encrypted_data.bin", ".reader");
  await tab.click("Open another vault");
  await tab.see("There are 2 here");
});

inOneBrowser("keeps the sample and its passphrase apart from the user's files", async (open) => {
  const tab = await open();
  await tab.dropFiles(OLD_KEEPASS.paths);
  await tab.click("Choose another vault");
  await tab.openSample();
  await tab.click("Lock");
  await tab.see("Locked.");
  assert.ok(!(await tab.dom()).includes(SAMPLE.passphrase));

  await tab.click("Type it for me");
  await tab.dropFiles([scratchFile("vault.dat", contentOf(KEEPASS.paths[0]))]);
  await tab.see("KeePass vault");
  assert.equal(await typed(tab), "");
  await tab.click("Back to the list of vaults");
  await tab.see("There are 2 here");
  assert.doesNotMatch(await tab.text(), /APM/);
});

inOneBrowser("forgets the files only when it is told to start afresh", async (open) => {
  const tab = await open();
  await tab.dropFiles([...OLD_KEEPASS.paths, ...SAMPLE.paths]);
  await tab.click("Choose another vault");
  await tab.dropFiles([picture]);
  await tab.see("It is kept", "dialog");
  await tab.click("Close");
  await tab.see("keeps the 3 files");
  await tab.click("Start afresh");
  await tab.dropFiles(SAMPLE.paths);
  await tab.see("Choose another vault");
  await tab.see("Unlock your vault");
});

inOneBrowser("lets a file with no header be tried by itself, and keeps the others", async (open) => {
  const tab = await open();
  await tab.dropFiles(SAMPLE.paths);
  await tab.see("APM vault");
  await tab.dropFiles([path.join(writeTree({ unnamed: noise(3000) }), "unnamed")]);
  await tab.click("Try it as a vault, by itself");
  await tab.see("Perhaps an");
  await tab.click("Choose another vault");
  await tab.click("Back to your vaults");
  await tab.see("APM vault");
});

inOneBrowser("keeps a kit's vaults and its cards when a file is added or another vault is chosen", async (open) => {
  const family = stickWithCards(SAMPLE, OLD_KEEPASS);
  const tab = await open({ file: family.page });
  await tab.click("I have cards");
  await giveCard(tab, family.cards.slice(1).join("\n"));
  await tab.click("Choose another vault");
  await tab.click("Back to your vaults");
  await tab.see("There are 2 here");
  await tab.dropFiles([...KEEPASS.paths, ...TO_REPAIR.paths]);
  await tab.see("There are 4 here");
  await tab.click("APM vault");
  await tab.opened();
  assert.doesNotMatch(await tab.text(".toolbar"), /Make my own kit/);
  await tab.click("Lock");
  await tab.see("I have cards");
});
