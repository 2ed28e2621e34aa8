// A half-remembered passphrase.
import assert from "node:assert/strict";
import { inBrowsers, inOneBrowser } from "../../test/support/browsers.js";
import { scratchFile } from "../../test/support/project.js";
import { apm } from "../../test/support/vaults.js";

const RIGHT = "olive-tiger-lamp-1987";
const CONTENT = { entries: [{ account: "Bank", password: "heron" }] };
const POSITION = ".remembered input";

const position = (tab) => tab.page.$eval(POSITION, (input) => input.valueAsNumber || 0);

async function tabWithLines(open, cost, lines) {
  const tab = await open();
  await tab.pick([scratchFile("vault.dat", await apm(CONTENT, RIGHT, cost))]);
  await tab.click("I only half remember it");
  await tab.page.keyboard.type(lines);
  return tab;
}

inBrowsers("finds a half-remembered passphrase, and shows it only on request", async (open) => {
  const tab = await tabWithLines(open, {}, "olive tiger lamp 1987");
  await tab.click("Try these");
  await tab.see("other separators");
  await tab.see("Bank", ".list");
  assert.doesNotMatch(await tab.dom(), /olive/);
  await tab.click("Show the right passphrase");
  await tab.see(RIGHT);
});

inOneBrowser("shows the cost of a search first, stops it, and goes on from there", async (open) => {
  const tab = await tabWithLines(open, { kib: 32 << 10, passes: 2 }, "olive-tiger-lmap-1987");
  await tab.click("Try these");
  await tab.see("Tries in all");
  await tab.see("this computer needs");
  await tab.assertAccessible("the cost of a search");
  const sampled = await position(tab);
  for (const start of ["Start", "Go on"]) {
    const before = await position(tab);
    await tab.click(start);
    await tab.until(async () => (await position(tab)) > before, "more tries");
    await tab.click("Cancel");
    await tab.see(`Stopped after`);
    await tab.see(`Stopped after ${await position(tab)} of`);
  }
  assert.ok(sampled > 0);

  await tab.page.focus(".remembered textarea");
  await tab.page.keyboard.type(`\n${RIGHT}`);
  assert.equal(await position(tab), 0);
  await tab.click("Try these");
  await tab.see("from line 2 of what you remember");
});

inOneBrowser("says that there is no line, and goes back to one passphrase", async (open) => {
  const tab = await tabWithLines(open, {}, " ");
  await tab.click("Try these");
  await tab.see("There is no line to try");
  await tab.click("Type one passphrase instead");
  await tab.submit(RIGHT);
  await tab.opened();
});

inOneBrowser("keeps a position that is typed before the lines", async (open) => {
  const tab = await tabWithLines(open, {}, "");
  await tab.page.type(POSITION, "500");
  await tab.page.type(".remembered textarea", "one two");
  assert.equal(await position(tab), 500);
});

inOneBrowser("shows the passphrase that it has found for a vault that is damaged", async (open) => {
  const vault = await apm(CONTENT, RIGHT);
  const tab = await open();
  await tab.pick([scratchFile("vault.dat", vault.fill(7, vault.length - 80, vault.length - 60))]);
  await tab.click("I only half remember it");
  await tab.page.keyboard.type(`${RIGHT}!`);
  await tab.click("Try these");
  await tab.see("is damaged");
  await tab.click("Show the right passphrase");
  await tab.see(RIGHT, ".notice.good");
});
