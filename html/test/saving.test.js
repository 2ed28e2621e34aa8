// Files, exports and personal kits.
import assert from "node:assert/strict";
import crypto from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { inBrowsersIfDeep, inOneBrowser } from "../../test/support/browsers.js";
import { fillIn } from "../../test/support/cards.js";
import { noise } from "../../test/support/household.js";
import {
  NATIVE,
  PAGE,
  SAMPLE,
  createVault,
  must,
  openJson,
  scratch,
  scratchFile,
  sha256,
  testVault,
} from "../../test/support/project.js";
import { exportAs, unzipped } from "../../test/support/recovered.js";
import { standInPickers } from "../../test/support/stand-in-pickers.js";
import { pageWithWorkerPrelude } from "../../test/support/tab.js";
import { bitwarden } from "../../test/support/vaults.js";

const large = { "big.bin": crypto.randomBytes(40_000_000), "papers/año 金.txt": "uno", "papers/deep/b.txt": "dos" };
const largeVault = { paths: [createVault("dvault", large, "p")], passphrase: "p" };
const hashes = (names) => Object.fromEntries(names.map((name) => [name, sha256(large[name])]));

const noPickers = () => (window.showDirectoryPicker = undefined);

inBrowsersIfDeep("downloads a file twice under its own name, a folder, and everything", async (open) => {
  const tab = await (await open({ prelude: noPickers })).open(largeVault);
  assert.deepEqual(unzipped((await tab.download(() => tab.click("Save all files"))).file), hashes(Object.keys(large)));
  await tab.click("papers");
  await tab.select("año 金.txt");
  for (let round = 0; round < 2; round++) {
    const { name, data } = await tab.download(() => tab.click("Save año 金.txt"));
    assert.deepEqual([name, data.toString()], ["año 金.txt", "uno"]);
  }
  const { name, file } = await tab.download(() => tab.click("Save this folder"));
  assert.deepEqual([name, unzipped(file)], ["papers.zip", hashes(Object.keys(large).slice(1))]);
});

inOneBrowser("never offers a download under the vault's own name", async (open) => {
  const vault = createVault("dvault", { "backup.tar.enc": large["big.bin"] }, "p");
  const paths = [scratchFile("Backup.tar.enc", fs.readFileSync(vault))];
  const tab = await (await open({ prelude: standInPickers })).open({ paths, passphrase: "p" });
  const before = await tab.page.evaluate(() => window.disk());
  const { name, data } = await tab.download(() => tab.click("Save backup.tar.enc"));
  assert.deepEqual([name, sha256(data)], ["new-backup.tar.enc", sha256(large["big.bin"])]);
  assert.deepEqual(await tab.page.evaluate(() => window.disk()), before);
});

inOneBrowser("refuses, before it starts, what is too large to download", async (open) => {
  // A blob's header states its size, so a vault can claim 3 GB in a few bytes.
  const dir = createVault("fordan", { huge: "x" }, "p");
  const blob = path.join(dir, "blobs", fs.readdirSync(path.join(dir, "blobs"))[0]);
  const bytes = fs.readFileSync(blob);
  bytes.writeBigUInt64LE(50_000n * 65_536n, 27);
  bytes.writeUInt32LE(50_000, 67);
  fs.writeFileSync(blob, bytes);
  const tab = await (
    await open({ prelude: noPickers })
  ).open({ paths: [blob, `${dir}/vault.fvh`, `${dir}/vault.fvm`], passphrase: "p" });
  await tab.click("Save huge");
  await tab.see("This is 3.3\u00a0GB, and this browser can save up to 2\u00a0GB");

  await tab.page.evaluate(() => (window.showDirectoryPicker = () => {}));
  await tab.click("Close");
  await tab.click("Save huge");
  await tab.see("too large to download. It can be saved in a folder");
  assert.doesNotMatch(await tab.text("dialog"), /As a download/);
});

inOneBrowser("leaves a damaged file out of a ZIP, and gives its remains only on request", async (open) => {
  const paths = [scratchFile("v", fs.readFileSync(largeVault.paths[0]).fill(0, 39_000_000, 39_000_512))];
  const tab = await (await open({ prelude: noPickers })).open({ paths, passphrase: "p" });
  assert.deepEqual(
    unzipped((await tab.download(() => tab.click("Save all files"))).file),
    hashes(Object.keys(large).slice(1)),
  );
  await tab.see("big.bin was not recovered");
  await tab.click("Close");
  await tab.click("Save big.bin");
  await tab.click("Repair or salvage it");
  const { name, data } = await tab.download(() => tab.click("Save what remains"));
  await tab.see("Missing bytes: 389");
  assert.deepEqual(
    [name, data.length, data.subarray(0, 38e6).equals(large["big.bin"].subarray(0, 38e6))],
    ["big.bin.partial", 40e6, true],
  );
});

inBrowsersIfDeep("exports, with a warning for all that is not encrypted", async (open) => {
  const vault = testVault("selvum/android-argon2id");
  const formula = vault.values.find((value) => value.startsWith("="));
  const tab = await (await open()).open(vault);
  assert.ok((await exportAs(tab, "Spreadsheet (CSV)")).data.includes(`"'=HYPERLINK`));
  assert.ok(
    JSON.parse((await exportAs(tab, "Bitwarden JSON")).data).items.some(({ login }) => login?.username === formula),
  );

  await tab.click("Export or print");
  await tab.page.focus("dialog input[type=password]");
  await tab.page.keyboard.type("new\nnwe\n");
  await tab.see("differ");
  await tab.page.$$eval("dialog input[type=password]", (inputs) => (inputs[1].value = "new"));
  const { file } = await tab.download(() => tab.click("Export"));
  assert.equal(openJson([file], "new").entries.length, 7);

  await tab.click("Export or print");
  await tab.click("Print view");
  await tab.see("NOT encrypted");
  await tab.click("Export");
  await tab.see("upz74a7kjvkb", "#print");
  assert.doesNotMatch(await tab.text("main"), /Make my own kit/);
  await tab.click("Close");
  assert.doesNotMatch(await tab.dom(), /upz74a7kjvkb/);
});

inOneBrowser("saves an export that Bitwarden must import in parts as a ZIP", async (open) => {
  const items = Array.from({ length: 7001 }, (_, i) => ({ id: `${i}`, type: 2, name: `Note ${i}` }));
  const tab = await (await open()).open(bitwarden({ encrypted: false, folders: [], items }));
  const { file } = await exportAs(tab, "Bitwarden JSON");
  assert.match(file, /\.zip$/);
  const endings = Object.keys(unzipped(file)).map((name) => name.slice(name.indexOf(".")));
  assert.deepEqual(endings.sort(), [".json", ".part-1-of-2.json", ".part-2-of-2.json"]);
});

/** Leaves out the moment at which a kit was made, and the two hashes that cover it. */
function undated(kit) {
  const [start, text] = [kit.indexOf("\nRESCATE-KIT 1\n"), kit.toString("latin1")];
  return text.slice(0, start) + text.slice(start).replace(/^(made|index|end|modified) \w+\n|^vault \d+ \d+ /gm, "");
}

inBrowsersIfDeep("makes, with a secret on screen, the very kit that the command makes", async (open) => {
  const note = "</script><img src=x onerror=alert(1)> ñ";
  let tab = await (await open()).open(SAMPLE);
  await tab.click("Show Password");
  await tab.click("Make my own kit");
  await fillIn(tab, "textarea", note);
  const [kit, packed] = [await tab.download(() => tab.click("Save my kit")), path.join(scratch(), "kit.html")];
  must(NATIVE, ["pack", "--note", note, packed, ...SAMPLE.paths]);
  assert.ok(undated(kit.data) === undated(fs.readFileSync(packed)));
  for (const secret of ["t7#Kq9", "owner@example.com"]) assert.ok(!kit.data.includes(secret));

  tab = await open({ file: kit.file });
  await tab.see(note, ".kit-note");
  await tab.submit(SAMPLE.passphrase);
  await tab.opened();
  await tab.click("Make my own kit");
  assert.ok(undated((await tab.download(() => tab.click("Save my kit"))).data) === undated(kit.data));
  await tab.click("Close");
  await tab.click("Lock");
  await tab.click("Check it, make a kit, and more");
  const original = await tab.download(() => tab.click("Save the original vault files"));
  assert.deepEqual([original.name, original.data], ["vault.dat", fs.readFileSync(SAMPLE.paths[0])]);

  const tampered = kit.data.toString().replace("<body", "<script>alert(1)</script><body");
  await (await open()).open({ ...SAMPLE, paths: [scratchFile("old.html", tampered)] });
});

inBrowsersIfDeep("opens a kit that the browser has split into many texts", async (open) => {
  const [vault, kit] = [testVault("dvault/small-pages"), path.join(scratch(), "kit.html")];
  const padded = scratchFile("vault.lbox", Buffer.concat([fs.readFileSync(vault.paths[0]), noise(1 << 20)]));
  must(NATIVE, ["pack", kit, padded]);
  const tab = await open({ file: kit });
  await tab.click("Check it, make a kit, and more");
  const original = await tab.download(() => tab.click("Save the original vault files"));
  assert.ok(original.data.equals(fs.readFileSync(padded)));
});

inOneBrowser("takes no other text after the page for a kit", async (open) => {
  const file = scratchFile("page.html", `${fs.readFileSync(PAGE, "utf8")}<p>Scanned for viruses</p>`);
  const tab = await open({ file });
  await tab.see("Try a sample vault");
  assert.equal(await tab.page.$(".notice.problem"), null);
});

inOneBrowser("drills a vault without showing it", async (open) => {
  for (const [id, verdict] of [
    ["dvault/small-pages", "Files: 200"],
    ["dvault/pages-swapped", "part1.bin was not recovered"],
  ]) {
    const [vault, tab] = [testVault(id), await open()];
    await tab.pick(vault.paths);
    await tab.click("Check it, make a kit, and more");
    await tab.click("Yearly drill: check every byte of the vault, and show no secret");
    await tab.page.focus("form input");
    await tab.submit(vault.passphrase);
    await tab.see(verdict);
    assert.equal(await tab.page.$(".reader"), null);
  }
});

function endSavesLate() {
  const [post, saves] = [self.postMessage.bind(self), new Set()];
  self.postMessage = (message, options) => {
    if (message.type === "output") saves.add(message.id);
    if (message.type === "reply" && saves.has(message.id)) setTimeout(post, 1000, message);
    else post(message, options);
  };
}

inBrowsersIfDeep("is marked as busy until a slow save has its dialog, and locks after it", async (open) => {
  const tab = await open({ file: pageWithWorkerPrelude(`(${endSavesLate})()`) });
  await tab.open({ paths: [createVault("dvault", { "a.txt": "uno", "b.txt": "dos" }, "p")], passphrase: "p" });
  await tab.download(async () => {
    await tab.click("Save all files");
    await tab.click("Lock");
  });
  await tab.see("Locked.");
});
