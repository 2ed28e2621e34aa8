// There is always a way back, a click counts once, and a lock leaves nothing.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { inBrowsers, inBrowsersIfDeep, inOneBrowser } from "../../test/support/browsers.js";
import { sevenZip } from "../../test/support/lockers.js";
import { NATIVE, SAMPLE, must, scratch, testVault } from "../../test/support/project.js";

const INNER = testVault("kdb/aes");
const letters = Array.from({ length: 60 }, (_, i) => [`tax ${10 + i}.txt`, "paid"]);
const files = { ...Object.fromEntries(letters), "tax 55.kdb": fs.readFileSync(INNER.paths[0]), "will.txt": "Wren" };
const OUTER = { paths: [sevenZip(files, ["-mem=AES256", "-pouter"])], passphrase: "outer" };

inBrowsers("goes back one step with the browser's Back, and leaves only from the first", async (open) => {
  const tab = await open();
  await tab.dropFiles([...INNER.paths, ...SAMPLE.paths]);
  await tab.click("APM vault");
  await tab.submit(SAMPLE.passphrase);
  await tab.click("Export or print");
  await tab.back();
  await tab.page.waitForFunction(() => !document.querySelector("dialog"));
  await tab.click("Show Password");
  await tab.see("t7#Kq9");
  await tab.back();
  await tab.see("Which vault?");
  assert.doesNotMatch(await tab.dom(), /t7#Kq9|example\.com/);
  await tab.back();
  await tab.click("Back to your vaults");
  await tab.click("KeePass 1 vault");
  await tab.back();
  await tab.see("There are 2 here");
});

// Only Chromium's new tab has a page before this one.
inBrowsersIfDeep(
  "lets the browser's Back leave the page from its first step",
  async (open) => {
    const tab = await open();
    await tab.dropFiles(SAMPLE.paths);
    await tab.see("Unlock your vault");
    await tab.back();
    await tab.see("Drop your vault");
    await tab.page.evaluate(() => history.back());
    await tab.until(() => tab.page.url() === "about:blank", "the page before");
    await tab.page.goForward();
  },
  ["chromium"],
);

inBrowsersIfDeep("keeps the search and the place while the user is in an inner vault", async (open) => {
  const tab = await (await open()).open(OUTER);
  const place = () => tab.page.$eval(".list", (list) => list.scrollTop);
  await tab.page.type("input[type=search]", "tax");
  await tab.see("61 files");
  await tab.page.$eval(".list", (list) => (list.scrollTop = 2400));
  await tab.select("tax 55.kdb");
  const before = await place();
  await tab.click("Open this vault");
  await tab.submit(INNER.passphrase);
  await tab.see("KeePass 1 vault", ".reader h1");
  await tab.back();
  await tab.see("tax 55.kdb", "[aria-selected=true]");
  await tab.see("tax 55.kdb", ".detail h2");
  await tab.see("61 files");
  assert.deepEqual([await tab.page.$eval("input[type=search]", ({ value }) => value), await place()], ["tax", before]);
  assert.ok(before > 2000);
  await tab.select("tax 56.txt");
});

/** Counts the page's downloads, and lets none start. */
function countSaves() {
  window.saves = 0;
  HTMLAnchorElement.prototype.click = () => window.saves++;
}

// WebKit's driver cannot double-click.
inBrowsersIfDeep(
  "saves once and enters once, for a quick or a slow double click",
  async (open) => {
    const tab = await (await open({ prelude: countSaves })).open(OUTER);
    const isIdle = () => tab.page.waitForFunction(() => !document.querySelector("[aria-busy=true]"));
    const clickTwice = async (label, between) => {
      await isIdle();
      const control = await tab.page.waitForSelector(`[aria-label="${label}"]`, { visible: true });
      const clickAs = (detail) =>
        control.evaluate((e, detail) => e.dispatchEvent(new MouseEvent("click", { detail, bubbles: true })), detail);
      if (between)
        await clickAs(1)
          .then(between)
          .then(() => clickAs(2));
      else await control.click({ count: 2 });
      await isIdle();
    };
    await tab.page.type("input[type=search]", "kdb");
    await tab.see("tax 55.kdb", ".detail h2");
    await clickTwice("Save tax 55.kdb");
    await clickTwice("Save tax 55.kdb", isIdle);
    assert.equal(await tab.page.evaluate(() => window.saves), 2);

    await clickTwice("Open this vault: tax 55.kdb");
    await tab.see("Unlock your vault");
    await tab.click("Back to files.zip");
    await tab.see("Open another vault");
    assert.equal(await tab.page.$("dialog"), null);
  },
  ["chromium", "firefox"],
);

inOneBrowser("locks from the print view, and forgets a clock correction", async (open) => {
  const tab = await (await open()).open(SAMPLE);
  const askOfClock = async () => {
    await tab.select("Email, second step");
    await tab.click("Is the clock wrong?");
  };
  await askOfClock();
  await tab.page.type("input[type=number]", "90");
  await tab.see("With your correction");
  await tab.click("Export or print");
  await tab.click("Print view");
  await tab.click("Export");
  await tab.see("Recovered entries");
  await tab.click("Lock");
  await tab.see("Locked.");
  assert.doesNotMatch(await tab.dom(), /t7#Kq9|Recovered entries/);
  await tab.submit(SAMPLE.passphrase);
  await askOfClock();
  assert.doesNotMatch(await tab.text(), /With your correction/);
});

inBrowsers(
  "shows a kit's note first at phone width, and still takes typing",
  async (open) => {
    const kit = path.join(scratch(), "kit.html");
    must(NATIVE, ["pack", "--note", "Call Marta first.\n".repeat(30), kit, ...SAMPLE.paths]);
    const tab = await open({ file: kit });
    await tab.page.setViewport({ width: 360, height: 640 });
    await tab.page.reload();
    await tab.see("Call Marta", ".kit-note");
    const top = await tab.page.$eval(".kit-note", (note) => note.getBoundingClientRect().top);
    assert.ok(top > 0 && top < 320, `the note starts at ${top}`);
    await tab.submit(SAMPLE.passphrase);
    await tab.opened();
  },
  ["chromium", "firefox"],
);

inOneBrowser("says how long near misses may take, and offers to look for damage at once", async (open) => {
  const tab = await open();
  await tab.dropFiles(testVault("kdbx/v40-argon2d-aes").paths);
  await tab.submit("not the passphrase");
  await tab.see("Going by the last try");
  await tab.see("Look for damage", "button");
});
