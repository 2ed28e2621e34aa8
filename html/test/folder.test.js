// Saving into a folder, which only Chromium can, and which must never touch what is there.
import assert from "node:assert/strict";
import crypto from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { inBrowsers } from "../../test/support/browsers.js";
import { startDisplay } from "../../test/support/display.js";
import { BROWSERS, launch } from "../../test/support/launch.js";
import { createVault, hashTree, sha256 } from "../../test/support/project.js";
import { pickFolderByKeyboard } from "../../test/support/real-picker.js";
import { standInPickers } from "../../test/support/stand-in-pickers.js";
import { withTabs } from "../../test/support/tab.js";

const CHROMIUM = ["chromium"];
const MINE = { "Rescate/mine.txt": sha256("mine"), "backup.tar.enc": sha256("mine") };

// What each file is called in the vault, and what it must be saved as.
const NAMES = {
  "a.txt": "a.txt",
  "b-link.url": "b-link.url_",
  "b-link.url_": "b-link (2).url_",
  "big.bin": "big.bin",
  "c.lnk/inside.txt": "c.lnk_/inside.txt",
  "papers/año 金.txt": "papers/año 金.txt",
  "papers/family 👩‍👧.txt": "papers/_family____.txt",
  "papers/thumbs.db": "papers/_thumbs.db",
  "z.txt": "z.txt",
  "~$draft.doc": "_~$draft.doc",
};
const content = Object.fromEntries(Object.keys(NAMES).map((name) => [name, name]));
content["big.bin"] = crypto.randomBytes(17_000_000);
const vault = { paths: [createVault("dvault", content, "p")], passphrase: "p" };

function savedIn(folder, names = Object.keys(NAMES)) {
  return Object.fromEntries(names.map((name) => [`${folder}/${NAMES[name]}`, sha256(content[name])]));
}

const disk = (tab) => tab.page.evaluate(() => window.disk());
const openVault = async (open) => (await open({ prelude: standInPickers })).open(vault);

async function saveAllInFolder(tab) {
  await tab.click("Save all files");
  await tab.see("The browser refuses Downloads, Documents, Desktop");
  await tab.click("In a folder");
}

async function assertRenamesAreListed(tab) {
  const listed = await tab.page.$$eval("dialog .notes li", (items) =>
    items.map((item) => item.innerText.split(",")[0]),
  );
  const renamed = Object.entries(NAMES).filter(([name, saved]) => name !== saved);
  assert.deepEqual(
    listed,
    renamed.map(([name, saved]) => `${name} was saved as ${saved}`),
  );
}

test(
  "chromium: the real picker, on the vault's own folder, gets every file and changes nothing",
  { skip: !BROWSERS.includes("chromium") },
  async (t) => {
    const [dir, display] = [path.dirname(vault.paths[0]), await startDisplay()];
    const [before, rig] = [hashTree(dir), await launch("chromium", { display })];
    t.after(() => rig.browser.close().finally(display.close));
    await withTabs(rig, async (open) => {
      const tab = await (await open()).open(vault);
      await saveAllInFolder(tab);
      await pickFolderByKeyboard(tab, display, dir, () => fs.existsSync(path.join(dir, "rescate")));
      await tab.see("Saved rescate");
      assert.deepEqual(hashTree(dir), { ...before, ...savedIn("rescate") });
      await assertRenamesAreListed(tab);
    });
  },
);

inBrowsers(
  "makes a new folder, renames and lists what is refused, and does not lock meanwhile",
  async (open) => {
    const tab = await openVault(open);
    await tab.page.evaluate(() => {
      const now = Date.now;
      window.onWrite = () => {
        window.onWrite = undefined;
        Date.now = () => now() + 3_600_000;
        return new Promise((resolve) => setTimeout(resolve, 1500));
      };
    });
    await saveAllInFolder(tab);
    await tab.see("Saved rescate (2)");
    assert.deepEqual(await disk(tab), { ...MINE, ...savedIn("rescate (2)") });
    await assertRenamesAreListed(tab);
  },
  CHROMIUM,
);

inBrowsers(
  "goes on past a file that the browser blocks",
  async (open) => {
    const tab = await openVault(open);
    await tab.page.evaluate(() => {
      window.onClose = async (name) => {
        if (name === "a.txt") throw new DOMException("Blocked by Safe Browsing.", "AbortError");
      };
    });
    await saveAllInFolder(tab);
    await tab.see("1 of 10 files were not saved");
    await tab.see("The browser would not keep this file (Blocked by Safe Browsing.)");
    assert.deepEqual(await disk(tab), { ...MINE, ...savedIn("rescate (2)", Object.keys(NAMES).slice(1)) });
  },
  CHROMIUM,
);

inBrowsers(
  "keeps only whole files of a save that is cancelled or fills the disk, and says so",
  async (open) => {
    const tab = await openVault(open);
    await tab.page.evaluate(() => {
      window.onWrite = () => Promise.reject(new DOMException("No room", "QuotaExceededError"));
    });
    await saveAllInFolder(tab);
    await tab.see("rescate (2) could not be written: No room");
    assert.deepEqual(await disk(tab), MINE);
    await tab.click("Close");

    await tab.page.evaluate(() => {
      const held = new Promise((resolve) => (window.release = resolve));
      window.onWrite = (name) => (name === "big.bin" ? ((window.reached = true), held) : undefined);
    });
    await saveAllInFolder(tab);
    await tab.page.waitForFunction(() => window.reached);
    await tab.click("Cancel");
    await tab.page.evaluate(() => window.release());
    await tab.see("The folder rescate (2) is not complete. Files that are in it, each one whole: 3.");
    assert.deepEqual(await disk(tab), { ...MINE, ...savedIn("rescate (2)", Object.keys(NAMES).slice(0, 3)) });
  },
  CHROMIUM,
);

inBrowsers(
  "saves one very large file in a new folder, though the picked one has a file of its name",
  async (open) => {
    const huge = Buffer.alloc(256 << 20, "rescate");
    const paths = [createVault("dvault", { "backup.tar.enc": huge }, "p")];
    const tab = await (await open({ prelude: standInPickers })).open({ paths, passphrase: "p" });
    await tab.click("Save backup.tar.enc");
    await tab.click("In a folder");
    await tab.see("Saved rescate (2)/backup.tar.enc");
    assert.deepEqual(await disk(tab), { ...MINE, "rescate (2)/backup.tar.enc": sha256(huge) });
  },
  CHROMIUM,
);

inBrowsers(
  "does not call a file saved that reads back with another size",
  async (open) => {
    const tab = await openVault(open);
    await tab.page.evaluate(() => (window.onClose = async (name) => name === "a.txt" && "lose"));
    await saveAllInFolder(tab);
    await tab.see("a.txt did not read back as it was written");
    assert.deepEqual(await disk(tab), MINE);
  },
  CHROMIUM,
);

inBrowsers(
  "refuses to save into the folder that a vault of several files is made of",
  async (open) => {
    const dir = createVault("fordan", { "big.bin": content["big.bin"] }, "p");
    const tab = await open({ prelude: standInPickers });
    await tab.pick([dir], "input[webkitdirectory]");
    await tab.submit("p");
    await tab.opened();
    await tab.page.evaluate(() => {
      const keys = () => ["blobs", "vault.fvh", "vault.fvm"];
      window.showDirectoryPicker = async () => ({ name: "fordan", keys });
    });
    await saveAllInFolder(tab);
    await tab.see("fordan is in the folder of the vault");
  },
  CHROMIUM,
);
