// Step 3: finding, revealing and moving secrets.
import assert from "node:assert/strict";
import { inBrowsersIfDeep, inOneBrowser } from "../../test/support/browsers.js";
import { decodeQr } from "../../test/support/codes.js";
import { opened } from "../../test/support/exports.js";
import { createVault, scratchFile, testVault } from "../../test/support/project.js";
import { WORDS, apm, selvum } from "../../test/support/vaults.js";

const titles = (tab) =>
  tab.page.$$eval("[role=option] .row-text > bdi", (names) => names.map((name) => name.textContent));
const withApm = async (content) => ({ paths: [scratchFile("vault.dat", await apm(content, "p"))], passphrase: "p" });

async function scanQr(tab) {
  const text = await decodeQr(tab);
  await tab.click("Close");
  return text;
}

function silence() {
  const wave = Buffer.alloc(44 + 8000, 128);
  wave.write(
    "RIFF\x64\x1f\0\0WAVEfmt \x10\0\0\0\x01\0\x01\0\x40\x1f\0\0\x40\x1f\0\0\x01\0\x08\0data\x40\x1f\0\0",
    "latin1",
  );
  return wave;
}

inOneBrowser("searches without case or accents, and filters by type and folder", async (open) => {
  const entries = [
    { account: "Caja Ñandú", space: "Money" },
    { account: "Nando's", password: "caja", space: "Home" },
  ];
  const tab = await (
    await open()
  ).open(await withApm({ entries, secure_notes: [{ name: "Will", content: "CAJÓN", space: "Money" }] }));
  await tab.page.keyboard.type("CAJ");
  await tab.see("2 entries");
  await tab.click("Note");
  await tab.see("Will", ".detail h2");
  assert.deepEqual(await titles(tab), ["Will"]);
  await tab.click("Home");
  await tab.see("Nothing matches");
  await tab.click("Entries");
  await tab.page.type("input[type=search]", " nandu");
  await tab.see("Caja Ñandú", ".detail h2");
  await tab.see("1 entry");
});

inBrowsersIfDeep("keeps a secret out of the DOM until it is shown, and works by keyboard", async (open) => {
  const tab = await (await open()).openSample();
  const { keyboard } = tab.page;
  const press = async (...keys) => {
    for (const key of keys) await keyboard.press(key);
  };
  await press("ArrowDown", "ArrowDown");
  await tab.see("mail.example.com");
  assert.doesNotMatch(await tab.dom(), /Olive|t7#Kq9|lifeboat|JBSWY/);
  await press("Enter", "Tab", "Tab", "Enter");
  await tab.see("Olive-1l0O river 42", ".secret");
  assert.deepEqual(await tab.page.$$eval(".secret span", (spans) => spans.map((span) => span.className)), [
    "digit",
    "digit",
    "space",
    "space",
    "digit",
  ]);
  await press("Enter");
  await tab.page.waitForSelector(".masked");
  await press("Tab", "Enter");
  await tab.see("Copied: Password");
  assert.equal(await tab.clipboard(), "Olive-1l0O river 42");
  assert.doesNotMatch(await tab.dom(), /Olive/);
  await press("Escape", "End");
  await tab.see("Wallet words", ".detail h2");
  await tab.click("Show Content");
  await tab.page.waitForSelector("ol.seed li:nth-child(12):last-child");
  await press("/");
  assert.equal(await tab.page.evaluate(() => document.activeElement.type), "search");
});

inOneBrowser("shows the codes of RFC 6238, with the clock and an offset, and moves secrets by QR", async (open) => {
  const uri = "otpauth://totp/RFC?secret=GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ&algorithm=SHA1&digits=8&period=30";
  const wifi_credentials = [{ ssid: "Café; 5G", password: "a:b\\c", security_type: "WPA2" }];
  const tab = await open({ prelude: () => (Date.now = () => 59_000) });
  await tab.open(await withApm({ totp_entries: [{ account: "RFC", secret: uri }], wifi_credentials }));
  await tab.click("Join this Wi-Fi with a phone");
  assert.equal(await scanQr(tab), "WIFI:T:WPA;S:Café\\; 5G;P:a\\:b\\\\c;;");
  await tab.click("QR code of Password");
  assert.equal(await scanQr(tab), "a:b\\c");
  await tab.select("RFC");
  await tab.see("9428\n7082");
  assert.match(await tab.text(".live"), /Changes in 1 s[^]*clock: .*19(70|69)/);
  await tab.click("Is the clock wrong?");
  await tab.page.$eval(
    "input[type=number]",
    (input, value) => ((input.value = value), input.dispatchEvent(new Event("input"))),
    1111111109 - 59,
  );
  await tab.see("0708\n1804");
  await tab.click("Move to a phone");
  assert.equal(await scanQr(tab), uri);
});

inOneBrowser("moves a Steam code in the spelling that Aegis reads", async (open) => {
  const secret = "otpauth://totp/Steam:wren?secret=GEZDGNBVGY3TQOJQ&encoder=steam";
  const tab = await (await open()).open(await withApm({ totp_entries: [{ account: "Steam", secret }] }));
  await tab.click("Move to a phone");
  assert.match(await scanQr(tab), /^otpauth:\/\/steam\/Steam:wren\?secret=GEZDGNBVGY3TQOJQ&/);
});

inBrowsersIfDeep("shows and copies what a reference stands for, masked as its source is", async (open) => {
  const tab = await (await open()).open(testVault("kdbx/references"));
  await tab.select("Webmail clone");
  await tab.see("shop.wren@example.com", ".detail");
  assert.doesNotMatch(await tab.dom(), /kelp-Zq81/);
  await tab.click("Copy Password");
  await tab.see("Copied: Password");
  assert.equal(await tab.clipboard(), "kelp-Zq81-anvil-web");
  await tab.click("More details");
  await tab.see("{REF:U@I:", ".detail");
});

inBrowsersIfDeep("keeps earlier versions under their entry, and deleted entries under a filter", async (open) => {
  const tab = await (await open()).open(testVault("kdbx/v41-aeskdf-recycle-bin"));
  await tab.select("Forum bobbin-762");
  assert.equal((await titles(tab)).filter((title) => /^(Forum|Closed)/.test(title)).length, 1);
  const names = await tab.page.$$eval(".detail .item h3", (headings) => headings.map((name) => name.textContent));
  assert.deepEqual(names.slice(0, 2), ["Username", "Password"]);

  await tab.click("Earlier versions (2)");
  assert.match(await tab.text(".version h3"), /^Earlier version, .*20\d\d/);
  await (await tab.page.$(".version [aria-label='Show Password']")).click();
  await tab.see("-1_YER_hRRIYTcY9", ".version");
  assert.doesNotMatch(await tab.dom(), /TS7zi38|0E79Q10/);

  await tab.page.type("input[type=search]", "willow");
  await tab.see("It is under Deleted");
  await tab.click("Deleted");
  await tab.see("Closed account willow-323", ".detail h2");
});

inBrowsersIfDeep("shows every secret in the list on request, until the vault is locked", async (open) => {
  const vault = testVault("locksum/lsv1-scrypt");
  const secrets = opened(vault).entries.map(({ fields }) => fields.find(({ secret }) => secret).value);
  const shown = () => tab.page.$$eval(".row-secret", (rows) => rows.map((row) => row.textContent));
  const tab = await (await open()).open(vault);
  await tab.see("Entry 1", ".list");
  assert.deepEqual(await shown(), []);
  await tab.click("Show all");
  await tab.see(secrets[0], ".list");
  assert.deepEqual(
    await shown(),
    secrets.map((secret) => secret.replace("\n", "\\n")),
  );

  await tab.click("Lock");
  await tab.submit(vault.passphrase);
  await tab.see("Entry 1", ".list");
  await tab.see("Show all");
  assert.deepEqual(await shown(), []);
});

inBrowsersIfDeep("shows markup, addresses and right-to-left text as text", async (open) => {
  const markup = '<img src="https://example.invalid/x" onerror=alert(1)><script>alert(2)</script>';
  const fields = [
    { key: markup, value: markup, type: "TEXT" },
    { key: "url", value: "javascript:alert(3)", type: "TEXT" },
    { key: "pin", value: "a\u202eb\u00a0", type: "SECRET_TEXT" },
  ];
  const tab = await (
    await open()
  ).open({ paths: [scratchFile("<b>.sv", selvum([{ title: `${markup}\u202eשלום`, fields }]))], passphrase: WORDS });
  await tab.click("Show PIN");
  await tab.see("aU+202EbU+00A0");
  await tab.see(markup, ".value");
  assert.equal(await tab.page.$("main :is(img, script, a, b)"), null);
  assert.equal(await tab.page.$eval(".detail h2 > *", (title) => getComputedStyle(title).unicodeBidi), "isolate");
});

inBrowsersIfDeep("previews text, pictures and sound, and runs neither HTML nor SVG", async (open) => {
  const script = "<svg onload=alert(1)><script>alert(2)</script></svg>";
  const files = {
    "a.html": script,
    "b.svg": script,
    "c.gif": Buffer.from("R0lGODlhAQABAIAAAAtrYgAAACwAAAAAAQABAAACAkQBADs=", "base64"),
    "d.wav": silence(),
    "e.png": script,
    "f.bin": "\0\0",
  };
  const tab = await (await open()).open({ paths: [createVault("dvault", files, "p")], passphrase: "p" });
  const preview = async (name) => (await tab.select(name), tab.click("Preview"));
  for (const name of ["a.html", "b.svg"]) await preview(name).then(() => tab.see(script, "pre"));
  await preview("c.gif");
  await tab.page.waitForFunction(() => document.querySelector(".preview img")?.naturalWidth === 1);
  await preview("d.wav");
  await tab.page.waitForFunction(() => document.querySelector(".preview audio")?.duration === 1);
  for (const name of ["e.png", "f.bin"]) await preview(name).then(() => tab.see("cannot be shown"));
});

inBrowsersIfDeep("lists 100,000 entries with only a screenful in the DOM", async (open) => {
  const entries = Array.from({ length: 100_000 }, (_, i) => ({
    account: `Entry ${String(i).padStart(5, "0")}`,
    password: "x",
  }));
  const tab = await (await open()).open(await withApm({ entries }));
  await tab.see("100,000 entries");
  await tab.page.$eval(".list", (list) => (list.scrollTop = list.scrollHeight / 2));
  await tab.see("Entry 50003", ".list");
  assert.ok((await titles(tab)).length < 40);
  await tab.page.keyboard.press("ArrowDown");
  await tab.page.keyboard.press("End");
  await tab.see("Entry 99999", ".detail h2");
  await tab.page.type("input[type=search]", "7777");
  await tab.see("19 entries");
});

/** Holds back the core's requests from `hold()` until `release()`. */
function slowCore() {
  const { postMessage } = Worker.prototype;
  let held;
  Worker.prototype.postMessage = function (...args) {
    if (held) held.push(() => postMessage.apply(this, args));
    else postMessage.apply(this, args);
  };
  window.hold = () => (held = []);
  window.release = () => {
    const sends = held;
    held = undefined;
    for (const send of sends) send();
  };
}

inBrowsersIfDeep("a click goes to the row under it, though new results move that row", async (open) => {
  const entries = ["Alpha", "Beta bank", "Gamma bank", "Omega bank"].map((account) => ({
    account,
    password: "s3cret",
  }));
  const tab = await (await open({ prelude: slowCore })).open(await withApm({ entries }));
  await tab.page.evaluate(() => window.hold());
  await tab.page.keyboard.type("bank");
  await (await tab.page.$("[role=option]:nth-child(3)")).click();
  await tab.page.evaluate(() => {
    window.clicked = document.querySelector("[role=option]:nth-child(3)");
    window.release();
  });
  await tab.click("Show Password");
  await tab.see("s3cret");
  assert.deepEqual(await titles(tab), ["Beta bank", "Gamma bank", "Omega bank"]);
  assert.equal(await tab.text(".detail h2"), "Gamma bank");
  assert.ok(await tab.page.$eval("[aria-selected=true]", (row) => row === window.clicked));

  await tab.click("Gamma bank");
  await tab.click("Hide Password"); // the detail was not drawn again
});
