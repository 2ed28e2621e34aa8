// A vault of one-time codes: its rows, and moving them all to a phone.
import assert from "node:assert/strict";
import fs from "node:fs";
import { fromBase32 } from "../../test/support/authenticators.js";
import { inBrowsersIfDeep, inOneBrowser } from "../../test/support/browsers.js";
import { decodeQr, listOf, oathtool, readAegis, readTransferLink } from "../../test/support/codes.js";
import { scratchFile, testVault } from "../../test/support/project.js";

const MAIL = { secret: "NVQWS3BAONSWG4TFOQQDAMJSGM2DKNRX" };
const START = 1_700_000_010;

function stopTheClock() {
  window.seconds = 1_700_000_010;
  Date.now = () => window.seconds * 1000 + 900;
}

const rowTexts = (tab) => tab.page.$$eval("[role=row]", (rows) => rows.map((row) => row.innerText.split(/\s*\n\s*/)));

async function seeOnRow(tab, title, code) {
  const isThere = async () =>
    (await rowTexts(tab)).some((lines) => lines[0] === title && lines.join("").includes(code));
  await tab.until(isThere, `${code} beside ${title}`);
}

inBrowsersIfDeep("each row has its names, its live code and a button that copies it", async (open) => {
  const tab = await (await open({ prelude: stopTheClock })).open(testVault("aegis/not-encrypted"));
  await seeOnRow(tab, "Ember Mail", oathtool(MAIL, START));
  await seeOnRow(tab, "Harbor Door", oathtool({ secret: "MRXW64RAONSWG4TFOQQDIMRR", counter: 17 }));
  assert.deepEqual((await rowTexts(tab))[2].slice(0, 2), ["Harbor Door", "gate 4"]);

  await tab.page.evaluate(() => (window.seconds += 30));
  await seeOnRow(tab, "Ember Mail", oathtool(MAIL, START + 30));
  await tab.click("Copy the code of Ember Mail (wren@example.com)");
  await tab.see("Copied");
  assert.equal(await tab.clipboard(), oathtool(MAIL, START + 30));
  assert.ok(!(await tab.dom()).includes(MAIL.secret));
});

inOneBrowser("the keyboard reaches a row's code, and a corrected clock changes the rows too", async (open) => {
  const tab = await (await open({ prelude: stopTheClock })).open(testVault("otpauth/list"));
  await tab.page.keyboard.press("ArrowDown");
  await tab.page.keyboard.press("ArrowDown");
  await tab.see("Ember Mail", ".detail h2");
  await tab.page.keyboard.press("Tab");
  await tab.page.keyboard.press("Enter");
  await tab.see("Copied");
  assert.equal(await tab.clipboard(), oathtool(MAIL, START));

  await tab.click("Is the clock wrong?");
  await tab.page.focus(".detail input");
  await tab.page.keyboard.press("Delete");
  await tab.page.keyboard.type("600");
  const offset = await tab.page.$eval(".detail input", (input) => input.valueAsNumber);
  assert.ok(offset >= 600);
  await seeOnRow(tab, "Ember Mail", oathtool(MAIL, START + offset));
});

inOneBrowser("a kind with no code says why, and shows its secret", async (open) => {
  const tab = await (await open()).open(testVault("stratum/not-encrypted"));
  await tab.select("Jetty VPN");
  await tab.see("cannot make codes of the kind “mOTP”", ".detail");
  await tab.click("Show Secret");
  await tab.see("OZYG4IDTMVRXEZLU", ".detail");
});

async function scanAll(tab) {
  await tab.see("1 of ", "dialog");
  const count = Number(/1 of (\d+)/.exec(await tab.text(".stepper"))[1]);
  const texts = [await decodeQr(tab)];
  while (texts.length < count) {
    await tab.click("Next");
    await tab.see(`${texts.length + 1} of ${count}`, "dialog");
    texts.push(await decodeQr(tab));
  }
  return texts;
}

inBrowsersIfDeep("steps through one QR code for each account, and names the one that has none", async (open) => {
  const tab = await (await open()).open(testVault("andotp/not-encrypted"));
  await tab.click("Move all to a phone");
  await tab.click("One QR code for each account");
  const links = (await scanAll(tab)).map(decodeURIComponent);
  assert.deepEqual(links, [
    "otpauth://totp/Banco Ñ 銀行 🏦:w. hale?secret=MJQW42ZAONSWG4TFOQQDOOBZ&issuer=Banco Ñ 銀行 🏦&algorithm=SHA256&digits=8&period=30",
    `otpauth://totp/Ember Mail:wren@example.com?secret=${MAIL.secret}&issuer=Ember Mail&algorithm=SHA1&digits=6&period=30`,
    "otpauth://hotp/Harbor Door:gate 4?secret=MRXW64RAONSWG4TFOQQDIMRR&issuer=Harbor Door&algorithm=SHA1&counter=17&digits=6",
    "otpauth://steam/Steam:thistle85?secret=M5QW2ZLTEBZWKY3SMV2CAOBV&issuer=Steam&algorithm=SHA1&digits=5&period=30",
  ]);
  await tab.see("“Jetty VPN: ember6” is NOT included", "dialog");
  await tab.click("Previous");
  await tab.see("3 of 4", "dialog");
  assert.equal(decodeURIComponent(await decodeQr(tab)), links[2]);
});

inOneBrowser("shows Google's transfer codes in batches, and the accounts that they cannot carry", async (open) => {
  const carried = Array.from({ length: 23 }, (_, i) => ({
    secret: `JBSWY3DPEHPK3PX${"ABCDEFGHIJKLMNOPQRSTUVW"[i]}`,
    name: `ñ+${i}`,
    issuer: `Site ${10 + i}`,
    algorithm: ["SHA1", "SHA256", "SHA512"][i % 3],
    digits: i % 2 ? 8 : 6,
    kind: i % 5 ? "totp" : "hotp",
    counter: i % 5 ? undefined : 300 * i,
  }));
  const link = ({ kind, name, counter = "", ...rest }) =>
    `otpauth://${kind}/${encodeURIComponent(name)}?${new URLSearchParams({ ...rest, counter })}`;
  const others = ["totp/minute?period=60&", "totp/seven?digits=7&", "steam/steam?"];
  const vault = listOf([...carried.map(link), ...others.map((start) => `otpauth://${start}secret=JBSWY3DP`)]);
  const tab = await (await open()).open(vault);
  await tab.click("Move all to a phone");
  await tab.click("Google Authenticator’s transfer codes");

  await tab.page.waitForSelector("dialog .qr");
  const pixelsPerModule = await tab.page.$eval("dialog .qr", (qr) => qr.clientWidth / qr.viewBox.baseVal.width);
  assert.ok(pixelsPerModule >= 5, `a module has ${pixelsPerModule} pixels`);

  const batches = (await scanAll(tab)).map(readTransferLink);
  assert.deepEqual(
    batches.map(({ version, count, index, id }) => [version, count, index, id]),
    [0, 1, 2].map((index) => [1, 3, index, batches[0].id]),
  );
  assert.deepEqual(
    batches.flatMap(({ accounts }) => accounts),
    carried.map((account) => ({ ...account, secret: fromBase32(account.secret) })),
  );
  assert.match(await tab.text("dialog .notice"), /these 3 accounts:\s+minute\s+seven\s+steam/);
  await tab.click("Show their own QR codes, for another app");
  await tab.see("One QR code for each account", "dialog h2");
  assert.deepEqual(
    (await scanAll(tab)).map((text) => new URL(text).pathname),
    ["/minute", "/seven", "/steam"],
  );
});

inBrowsersIfDeep("exports a password manager's codes as an encrypted Aegis file", async (open) => {
  const tab = await (await open()).openSample();
  await tab.click("Move all to a phone");
  await tab.click("An encrypted Aegis file");
  await tab.page.focus("dialog input[type=password]");
  const { name, data } = await tab.download(() => tab.page.keyboard.type("new one\nnew one\n"));
  assert.deepEqual([name, readAegis(data, "new one").length], ["rescate-aegis.json", 1]);
  await tab.see("holds only one-time codes", "dialog");
});

inOneBrowser("a file that is not encrypted opens unasked, makes no kit, and stays closed once closed", async (open) => {
  const tab = await (await open()).open(testVault("protonauth/not-encrypted"));
  await tab.see("export.json is NOT encrypted");
  await tab.click("Make my own kit");
  await tab.click("Make an encrypted export");
  await tab.see("New passphrase", "dialog");
  await tab.click("Cancel");
  await tab.click("Lock");
  await tab.see("Closed.");
  assert.ok(!(await tab.dom()).includes("Ember Mail"));
  await tab.click("Open");
  await tab.see("Ember Mail");
});

inOneBrowser("damage with no authentication is salvaged, and no repair is offered", async (open) => {
  const { paths, passphrase } = testVault("stratum/older");
  const tab = await open();
  await tab.pick([scratchFile("a.authpro", fs.readFileSync(paths[0]).fill(0, 400, 420))]);
  await tab.submit(passphrase);
  await tab.see("Salvage it");
  assert.doesNotMatch(await tab.text(), /repair|two can make/i);
  await tab.click("Salvage it");
  await tab.opened();
  await tab.see("Unverified", ".list");
});

inOneBrowser("a guess takes the name of the format that opens it", async (open) => {
  const { paths, passphrase } = testVault("andotp/old-sha256");
  const tab = await (await open()).open({ paths: [scratchFile("vault.dat", fs.readFileSync(paths[0]))], passphrase });
  assert.equal(await tab.text("h1"), "andOTP vault");
});

inOneBrowser("“Where is my vault?” finds an app by any of its names", async (open) => {
  const tab = await open();
  await tab.click("Where is my vault?");
  await tab.page.type("input[type=search]", "GOOGLE auth");
  await tab.see("choose Transfer accounts");
  assert.match(await tab.text(".apps"), /^One-time codes\s+otpauth, Google Authenticator\s+A text file[^\n]+$/);
  await tab.page.keyboard.type("zzz");
  await tab.see("knows no app of that name");
});
