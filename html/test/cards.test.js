// Kits with cards for the family, and what a kit says of its age.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { inBrowsers, inBrowsersIfDeep, inOneBrowser } from "../../test/support/browsers.js";
import { cardsOnScreen, fillIn, giveCard, stickWithCards } from "../../test/support/cards.js";
import { decodeQr } from "../../test/support/codes.js";
import {
  NATIVE,
  ROOT,
  SAMPLE,
  must,
  openJson,
  scratch,
  scratchFile,
  sha256,
  testVault,
} from "../../test/support/project.js";

const [keepass, withKeyFile] = [testVault("kdbx/v31-everyday"), testVault("kdbx/v40-aeskdf-keyfile-32-bytes")];
const WANT_CARDS = "Print cards, so that my family can open it without the passphrase";
const family = stickWithCards(SAMPLE, keepass);
const chooseVault = (tab, place) => tab.page.$$eval(".choices button", (all, at) => all[at].click(), place);

inBrowsersIfDeep("makes a kit with cards, which each pair opens and no single card does", async (open) => {
  let tab = await (await open()).open(SAMPLE);
  await tab.click("Make my own kit");
  await tab.click(WANT_CARDS);
  await tab.see("can open it at any time");
  await fillIn(tab, ".kit-option label.field input", "<b>Ana</b>");
  const kit = await tab.download(() => tab.click("Save my kit"));
  await tab.click("Close");
  const cards = await cardsOnScreen(tab);
  await tab.see("<b>Ana</b>", ".family-card .holder");
  assert.equal(await decodeQr(tab, ".family-card"), cards[0]);
  assert.deepEqual([cards.length, cards.filter((card) => kit.data.includes(card.slice(-40)))], [3, []]);

  await tab.click("Finish");
  await tab.click("Type cards back");
  await giveCard(tab, cards[2]);
  await tab.see("More cards needed: 1");
  await giveCard(tab, cards[0]);
  await tab.see("Those cards work");
  await tab.click("Finish");
  assert.ok(!(await tab.dom()).includes("family-card"));

  tab = await open({ file: kit.file });
  for (const [i, card] of cards.entries()) {
    await tab.click("I have cards");
    await giveCard(tab, card);
    await tab.see(`Card ${i + 1} is right. More cards needed: 1`);
    await giveCard(tab, card);
    await tab.see("given already");
    assert.equal(await tab.page.$(".reader"), null);
    await giveCard(tab, cards[(i + 1) % 3]);
    await tab.opened();
    await tab.click("Lock");
  }
});

inOneBrowser("takes four letters of a word, points at a wrong word, and notices another set", async (open) => {
  const tab = await open({ file: family.page });
  const words = family.cards[0].split(" ");
  await tab.click("I have cards");
  await giveCard(tab, words.with(8, words[8] === "acid" ? "zero" : "acid").join(" "));
  await tab.see("Word 9 does not fit");
  await tab.page.waitForSelector(".word-slots .unknown:nth-child(9)");
  const other = stickWithCards(SAMPLE).cards[0];
  await giveCard(tab, other);
  await tab.see("from another set");
  await giveCard(tab, words.map((word) => word.slice(0, 4).toUpperCase()).join("\n"));
  await tab.see("More cards needed: 1");
});

inOneBrowser("opens every vault with the cards, and forgets them when it is left alone", async (open) => {
  const tab = await open({ file: family.page });
  await tab.click("I have cards");
  await giveCard(tab, family.cards.slice(1).join("\n"));
  for (const place of [0, 1]) {
    await tab.see("The cards are right");
    await chooseVault(tab, place);
    await tab.opened();
    await tab.click("Open another vault");
  }
  await tab.see("The cards are right");
  await tab.page.evaluate(() => {
    const now = Date.now;
    Date.now = () => now() + 301_000;
  });
  await tab.see("Locked after five minutes");
  await tab.see("I have cards");
});

inOneBrowser("runs the drill with cards", async (open) => {
  const { page, cards } = stickWithCards(SAMPLE);
  const tab = await open({ file: page });
  await tab.click("Check it, make a kit, and more");
  await tab.click("Yearly drill: check every byte of the vault, and show no secret");
  await tab.click("I have cards");
  await giveCard(tab, cards.slice(1).join(" "));
  await tab.see("The drill passed");
});

inOneBrowser("seals a key file and locks documents, and makes nothing of a wrong passphrase", async (open) => {
  const tab = await open();
  const plain = scratchFile("codes.txt", "otpauth://totp/Bank:me?secret=GEZDGNBVGY3TQOJQ\n");
  await tab.pick([...withKeyFile.paths, plain, scratchFile("will.pdf", "%PDF-1.7 my last will")]);
  await tab.click("Make my own kit");
  await tab.click("Lock what is not encrypted, and take it too");
  await tab.click(WANT_CARDS);
  for (const [nth, text] of ["a long passphrase", "a long passphrase", withKeyFile.passphrase].entries())
    await fillIn(tab, "dialog input[type=password]", text, nth);
  await tab.click("Save my kit");
  await tab.see("no kit and no cards were made");
  await tab.page.keyboard.press("Escape");
  await tab.pick([withKeyFile.keyFile], "dialog .key-file input");
  const kit = await tab.download(() => tab.click("Save my kit"));
  const cards = (await cardsOnScreen(tab)).slice(1).join("\n");
  const report = must(NATIVE, ["verify", "--passphrase-file", "-", kit.file], { input: cards });
  assert.equal(report.match(/all of it is authentic/g).length, 3, report);
  assert.equal(openJson([kit.file], "a long passphrase", ["--vault", "age"]).files.length, 1);
});

inOneBrowser("a kit that is made from a kit keeps its cards", async (open) => {
  const tab = await open({ file: family.page });
  await tab.click("Make my own kit");
  const kit = await tab.download(() => tab.click("Save my kit"));
  await tab.see("stay valid");
  must(NATIVE, ["verify", "--passphrase-file", "-", kit.file], { input: family.cards.join("\n") });
});

inOneBrowser("says that the page's copy has rotted, and that the stick has another", async (open) => {
  const kit = path.join(scratch(), "kit.html");
  must(NATIVE, ["pack", kit, ...keepass.paths]);
  const bytes = fs.readFileSync(kit);
  const at = bytes.lastIndexOf("\nend ") - 300;
  bytes[at] = bytes[at] === 65 ? 66 : 65;
  const tab = await open({ file: scratchFile("kit.html", bytes) });
  await tab.submit(keepass.passphrase);
  await tab.see("a second time, in the folder “vaults”");
});

inOneBrowser("shows a kit's dates, and says plainly when it is over a year old", async (open) => {
  const [file, kit] = [scratchFile("vault.dat", fs.readFileSync(SAMPLE.paths[0])), path.join(scratch(), "kit.html")];
  fs.utimesSync(file, new Date(), new Date(2019, 4, 4, 12));
  must(NATIVE, ["pack", kit, file]);
  let tab = await open({ file: kit });
  await tab.see("last saved 2019-05-04");
  await tab.see("This kit was made on 20");
  assert.doesNotMatch(await tab.text(), /over a year/);

  tab = await open();
  await tab.pick([scratchFile("old.html", fs.readFileSync(path.join(ROOT, "testdata/golden/kit-v1.html")))]);
  await tab.see("does not say when it was made");
  await (await open({ file: madeLongAgo(kit) })).see("2017-07-14, which is over a year ago");
});

/** Copies a kit with another date in its index, and the index's hash to match. */
function madeLongAgo(kit) {
  const dated = fs.readFileSync(kit, "latin1").replace(/\nmade \d+\n/, "\nmade 1500030000\n");
  const hashed = dated.replace(
    /\n(RESCATE-KIT 1\ncode [^]*?\n)index \w+/,
    (_, index) => `\n${index}index ${sha256(index)}`,
  );
  return scratchFile("kit.html", Buffer.from(hashed, "latin1"));
}

inBrowsers(
  "the page of a stick that is too large for a kit shows its note, and asks for the folder",
  async (open) => {
    const [dir, large] = [
      scratch(),
      scratchFile("large.lbox", fs.readFileSync(testVault("dvault/small-pages").paths[0])),
    ];
    fs.truncateSync(large, 257 << 20);
    must(NATIVE, ["stick", "--note", "Ask Marta", dir, large, ...SAMPLE.paths]);
    const tab = await open({ file: path.join(dir, "RESCATE_OFFLINE.html") });
    await tab.see("Ask Marta", ".kit-note");
    await tab.see("in the folder “vaults”");
    await tab.pick([path.join(dir, "vaults")], "input[webkitdirectory]");
    await tab.see("Which vault?");
    await tab.see("Ask Marta", ".kit-note");
    fs.rmSync(dir, { recursive: true });
  },
  ["chromium"],
);
