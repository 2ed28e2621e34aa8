// Walks through every state of the page, for the accessibility test and for screenshots.
import fs from "node:fs";
import path from "node:path";
import { fillIn, giveCard, stickWithCards } from "./cards.js";
import { PICTURE, readTree } from "./household.js";
import { sevenZip, zip } from "./lockers.js";
import { withLostFolder } from "./lost-folder.js";
import { SAMPLE, createVault, scratchFile, testVault } from "./project.js";
import { editedByKeePassXC } from "./saves.js";
import { standInPickers } from "./stand-in-pickers.js";
import { WORDS } from "./vaults.js";

/** WebKit's window cannot be as narrow as a phone. */
export const LOOKS = [
  { name: "light", scheme: "light", width: 1280, height: 800, browsers: ["chromium", "webkit"] },
  { name: "dark", scheme: "dark", width: 1280, height: 800, browsers: ["chromium"] },
  { name: "phone", scheme: "light", width: 360, height: 740, browsers: ["chromium", "firefox"] },
];

/** Only Chromium can be told the colour scheme of one tab. */
export async function adopt(tab, { scheme, width, height }) {
  await tab.page.setViewport({ width, height });
  if (tab.browserName === "chromium")
    await tab.page.emulateMediaFeatures([{ name: "prefers-color-scheme", value: scheme }]);
  return tab;
}

/** Calls visit(tab, name) in each state. */
export async function tour(openTab, visit) {
  for (const leg of [
    firstSteps,
    reading,
    history,
    codes,
    dialogs,
    credentials,
    repairs,
    files,
    inside,
    documents,
    cards,
    merging,
    lostAndFound,
    adding,
    folder,
    cannotRun,
  ]) {
    let tab;
    await leg(
      async (options) => (tab = await openTab(options)),
      (name) => visit(tab, name),
    );
  }
}

async function select(tab, title) {
  if (await tab.page.$eval(".detail .back", (back) => back.checkVisibility())) await tab.click("Back to the list");
  await tab.select(title);
}

async function firstSteps(open, visit) {
  const tab = await open();
  await tab.see("Drop your vault");
  await visit("choose");
  await tab.click("Where is my vault?");
  await visit("where");
  await tab.page.type("input[type=search]", "auth");
  await tab.see("ente-auth-codes");
  await visit("where-found");
  await tab.click("Where is my vault?");
  await tab.click("I have a setup key, a link or a QR code");
  await tab.page.type("details input[type=password]", "JBSW Y3DP EHPK 3PXP");
  await tab.see("assumes the usual");
  await visit("setup-key");
  await tab.pick(testVault("not-a-vault/sign-in-page").paths);
  await tab.see("is a web page");
  await visit("not-a-vault");
  await tab.pick(
    ["selvum/ios-pbkdf2", "kdbx/v31-everyday", "locksum/salt-missing"].flatMap((id) => testVault(id).paths),
  );
  await tab.see("Which vault?");
  await visit("several");
  await tab.click("Locksum vault");
  await tab.see("salt.bin");
  await visit("incomplete");
  await tab.click("About this page");
  await tab.click("Licences");
  await visit("about");
}

async function reading(open, visit) {
  const tab = await open();
  await tab.click("Try a sample vault");
  await tab.click("Type it for me");
  await visit("sample");
  await tab.page.keyboard.press("Enter");
  await tab.opened();
  await visit("list");
  await select(tab, "Email");
  await tab.click("Show Password");
  await tab.click("Copy Password");
  await tab.see("Copied");
  await visit("login");
  await select(tab, "Wallet words");
  await tab.click("Show Content");
  await tab.see("picnic");
  await visit("seed");
  await select(tab, "Email, second step");
  await tab.click("Is the clock wrong?");
  await visit("code");
  await tab.click("Move to a phone");
  await tab.see("Scan it");
  await visit("qr");
  await tab.click("Close");
  await tab.click("Lock");
  await tab.see("Locked.");
  await visit("locked");
}

async function history(open, visit) {
  let tab = await (await open()).open(testVault("kdbx/v41-aeskdf-recycle-bin"));
  await select(tab, "Forum bobbin-762");
  await tab.click("Earlier versions (2)");
  await visit("versions");
  tab = await (await open()).open(testVault("locksum/lsv1-scrypt"));
  await tab.click("Show all");
  await tab.page.waitForSelector(".row-secret");
  await visit("show-all");
}

async function codes(open, visit) {
  const tab = await (await open()).open(testVault("stratum/not-encrypted"));
  await tab.see("Counter 17", ".list");
  await visit("codes");
  await select(tab, "Jetty VPN");
  await visit("no-code");
  await tab.click("Make my own kit");
  await visit("kit-refused");
  await tab.click("Close");
  await tab.click("Move all to a phone");
  await visit("move");
  await tab.click("Google Authenticator’s transfer codes");
  await tab.see("1 of 1");
  await visit("move-google");
  await tab.click("Close");
  await tab.click("Move all to a phone");
  await tab.click("One QR code for each account");
  await tab.see("1 of 4");
  await visit("move-each");
  await tab.click("Close");
  await tab.click("Lock");
  await tab.see("needs no passphrase");
  await visit("plain-closed");
}

async function dialogs(open, visit) {
  const tab = await (await open()).openSample();
  await tab.click("Make my own kit");
  await visit("kit-dialog");
  await tab.page.type("textarea", "Marta has the passphrase.\nCall her first.");
  const kit = await tab.download(() => tab.click("Save my kit"));
  await visit("saved");
  await tab.click("Close");
  await tab.click("Export or print");
  await visit("export");
  await tab.click("Print view");
  await visit("export-plain");
  await tab.click("Export");
  await tab.see("Recovered entries");
  await visit("print");

  const second = await open({ file: kit.file });
  await second.click("Check it, make a kit, and more");
  await visit("kit");
  await second.click("Yearly drill: check every byte of the vault, and show no secret");
  await second.page.focus("form input");
  await second.submit(SAMPLE.passphrase);
  await second.see("The drill passed");
  await visit("drill");
}

async function credentials(open, visit) {
  let tab = await open();
  await tab.pick(testVault("selvum/android-argon2id").paths);
  await tab.click("Show");
  await tab.type("clip legend pumpkin entry attnd novel dumb du");
  await tab.see("duck");
  await visit("words");
  tab = await open();
  await tab.pick(testVault("apm/v4-shares").paths);
  await tab.click("Use recovery shares");
  await tab.type("QSHARE-2-00");
  await tab.see("Share 2 is mistyped");
  await tab.click("Technical details");
  await visit("shares");
  tab = await open();
  await tab.pick(testVault("kdbx/refuse-wrong-passphrase").paths);
  await tab.submit("not the passphrase of this vault at all");
  await tab.see("does not open");
  await visit("wrong");
  await tab.click("Try near misses");
  await tab.see("left.");
  await visit("near-misses");
  await tab.click("Cancel");
  await tab.see("Cancelled");
  tab = await open();
  await tab.pick(testVault("age/identity-file").paths);
  await tab.see("identity file");
  await visit("identity");
}

async function repairs(open, visit) {
  let tab = await open();
  await tab.pick(testVault("repair/hole-in-the-middle").paths);
  await tab.submit(WORDS);
  await tab.see("Your passphrase is right");
  await visit("damaged");
  await tab.click("Repair or salvage it");
  await tab.opened();
  await visit("salvaged");
  tab = await open();
  await tab.pick(testVault("repair/one-bit-flipped").paths);
  await tab.submit(WORDS.replace("duck", "dqck"));
  await tab.click("Try near misses");
  await tab.click("Repair or salvage it");
  await tab.opened();
  await tab.click("Show the right passphrase");
  await tab.see("pumpkin");
  await visit("repaired");
  tab = await open();
  await tab.pick(testVault("repair/hole-in-the-middle").paths);
  await tab.submit(WORDS);
  await tab.see("Do you have another copy?");
  const otherCopy = fs.readFileSync(testVault("repair/hole-in-the-middle").paths[0]).fill(0, 100, 120);
  await tab.pick([scratchFile("vault.sv", otherCopy)], ".another-copy input");
  await tab.see("Both copies will be used");
  await visit("two-copies");
  await (await open()).open(testVault("selvum/empty"));
  await visit("empty");
}

async function files(open, visit) {
  const content = {
    "papers/2026/taxes.csv": "year,paid\n2026,1200\n",
    "papers/will.txt": "To whom it may concern",
    "photos/dot.gif": PICTURE,
    "videos/long.bin": Buffer.alloc(300_000, 1),
  };
  const damaged = fs.readFileSync(createVault("dvault", content, "tour")).fill(0, 200_000, 200_512);
  const tab = await (await open()).open({ paths: [scratchFile("papers.lbox", damaged)], passphrase: "tour" });
  if (await tab.page.$eval(".fold", (fold) => fold.checkVisibility())) await tab.click("Filter");
  await tab.click("Folders in papers");
  await tab.see("2026", ".tree");
  await visit("tree");
  await select(tab, "taxes.csv");
  await tab.click("Preview");
  await tab.see("year,paid");
  await visit("preview");
  await select(tab, "long.bin");
  await tab.click("Save long.bin");
  await tab.see("are damaged");
  await visit("file-damaged");
}

async function inside(open, visit) {
  const tab = await (await open()).open(testVault("openpgp/binary"));
  await visit("one-text");
  await tab.click("Show");
  await tab.see("site 0");
  await visit("one-text-shown");
  const inner = testVault("opvault/everyday");
  const files = Object.fromEntries(inner.paths.map((file) => [path.basename(file), fs.readFileSync(file)]));
  const outer = await open();
  await outer.open({ paths: [createVault("dvault", files, "tour")], passphrase: "tour" });
  await select(outer, "profile.js");
  await outer.see("Open this vault");
  await visit("inner-offer");
  await outer.click("Open this vault");
  await outer.see("OPVault");
  await visit("inner-unlock");
  await outer.submit(inner.passphrase);
  await outer.opened();
  await visit("inner-open");
}

async function documents(open, visit) {
  const tab = await open();
  await tab.click("Lock some files");
  await tab.see("Or drop files");
  await visit("lock-files");
  await tab.drop("will.txt", Buffer.from("All to Wren"));
  await tab.drop("a rather long name for a photograph of the garden.png", PICTURE);
  await tab.see("2 files");
  await tab.page.click("dialog summary");
  await tab.click("New passphrase");
  await tab.submit("tour");
  await tab.submit("tour");
  await tab.see("fewer than 12");
  await visit("lock-files-short");
  const { file } = await tab.download(() => tab.click("Use this short passphrase"));
  await visit("lock-files-done");
  await tab.click("Close");
  await tab.open({ paths: [file], passphrase: "tour" });
  await select(tab, "documents.zip");
  await tab.see("Show the files in it");
  await visit("archive-offer");
  await tab.click("Show the files in it");
  await tab.see("will.txt");
  await visit("archive");
}

async function cards(open, visit) {
  const family = stickWithCards(SAMPLE, testVault("kdbx/v31-everyday"));
  const tab = await open({ file: family.page });
  await tab.see("I have cards");
  await visit("cards-offer");
  await tab.click("I have cards");
  await giveCard(tab, family.cards[0]);
  await tab.see("More cards needed");
  await giveCard(tab, family.cards[1].replace(/ \w+$/, " zzzz"));
  await tab.see("Word 20");
  await visit("cards-typing");
  await giveCard(tab, family.cards[1]);
  await tab.see("The cards are right");
  await tab.page.click(".choices button");
  await tab.opened();
  await visit("kit-open");
  await tab.click("Make my own kit");
  await tab.click("Print cards, so that my family can open it without the passphrase");
  await tab.see("Give what opens each vault");
  await visit("cards-order");
  await tab.click("KeePass vault"); // so that it is left out, and needs no passphrase
  await tab.download(() => tab.click("Save my kit"));
  await tab.click("Close");
  await visit("cards-print");
}

let saves;

async function merging(open, visit) {
  saves ??= await editedByKeePassXC();
  const tab = await open();
  await tab.pick(saves.paths);
  await tab.see("look like saves");
  await visit("saves");
  await tab.click("Open them as one");
  await tab.submit("not it");
  await tab.see("has not opened yet");
  await visit("saves-unlock");
  await fillIn(tab, "form input[type=password]", saves.passphrase); // what was typed is still there, to put right
  await tab.click("Unlock");
  await tab.opened();
  await visit("saves-merged");
  await tab.click("Compare the saves");
  await tab.see("NOT in this save");
  await visit("saves-compared");
}

async function lostAndFound(open, visit) {
  const { dir, passphrase } = withLostFolder("cryptomator/household");
  const tab = await open();
  await tab.pick([zip(readTree(dir), [])]);
  await tab.see("Cryptomator vault");
  await visit("cloud-unlock");
  await tab.submit(passphrase);
  await tab.opened();
  await visit("lost-and-found");
  const linked = await (await open()).open(testVault("gocryptfs/zipped"));
  await linked.see("symbolic links");
  await visit("cloud-links");
}

async function adding(open, visit) {
  const withKeyFile = testVault("kdbx/v40-aeskdf-keyfile-32-bytes");
  const tab = await open();
  await tab.pick([...withKeyFile.paths, withKeyFile.keyFile]);
  await tab.see("as the key file");
  await visit("key-file-offer");
  await tab.click("Choose another vault");
  await visit("choose-more");
  await tab.open({
    paths: [sevenZip(readTree(testVault("cryptomator/gcm").dir), ["-mem=AES256", "-ptour"])],
    passphrase: "tour",
  });
  await tab.see("a lock of their own");
  await visit("inner-folder");
  await tab.drop("garden.gif", PICTURE);
  await tab.see("It was not added");
  await visit("drop-refused");
}

async function folder(open, visit) {
  const paths = [createVault("dvault", { "bank.url": "", "video.bin": Buffer.alloc(17_000_000) }, "tour")];
  const tab = await (await open({ prelude: standInPickers })).open({ paths, passphrase: "tour" });
  await tab.click("Save all files");
  await visit("save-how");
  await tab.click("In a folder");
  await tab.see("bank.url was saved as");
  await visit("save-renamed");
  await tab.click("Close");
  fs.rmSync(paths[0]);
  await tab.click("Lock");
  await tab.submit("tour");
  await tab.see("Choose the file again");
  await visit("choose-again");
}

async function cannotRun(open, visit) {
  const tab = await open({ prelude: () => delete window.WebAssembly });
  await tab.see("Lockdown Mode");
  await visit("no-wasm");
}
