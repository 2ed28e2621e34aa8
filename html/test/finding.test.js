// Finding one's way in an open vault: rows, their order, searches, previews, and the kit's dialog.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { inBrowsersIfDeep, inOneBrowser } from "../../test/support/browsers.js";
import { fillIn } from "../../test/support/cards.js";
import { database, keePassXC } from "../../test/support/keepass.js";
import {
  NATIVE,
  SAMPLE,
  createVault,
  findProgram,
  must,
  scratch,
  scratchFile,
  testVault,
  writeTree,
} from "../../test/support/project.js";
import { bitwarden } from "../../test/support/vaults.js";

const PHONE = { width: 360, height: 740 };
const rowsOf = (tab) =>
  tab.page.$$eval(".row-text", (rows) => rows.map((row) => row.innerText.split("\n").join(" | ")));
const locker = (files) => ({ paths: [createVault("dvault", files, "p")], passphrase: "p" });

inOneBrowser("rows show the user name and no field of the owner's, in the order that people expect", async (open) => {
  const login = (name, username) => ({
    id: username,
    type: 1,
    name,
    login: { uris: [{ uri: "https://a.example" }], username },
  });
  const items = [login("page10", "c"), login("Zoo", "d"), login("page2", "b"), login("Ámbito", "a")];
  let tab = await (await open()).open(bitwarden({ encrypted: false, folders: [], items }));
  assert.deepEqual(await rowsOf(tab), ["Ámbito | a", "page2 | b", "page10 | c", "Zoo | d"]);
  tab = await (await open()).open(await database({ Visa: { CVV: "737" } }));
  assert.doesNotMatch(await tab.text(".list"), /737/);
});

inOneBrowser("lists vaults by kind, and then the newest first", async (open) => {
  const dated = (name, id, year) => {
    const file = scratchFile(name, fs.readFileSync(testVault(id).paths[0]));
    fs.utimesSync(file, new Date(), new Date(year, 0));
    return file;
  };
  const tab = await open();
  const keepass = [dated("b.kdbx", "kdbx/v31-everyday", 2019), dated("c.kdbx", "kdbx/v40-argon2d-aes", 2024)];
  await tab.pick([dated("a.lbox", "dvault/small-pages", 2025), ...keepass]);
  await tab.see("Which vault?");
  assert.deepEqual((await tab.text(".choices")).match(/\w\.(kdbx|lbox)/g), ["c.kdbx", "b.kdbx", "a.lbox"]);
});

inOneBrowser("finds an entry by an earlier version, and opens each entry at its top", async (open) => {
  const long = { Notes: "a line\n".repeat(200) };
  const vault = await database({ Bank: { UserName: "maiden-name", ...long }, Mail: long });
  keePassXC("edit", vault, "Bank", "--username", "married-name");
  const tab = await (await open()).open(vault);
  await tab.page.$eval(".detail", (pane) => (pane.scrollTop = 500));
  assert.equal(await tab.page.$eval(".detail", (pane) => pane.scrollTop), 500);
  await tab.select("Mail");
  assert.equal(await tab.page.$eval(".detail", (pane) => pane.scrollTop), 0);
  await tab.page.type("input[type=search]", "maiden");
  await tab.see("Only an earlier version of one entry matches");
  await tab.see("maiden-name", ".detail .version");
});

inBrowsersIfDeep("previews text in Windows-1252 and UTF-16, and no noise", async (open) => {
  const text = "contraseña: año €";
  const tab = await (
    await open()
  ).open(
    locker({
      "windows.txt": Buffer.from(text.replace("€", "\x80"), "latin1"),
      "little.txt": Buffer.from(text, "utf16le"),
      "big.txt": Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
      "utf8.txt": text,
      "noise.bin": Buffer.from(Array.from({ length: 999 }, (_, i) => 1 + ((i * 7919) % 255))),
    }),
  );
  for (const name of ["windows.txt", "little.txt", "big.txt", "utf8.txt", "noise.bin"]) {
    await tab.select(name);
    await tab.click("Preview");
    await tab.page.waitForSelector(".preview > *");
    const shown = await tab.page.$$eval(".preview pre", (all) => all.map((pre) => pre.textContent));
    assert.deepEqual(shown, name === "noise.bin" ? [] : [text]);
  }
});

/** A minute of silence. */
function sound() {
  const header = Buffer.from(
    "RIFF....WAVEfmt \x10\0\0\0\x01\0\x01\0\x40\x1f\0\0\x40\x1f\0\0\x01\0\x08\0data....",
    "latin1",
  );
  header.writeUInt32LE(36 + 480_000, 4);
  header.writeUInt32LE(480_000, 40);
  return Buffer.concat([header, Buffer.alloc(480_000, 128)]);
}

inOneBrowser("on a phone, shows an active filter, and stops a sound on leaving it", async (open) => {
  const tab = await open();
  await tab.page.setViewport(PHONE);
  await tab.pick(locker({ "music/song.wav": sound(), "papers/a.txt": "a" }).paths);
  await tab.submit("p");
  for (const control of ["Filter", "music", "Filter"]) await tab.click(control);
  await tab.see("music ×", ".filters .active");
  await tab.click("song.wav");
  await tab.click("Preview");
  await tab.page.waitForSelector("audio");
  await tab.page.$eval("audio", (player) => player.play());
  await tab.click("Back to the list");
  assert.equal(await tab.page.$eval("audio", (player) => player.paused), true);
  await tab.click("Remove the filter music");
  await tab.see("2 files");
});

inOneBrowser("Save all says that it leaves out empty folders", async (open) => {
  const [dir, locked] = [writeTree({ "a.txt": "a", "b.txt": "b" }), path.join(scratch(), "files.zip")];
  fs.mkdirSync(path.join(dir, "empty"));
  must([findProgram("RESCATE_ZIP", ["zip"], "zip")], ["-qr", "-P", "p", locked, "."], { cwd: dir });
  const tab = await (await open()).open({ paths: [locked], passphrase: "p" });
  await tab.download(() => tab.click("Save all files"));
  await tab.see("Empty folders that were not saved");
});

inOneBrowser("Where is my vault? finds the end of a name, and other apps of a format", async (open) => {
  const tab = await open();
  await tab.click("Where is my vault?");
  for (const [typed, advice] of [
    ["strongbox", "Passwords.kdbx"],
    ["old.psafe3", "My Safes"],
  ]) {
    await fillIn(tab, "input[type=search]", typed);
    await tab.see(advice, ".apps");
    assert.doesNotMatch(await tab.text(".apps"), /Aegis/);
  }
});

inOneBrowser(
  "the kit's dialog checks the vaults first, takes those that are chosen, and keeps the note",
  async (open) => {
    const keepass = testVault("kdbx/v31-everyday");
    const cut = scratchFile("cut.kdbx", fs.readFileSync(keepass.paths[0]).subarray(0, 100));
    const tab = await open();
    await tab.pick([...keepass.paths, cut, ...SAMPLE.paths]);
    await tab.click("Make my own kit");
    await tab.page.waitForSelector("dialog .notice.problem");
    await fillIn(tab, "dialog textarea", "Ask Marta");
    await tab.click("Cancel");
    await tab.click("Make my own kit");
    await tab.click("KeePass vault");
    const kit = await tab.download(() => tab.click("Save my kit"));
    await tab.see("NOT in the kit: the vault cut.kdbx");
    const { vaults, note } = JSON.parse(must(NATIVE, ["inspect", "--json", kit.file]));
    assert.deepEqual([vaults.map(({ format }) => format), note], [["apm"], "Ask Marta"]);
  },
);
