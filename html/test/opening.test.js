// Steps 1 and 2: every format, companions, credentials and repairs.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { inBrowsers, inBrowsersIfDeep, inOneBrowser } from "../../test/support/browsers.js";
import { usesAFastPath } from "../../test/support/fast-paths.js";
import { ONE_OF_EACH, scratchFile, testVault } from "../../test/support/project.js";
import { assertRecovers, exportAs } from "../../test/support/recovered.js";
import { WORDS } from "../../test/support/vaults.js";

const typed = (tab) => tab.page.$eval("form input:not([type=file])", (input) => input.value);

for (const id of [...ONE_OF_EACH, "fordan/zipped"]) {
  const declare = usesAFastPath(id) ? inBrowsers : inBrowsersIfDeep;
  declare(`opens ${id} and saves all of it`, async (open) =>
    assertRecovers(await (await open()).open(testVault(id)), testVault(id)),
  );
}

// Only Chromium's protocol can hand a folder to a page.
inBrowsers(
  "opens a picked folder and a dropped one",
  async (open) => {
    const vault = testVault("fordan/chacha20");
    let tab = await open();
    await tab.pick([vault.dir], "input[webkitdirectory]");
    await tab.see("Fordan vault");
    tab = await open();
    await tab.dropFiles([vault.dir]);
    await tab.submit(vault.passphrase);
    await tab.opened();
    await assertRecovers(tab, vault);
  },
  ["chromium"],
);

inOneBrowser("takes a missing companion, dropped before or after the vault", async (open) => {
  const { dir, passphrase } = testVault("locksum/lsv2-scrypt");
  for (const [first, second] of [
    ["encrypted_data.bin", "salt.bin"],
    ["salt.bin", "encrypted_data.bin"],
  ]) {
    const tab = await open();
    await tab.see("Drop your vault");
    await tab.drop(first, fs.readFileSync(path.join(dir, first)));
    await tab.see(second, ".notice");
    await tab.drop(second, fs.readFileSync(path.join(dir, second)));
    await tab.submit(passphrase);
    await tab.see("5 entries");
  }
});

inBrowsersIfDeep("takes a key file or an identity, picked or dropped", async (open) => {
  for (const id of ["kdbx/v40-aeskdf-keyfile-32-bytes", "age/identity-file"]) {
    const [vault, tab] = [testVault(id), await open()];
    await tab.pick(vault.paths);
    await tab.page.waitForSelector(".key-file");
    if (id.startsWith("age")) await tab.drop("key.txt", fs.readFileSync(vault.keyFile));
    else await tab.pick([vault.keyFile], ".key-file input");
    await tab.see("Remove");
    await tab.submit(vault.passphrase);
    await tab.opened();
    await assertRecovers(tab, vault);
  }
});

inOneBrowser("counts, marks and completes words, and none of it blocks a try", async (open) => {
  const tab = await open();
  await tab.pick(testVault("selvum/android-argon2id").paths);
  await tab.type("clip legnd pumpk");
  await tab.see("3 of 12 words. Word 2 is not in the word list.");
  await tab.click("pumpkin");
  await tab.page.keyboard.press("Enter");
  await tab.see("Those words do not open");
  assert.equal(await typed(tab), "clip legnd pumpkin ");
  await tab.page.$eval("form input", (input) => input.select());
  await tab.type(WORDS.replace("duck able", "able duck"));
  await tab.see("checksum fails");
  await tab.page.$eval("form input", (input) => input.select());
  await tab.type(testVault("selvum/spanish-words").passphrase);
  await tab.see("12 of 12 words. Their checksum holds.");
});

inBrowsersIfDeep("reveals the passphrase, warns of Caps Lock, and opens with shares", async (open) => {
  const [vault, tab] = [testVault("apm/v4-shares"), await open()];
  await tab.pick(vault.paths);
  await tab.click("Show");
  assert.equal(await tab.page.evaluate(() => document.activeElement.type), "text");
  await tab.page.evaluate(() =>
    document.activeElement.dispatchEvent(new KeyboardEvent("keydown", { modifierCapsLock: true })),
  );
  await tab.see("Caps Lock is on");
  await tab.copy(vault.passphrase);
  await tab.paste();
  await tab.see("3 of the 3 needed");
  await tab.page.keyboard.press("Enter");
  await tab.opened();
});

inBrowsersIfDeep("cancels a long unlock, and keeps the vault and the text", async (open) => {
  const [vault, tab] = [testVault("apm/v4-legacy-profile"), await open()];
  await tab.pick(vault.paths);
  await tab.submit(vault.passphrase);
  await tab.page.waitForSelector("progress[value]");
  await tab.click("Cancel");
  await tab.see("Cancelled");
  assert.equal(await typed(tab), vault.passphrase);
  await tab.page.keyboard.press("Enter");
  await tab.opened();
});

inOneBrowser("finds a near miss, and shows the passphrase only on request", async (open) => {
  const [vault, tab] = [testVault("near-miss/letters-swapped"), await open()];
  await tab.pick(vault.paths);
  await tab.submit(vault.passphrase);
  await tab.click("Try near misses");
  await tab.see("characters 3 and 4 were swapped");
  assert.doesNotMatch(await tab.dom(), /Harbour/);
  await tab.click("Show the right passphrase");
  await tab.see("Harbour-Lamp-41");
});

inOneBrowser("repairs a flipped bit, and saves a repaired copy", async (open) => {
  const tab = await open();
  const original = fs.readFileSync(testVault("selvum/ios-pbkdf2").paths[0]);
  await tab.pick([
    scratchFile(
      "vault.sv",
      original.map((byte, i) => (i === 900 ? byte ^ 4 : byte)),
    ),
  ]);
  await tab.submit(testVault("selvum/ios-pbkdf2").passphrase);
  await tab.see("Your passphrase is right");
  await tab.click("Repair or salvage it");
  await tab.see("has been repaired");
  const { name, data } = await tab.download(() => tab.click("Save a repaired copy"));
  assert.deepEqual([name, data], ["repaired-vault.sv", original]);
});

inOneBrowser("salvages a vault that is cut short, and marks all of it", async (open) => {
  const [vault, tab] = [testVault("repair/tail-lost"), await open()];
  await tab.pick(vault.paths);
  await tab.see("bytes shorter");
  await tab.click("Repair or salvage it");
  await tab.submit(vault.passphrase);
  await tab.opened();
  const marks = await tab.page.$$eval("[role=option]", (rows) =>
    rows.map((row) => row.innerText.includes("Unverified")),
  );
  assert.deepEqual(marks, Array(5).fill(true));
  const { outcome, entries } = JSON.parse((await exportAs(tab, "JSON with everything")).data);
  assert.deepEqual([outcome, entries.map(({ unverified }) => unverified)], ["damaged", marks]);
});
