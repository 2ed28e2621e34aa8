// Codes from pictures, from a typed key, and from the page's own screen and paper.
import assert from "node:assert/strict";
import fs from "node:fs";
import { inBrowsers, inBrowsersIfDeep, inOneBrowser } from "../../test/support/browsers.js";
import { codesJson, listOf, oathtool } from "../../test/support/codes.js";
import { linkOf, madeUpAccounts, qrencode, secretsOf, transferPictures } from "../../test/support/pictures.js";
import { SAMPLE, openJson, scratchFile, testVault } from "../../test/support/project.js";

const START = 1_700_000_010;
const ACCOUNTS = madeUpAccounts(24);
const PARTS = transferPictures(ACCOUNTS);
const MENU = qrencode("menu.png", "https://example.com/menu");
const BOX = "details input[type=password]";

function stopTheClock() {
  window.seconds = 1_700_000_010;
  Date.now = () => window.seconds * 1000 + 900;
}

const seeCode = (tab, code, within) =>
  tab.until(
    () => tab.page.$$eval(`${within} .code`, (all, code) => all.some((e) => e.textContent === code), code),
    `the code ${code}`,
  );

inBrowsersIfDeep("pictures that are dropped one by one make one vault, which names what it lacks", async (open) => {
  const tab = await open();
  await tab.dropFiles([PARTS[1]]);
  await tab.see("lacks number 1, 3", ".reader");
  await tab.dropFiles([MENU]);
  await tab.see("holds no account", "dialog");
  await tab.see("It was not added", "dialog");
  await tab.click("Close");
  await tab.dropFiles([PARTS[0], PARTS[2]]);
  await tab.see("part-2.png: 1; part-1.png: 1; part-3.png: 1", ".reader");
  await tab.see("24 ", ".browser");
  assert.doesNotMatch(await tab.text(), /lacks/);
  await tab.dropFiles([PARTS[0]]);
  await tab.see("You have given that already");
});

inOneBrowser("beside an open vault, a picture with no account changes nothing, and others open apart", async (open) => {
  const tab = await (await open()).open(SAMPLE);
  await tab.select("Letter");
  await tab.dropFiles([MENU]);
  await tab.see("It was not added", "dialog");
  await tab.click("Close");
  await tab.see("Letter", ".detail h2");

  await tab.dropFiles([PARTS[0]]);
  await tab.see("lacks number 2, 3", ".reader");
  await tab.dropFiles([PARTS[2]]);
  await tab.see("lacks number 2.", ".reader");
  await tab.click("Open another vault");
  await tab.click("Back to your vaults");
  await tab.see("APM vault");
});

inOneBrowser(
  "a picture stays a key file where one is wanted, and a vault that displaces pictures says so",
  async (open) => {
    const tab = await (await open()).open({ paths: [PARTS[0]], passphrase: "" });
    await tab.dropFiles(testVault("kdbx/v40-aeskdf-keyfile-32-bytes").paths);
    await tab.see("are no longer listed");
    await tab.dropFiles([PARTS[1]]);
    await tab.see("part-2.png", "form");
  },
);

inOneBrowser("a long reading shows its progress, and can be cancelled", async (open) => {
  const large = fs.readFileSync(qrencode("large.png", linkOf(ACCOUNTS[0]), "--size=100"));
  const tab = await open();
  await tab.dropFiles(Array.from({ length: 32 }, (_, i) => scratchFile(`${i}.png`, large)));
  await tab.see("Looking for QR codes", "dialog");
  await tab.click("Cancel");
  await tab.see("Cancelled", "[role=alert]");
  await tab.open({ paths: [PARTS[0]], passphrase: "" });
});

// Under test, the clipboards of Firefox and WebKit give no picture back.
inBrowsers(
  "takes a picture from the clipboard",
  async (open) => {
    const tab = await open({ prelude: stopTheClock });
    await tab.see("Drop your vault");
    const copyOnKey = (bytes) => {
      const item = new ClipboardItem({ "image/png": new Blob([Uint8Array.from(bytes)], { type: "image/png" }) });
      addEventListener("keydown", () => (window.copied = navigator.clipboard.write([item])), { once: true });
    };
    await tab.page.evaluate(copyOnKey, [...fs.readFileSync(qrencode("a.png", linkOf(ACCOUNTS[0])))]);
    await tab.page.keyboard.press("End");
    await tab.page.evaluate(() => window.copied);
    await tab.paste();
    await seeCode(tab, oathtool(ACCOUNTS[0], START), ".reader");
    await tab.see("pasted-1.png: 1");
  },
  ["chromium"],
);

inBrowsersIfDeep(
  "a typed key and a pasted link show their codes at once, and are forgotten when left",
  async (open) => {
    const tab = await open({ prelude: stopTheClock });
    await tab.click("I have a setup key, a link or a QR code");
    await tab.page.waitForFunction(() => document.activeElement.matches("details input"));
    await tab.page.keyboard.type("jbsw Y3DP EHPK 3PXP");
    await seeCode(tab, oathtool({ secret: "JBSWY3DPEHPK3PXP" }, START), ".typed-codes");
    await tab.see("6 digits, every 30 seconds, SHA-1");
    await tab.page.evaluate(() => (window.seconds += 30));
    await seeCode(tab, oathtool({ secret: "JBSWY3DPEHPK3PXP" }, START + 30), ".typed-codes");
    await tab.page.keyboard.type("0");
    await tab.see("this has “0”");
    assert.equal(await tab.page.$(".typed-codes .code"), null);

    await tab.copy(`otpauth://totp/<b>Bank?secret=${ACCOUNTS[0].secret}&digits=8\n${linkOf(ACCOUNTS[1])}\n`);
    await tab.page.$eval(BOX, (input) => input.select());
    await tab.paste();
    await seeCode(tab, oathtool({ ...ACCOUNTS[0], digits: 8 }, START + 30), ".typed-codes");
    await seeCode(tab, oathtool(ACCOUNTS[1], START + 30), ".typed-codes");
    await tab.see("<b>Bank");
    assert.doesNotMatch(await tab.text(), /assumes/);

    await tab.page.evaluate(() => (window.seconds += 301));
    await tab.until(async () => !/Bank/.test(await tab.dom()), "the box to be emptied");
  },
);

const screenshot = async (tab, name, options) => scratchFile(name, await tab.page.screenshot(options));

inOneBrowser("screenshots of the page's own QR codes read back", async (open) => {
  const accounts = ACCOUNTS.slice(0, 12);
  const tab = await (await open()).open(listOf(accounts.map(linkOf)));
  await tab.select("Site 1");
  await tab.click("Move to a phone");
  await tab.page.waitForSelector("dialog .qr");
  assert.deepEqual(secretsOf(openJson([await screenshot(tab, "one.png")], "")), [accounts[0].secret]);
  await tab.click("Close");

  await tab.click("Move all to a phone");
  await tab.click("Google Authenticator’s transfer codes");
  await tab.see("1 of ", "dialog");
  const count = Number(/1 of (\d+)/.exec(await tab.text(".stepper"))[1]);
  const pictures = [];
  for (let step = 1; step <= count; step++) {
    await tab.see(`${step} of ${count}`, "dialog");
    pictures.push(await screenshot(tab, `${step}.png`));
    if (step < count) await tab.click("Next");
  }
  assert.deepEqual(secretsOf(openJson(pictures, "")), accounts.map(({ secret }) => secret).sort());
});

inOneBrowser("the print view reads back, with the same codes", async (open) => {
  const odd = [
    "otpauth://hotp/Door?secret=MRXW64RAONSWG4TF&counter=17",
    "otpauth://steam/Steam:thistle?secret=M5QW2ZLTEBZWKY3S",
    "otpauth://totp/Banco%20%C3%91?secret=MJQW42ZAONSWG4TF&algorithm=SHA256&digits=8&period=60",
  ];
  const original = listOf([...ACCOUNTS.slice(0, 7).map(linkOf), ...odd]);
  const tab = await (await open()).open(original);
  await tab.click("Export or print");
  await tab.click("Print view");
  await tab.click("Export");
  await tab.page.waitForSelector("#print .qr");
  if (tab.browserName === "chromium") await tab.page.emulateMediaType("print");
  const paper = { paths: [await screenshot(tab, "paper.png", { fullPage: true })], passphrase: "" };

  assert.deepEqual(secretsOf(openJson(paper.paths, "")), secretsOf(openJson(original.paths, "")));
  const { time, codes } = codesJson(paper);
  const shown = codes.map(({ code }) => code);
  assert.ok(shown.includes(oathtool({ secret: "MRXW64RAONSWG4TF", counter: 17 })));
  assert.ok(shown.includes(oathtool({ secret: "MJQW42ZAONSWG4TF", algorithm: "SHA256", digits: 8, period: 60 }, time)));
  assert.equal(shown.filter((code) => code.length === 5).length, 1);
  await (await (await open()).open(paper)).see("paper.png: 10");
});
