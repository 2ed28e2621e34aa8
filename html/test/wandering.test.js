// Seeded walks of drops, unlocks, locks and Back. No file that was given is forgotten, and no secret outlives a lock.
import assert from "node:assert/strict";
import fs from "node:fs";
import { basename } from "node:path";
import { inOneBrowser } from "../../test/support/browsers.js";
import { PICTURE, noise } from "../../test/support/household.js";
import { gpg } from "../../test/support/lockers.js";
import { scratchFile } from "../../test/support/project.js";
import { IS_DEEP } from "../../test/support/suite.js";
import { bitwarden } from "../../test/support/vaults.js";

const SEEDS = process.env.RESCATE_SEED ? [process.env.RESCATE_SEED] : IS_DEEP ? ["1", "2", "3", "4", "5"] : ["1"];
const MOVES = 40;
const PASSPHRASE = "p"; // that of every export
const SECRET = /heron-\d/;

/** Each has a size of its own, by which the list tells those of one name apart. */
function exportOf(number) {
  const items = [{ id: "1", type: 2, name: `heron-${number}`, notes: noise(400 * number).toString("hex") }];
  return fs.readFileSync(bitwarden({ encrypted: false, folders: [], items }).paths[0]);
}

const VAULTS = [
  scratchFile("mine.json", exportOf(1)),
  scratchFile("mine.json", exportOf(2)),
  scratchFile("work.json", exportOf(3)),
  gpg("inner.json", exportOf(6), PASSPHRASE),
];
const OTHERS = [scratchFile("garden.gif", PICTURE), scratchFile("mine.json", "A shopping list")];

/** Notes each worker that has been given a passphrase, until it ends. */
function watchSecrets() {
  window.workersWithSecrets = new Set();
  const { postMessage, terminate } = Worker.prototype;
  Worker.prototype.postMessage = function (message, transfer) {
    if (message.op === "unlock") window.workersWithSecrets.add(this);
    postMessage.call(this, message, transfer);
  };
  Worker.prototype.terminate = function () {
    window.workersWithSecrets.delete(this);
    terminate.call(this);
  };
}

/** Waits until the page is at rest, closes what it has to say, and tells where it is. */
async function whereIs(tab) {
  const look = () => {
    if (document.querySelector("[aria-busy=true], .progress") || !document.querySelector("#main h1")) return undefined;
    const labels = [...document.querySelectorAll("#main button")].map((button) => button.innerText);
    return {
      step: document.querySelector(".choices") ? "list" : ["", "choose", "unlock", "read"][document.body.dataset.step],
      isInner: labels.some((label) => /^Back to .*\.gpg$/.test(label)),
      hasDialog: Boolean(document.querySelector("dialog")),
      labels,
    };
  };
  const where = await tab.until(() => tab.page.evaluate(look), "the page to rest");
  if (where.hasDialog) await tab.click("Close");
  return where.hasDialog ? whereIs(tab) : where;
}

function movesFrom({ step, labels }, tab, given, pick) {
  const drop = async (files) => {
    for (const file of files) if (VAULTS.includes(file)) given.add(file);
    await tab.dropFiles(files);
  };
  // Chromium renames the second of two dropped files of one name.
  const withAnother = (file) => [file, pick([...VAULTS, ...OTHERS].filter((f) => basename(f) !== basename(file)))];
  const unlock = async () => {
    await tab.page.$eval("form input", (input) => (input.focus(), input.select()));
    await tab.submit(PASSPHRASE);
    await tab.page.waitForSelector(".reader");
  };
  const choose = async () => {
    const place = pick([...given].map((_, i) => i + 1));
    await (await tab.page.$(`.choices li:nth-child(${place}) button`)).click();
  };
  const clicks = labels.filter((label) => /^(Lock|Open .* vault|Choose another vault|Back to .*vaults)$/.test(label));
  return [
    ["drop a vault", () => drop([pick(VAULTS)])],
    ["drop two files", () => drop(withAnother(pick(VAULTS)))],
    ["drop no vault", () => drop([pick(OTHERS)])],
    ...Array(step === "choose" ? 0 : 2).fill(["Back", () => tab.back()]),
    ...Array(step === "unlock" ? 6 : 0).fill(["unlock", unlock]),
    ...Array(step === "list" ? 4 : 0).fill(["choose a vault", choose]),
    ...clicks.flatMap((label) => Array(2).fill([label, () => tab.click(label)])),
  ];
}

async function assertNoSecret(tab, walk) {
  assert.doesNotMatch(await tab.dom(), SECRET, walk);
  assert.equal(await tab.page.evaluate(() => window.workersWithSecrets.size), 0, walk);
}

async function assertAllListed(tab, given, walk) {
  const lines = await tab.page.$$eval(".choices .vault", (all) => all.map((line) => line.innerText));
  const inKB = (file) => Number((fs.statSync(file).size / 1000).toFixed(1));
  const listed = lines.map((line) => Number(line.match(/([\d.]+)\skB/)[1]));
  assert.deepEqual(listed.sort(), [...given].map(inKB).sort(), walk);
}

for (const seed of SEEDS) {
  inOneBrowser(`forgets no file and keeps no secret, on walk ${seed}`, async (open) => {
    const [tab, given, made] = [await open({ prelude: watchSecrets }), new Set(), []];
    const dice = noise(4 * MOVES, seed).values();
    const pick = (list) => list[dice.next().value % list.length];
    let where = await whereIs(tab);
    const move = async ([name, make]) => {
      made.push(name);
      await make();
      where = await whereIs(tab);
      if (where.step !== "read" && !where.isInner) await assertNoSecret(tab, made.join(", "));
      if (where.step === "list") await assertAllListed(tab, given, made.join(", "));
    };
    while (made.length < MOVES) await move(pick(movesFrom(where, tab, given, pick)));

    assert.ok(given.size > 1 && made.includes("unlock"), made.join(", "));
    if (where.step === "choose") await move(["to the list", () => tab.click("Back to your vaults")]);
    while (where.step !== "list") await move(["Back", () => tab.back()]);
  });
}
