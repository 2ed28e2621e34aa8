// Accidents: other copies, a changed header, a changed key file, and a long search.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { inBrowsers, inBrowsersIfDeep, inOneBrowser } from "../../test/support/browsers.js";
import { scratch, scratchFile, testVault } from "../../test/support/project.js";
import { assertRecovers } from "../../test/support/recovered.js";

const KEEPASS = testVault("kdbx/v40-argon2d-aes");
const whole = () => fs.readFileSync(KEEPASS.paths[0]);
const withHole = (at, name = "Passwords.kdbx") => scratchFile(name, whole().fill(0, at, at + 512));

inBrowsersIfDeep("makes one whole vault of two copies with the same name, each with a hole", async (open) => {
  const tab = await open();
  await tab.pick([withHole(2048)]);
  await tab.submit(KEEPASS.passphrase);
  await tab.see("Do you have another copy?");
  await tab.pick([withHole(8192)], ".another-copy input");
  await tab.click("Unlock and repair");
  await tab.opened();
  await tab.see("Parts of copy-2/Passwords.kdbx were used");
  await assertRecovers(tab, KEEPASS);
  assert.ok((await tab.download(() => tab.click("Save a repaired copy"))).data.equals(whole()));
});

inOneBrowser("says so when the other file is no copy", async (open) => {
  const tab = await open();
  await tab.pick([withHole(2048)]);
  await tab.submit(KEEPASS.passphrase);
  await tab.see("Do you have another copy?");
  await tab.pick(testVault("kdbx/v31-everyday").paths, ".another-copy input");
  await tab.see("not a copy of the same file");
  await tab.click("Close");
  await tab.see("Which vault?");
});

inBrowsersIfDeep("opens with a key file that has gained a line end, and says which mistake it was", async (open) => {
  const vault = testVault("kdbx/v40-aeskdf-keyfile-32-bytes");
  const tab = await open();
  await tab.pick(vault.paths);
  await tab.see("KeePass vault");
  await tab.pick(
    [scratchFile("vault.key", Buffer.concat([fs.readFileSync(vault.keyFile), Buffer.from("\r\n")]))],
    ".key-file input",
  );
  await tab.see("vault.key");
  await tab.submit(vault.passphrase);
  await tab.click("Try near misses");
  await tab.opened();
  await tab.see("the key file has a line end too many");
  assert.doesNotMatch(await tab.text("main"), /Show the right passphrase/);
  await assertRecovers(tab, vault);
});

inOneBrowser("offers a repair for a changed version, and makes it", async (open) => {
  const changed = whole();
  changed[10] ^= 1;
  const tab = await open();
  await tab.pick([scratchFile("Passwords.kdbx", changed)]);
  await tab.see("version 5");
  await tab.click("Repair or salvage it");
  await tab.submit(KEEPASS.passphrase);
  await tab.opened();
  assert.ok((await tab.download(() => tab.click("Save a repaired copy"))).data.equals(whole()));
});

inBrowsersIfDeep("repairs a changed letter that only hashing can find", async (open) => {
  const vault = testVault("bitwarden/pbkdf2");
  const original = fs.readFileSync(vault.paths[0]);
  const changed = original.with(1000, original[1000] === 0x41 ? 0x42 : 0x41);
  const tab = await open();
  await tab.pick([scratchFile("export.json", changed)]);
  await tab.submit(vault.passphrase);
  await tab.click("Repair or salvage it");
  await tab.opened();
  assert.ok((await tab.download(() => tab.click("Save a repaired copy"))).data.equals(original));
});

inBrowsersIfDeep("shows the progress of a long search for a repair, and cancels it", async (open) => {
  const tab = await open();
  await tab.pick([scratchFile("Passwords.kdbx", whole().fill(7, 9000, 9008))]);
  await tab.submit(KEEPASS.passphrase);
  await tab.click("Repair or salvage it");
  await tab.see("Searching for a repair");
  await tab.see("left.");
  await tab.click("Cancel");
  await tab.see("Cancelled");
});

inBrowsersIfDeep("shows a salvage while the search goes on, and the repair once that is asked for", async (open) => {
  const tab = await open();
  await tab.pick([scratchFile("Passwords.kdbx", whole().with(15_000, whole()[15_000] ^ 0x10))]);
  await tab.submit(KEEPASS.passphrase);
  await tab.click("Repair or salvage it");
  await tab.opened();
  await tab.see("Entries salvaged from around the damage");
  await tab.click("Show what it found");
  await tab.see("Save a repaired copy");
  assert.doesNotMatch(await tab.text("main"), /Entries salvaged|search goes on/);
  await assertRecovers(tab, KEEPASS);
});

inOneBrowser("lets the user read a salvage, and lock it, during a search that finds nothing", async (open) => {
  const tab = await open();
  await tab.pick([scratchFile("Passwords.kdbx", whole().fill(7, 9000, 9008))]);
  await tab.submit(KEEPASS.passphrase);
  await tab.click("Repair or salvage it");
  await tab.opened();
  await tab.see("while the search goes on");
  await tab.see("unverified");
  await tab.click("Cancel");
  await tab.click("Search again");
  await tab.see("while the search goes on");
  await tab.click("Lock");
  await tab.see("Unlock");
});

// Only Chromium's protocol can hand a folder to a page.
inBrowsers(
  "lists the vaults of a whole folder with their dates, and no noise among them",
  async (open) => {
    const home = scratch();
    fs.mkdirSync(path.join(home, "Sync"));
    fs.writeFileSync(path.join(home, "cache.dat"), whole().subarray(1000));
    for (const [name, year] of [
      ["Passwords.kdbx", 2019],
      ["Passwords (conflict).kdbx", 2024],
    ]) {
      const file = path.join(home, "Sync", name);
      fs.writeFileSync(file, whole());
      fs.utimesSync(file, new Date(year, 5), new Date(year, 5));
    }
    const tab = await open();
    await tab.pick([home], "input[webkitdirectory]");
    await tab.see("There are 2 here");
    assert.match(await tab.text(".choices"), /Sync\/Passwords \(conflict\)\.kdbx · 22.8\skB · .*2024/);
    assert.match(await tab.text(".choices"), /Sync\/Passwords\.kdbx · 22.8\skB · .*2019/);
  },
  ["chromium"],
);
