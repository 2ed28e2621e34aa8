// Encrypted cloud folders that a sync has damaged.
import assert from "node:assert/strict";
import { inBrowsers, inBrowsersIfDeep, inOneBrowser } from "../../test/support/browsers.js";
import { usesAFastPath } from "../../test/support/fast-paths.js";
import { readTree } from "../../test/support/household.js";
import { zip } from "../../test/support/lockers.js";
import { withLostFolder } from "../../test/support/lost-folder.js";
import { testVault } from "../../test/support/project.js";
import { unzipped } from "../../test/support/recovered.js";

for (const id of [
  "cryptomator/household",
  "cryptomator/household-ctrmac",
  "gocryptfs/household",
  "gocryptfs/household-xchacha",
]) {
  const declare = usesAFastPath(id) ? inBrowsers : inBrowsersIfDeep;
  declare(`finds a lost folder in ${id}, previews its picture and saves everything`, async (open, browser) => {
    const { dir, passphrase, files } = withLostFolder(id);
    const tab = await open();
    // Only Chromium's protocol can hand a folder to a page.
    if (browser === "chromium") await tab.pick([dir], "input[webkitdirectory]");
    else await tab.pick([zip(readTree(dir), [])]);
    await tab.submit(passphrase);
    await tab.opened();
    await tab.see("Folders that have lost their name or their place: 1");
    await tab.see("cannot be noticed");

    await tab.click("Lost and found");
    await tab.select("pier.gif");
    await tab.click("Preview");
    await tab.until(() => tab.page.evaluate(() => document.querySelector("img")?.naturalWidth === 8), "the picture");

    const saved = unzipped((await tab.download(() => tab.click("Save all files"))).file);
    assert.deepEqual(saved, files);
  });
}

inOneBrowser("starts with the files, shows a link as text, and tells of a hole once it is saved", async (open) => {
  const tab = await (await open()).open(testVault("gocryptfs/zipped"));
  await tab.select("disk.img");
  await tab.download(() => tab.click("Save"));
  await tab.see("disk.img has 8192 bytes of zeros that nothing confirms");
  await tab.click("Close");
  await tab.click("Entries");
  await tab.see("../passwords.csv");
});
