// A half-remembered passphrase, with flags and in the guided command.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { andOtp } from "./support/authenticators.js";
import { gpg } from "./support/lockers.js";
import { NATIVE, RUNNER, filesUnder, must, run, scratchFile, writeTree } from "./support/project.js";
import { Terminal } from "./support/terminal.js";
import { WORDS, apm, bitwarden, selvum } from "./support/vaults.js";

const RIGHT = "olive-tiger-lamp-1987";
const CONTENT = { entries: [{ account: "Bank", password: "heron" }] };
const quick = scratchFile("vault.dat", await apm(CONTENT, RIGHT));
const slow = scratchFile("vault.dat", await apm(CONTENT, RIGHT, { kib: 32 << 10, passes: 2 }));

function search(lines, more = [], { command = NATIVE, vault = quick } = {}) {
  return run(command, ["open", "--remembered", "-", ...more, vault], { input: lines });
}

test("finds what the owner half remembers, and says what was different", () => {
  for (const [lines, difference] of Object.entries({
    "tiger-olive-lamp-1987": /another order/,
    "olive tiger lamp 1987": /other separators/,
    "Olive-Tiger-Lamp-1987": /other capitals/,
    "olive-tiger-lamp-1989": /another number or year/,
    "olive-tiger-lamp-87": /another number or year/,
    "olive-tiger-lamp-198?": /“\?” has been found/,
    "olive-tiger-lamp": /a year added/,
    OliveTigerLamp1987: /other capitals.*\n.*other separators/,
    [`one\r\ntwo\r\n\r\n${RIGHT}\r\nfive\r\n`]: /from line 4 /,
  })) {
    const { status, stdout, stderr } = search(lines);
    assert.equal(status, 0, stderr);
    assert.match(stdout, /Bank/);
    assert.match(stderr, /^Tries in all: \d+/);
    assert.match(stderr, difference);
    assert.doesNotMatch(stdout + stderr, /olive/i);
  }
});

test("shows the passphrase on request, under Node too", () => {
  const { status, stderr } = search("olive tiger lamp 1987", ["--show-passphrase"], { command: RUNNER });
  assert.equal(status, 0, stderr);
  assert.match(stderr, new RegExp(`is: ${RIGHT}\n`));
});

test("reads a file from Notepad, and finds a passphrase that GnuPG took with its CR", () => {
  const vault = gpg("note", "the text", "ñandú-7\r");
  for (const lines of [Buffer.from("\ufeffñandú 7\r\n", "utf16le"), Buffer.from("ñandú 7\r\n", "latin1")]) {
    const { status, stderr } = search(lines, ["--show-passphrase"], { vault });
    assert.equal(status, 0, stderr);
    assert.match(stderr, /other separators[^]*line end \(CR\)[^]*is: ñandú-7\n/);
  }
});

test("a guess is judged by the start of a long vault, even if a sector of that is lost", () => {
  const titles = Array.from({ length: 3000 }, (_, i) => `Site number ${i}`);
  const long = selvum(titles.map((title) => ({ title, fields: [] })));
  const accounts = titles.map((label) => ({ label, secret: "NVQWS3BA", type: "TOTP" }));
  for (const [vault, lines, more, status] of [
    [scratchFile("vault.sv", long), WORDS, [], 0],
    [scratchFile("vault.sv", long.fill(0, 512, 4608)), WORDS, ["--salvage"], 4],
    [bitwarden({ items: titles.map((name) => ({ type: 2, name })) }).paths[0], "p!", [], 0],
    [scratchFile("otp_accounts.json.aes", andOtp(accounts, "p")), "p!", [], 0],
  ]) {
    const result = search(lines, more, { vault });
    assert.equal(result.status, status, result.stderr);
    assert.match(result.stdout, /Site number 2999/);
  }
});

test("gives the passphrase that it has found for a vault that is damaged", () => {
  const data = fs.readFileSync(quick);
  const vault = scratchFile("vault.dat", data.fill(7, data.length - 80, data.length - 60));
  const { status, stderr } = search("olive-tiger-lamp-1988", ["--show-passphrase"], { vault });
  assert.equal(status, 4, stderr);
  assert.match(stderr, new RegExp(`may differ from what you typed[^]*is: ${RIGHT}\n[^]*is damaged`));
});

test("a file of one byte proves no guess for a legacy ZIP", () => {
  const zipOf = (files) => {
    const cwd = writeTree(files);
    must(["zip"], ["-qP", "unrelated", "a.zip", ...Object.keys(files)], { cwd });
    return path.join(cwd, "a.zip");
  };
  const manyGuesses = Array.from({ length: 20 }, (_, i) => `word${i} tiger lamp 1987`).join("\n");
  assert.equal(search(manyGuesses, [], { vault: zipOf({ a: "1", b: "some more text" }) }).status, 3);
  assert.match(search("unrelated", [], { vault: zipOf({ a: "" }) }).stderr, /many passphrases open it/);
});

test("says that none fits, and refuses what it cannot use", () => {
  for (const [lines, more, status, message] of [
    ["7", [], 3, /None of the \d+ tries opens the vault/],
    ["", [], 2, /no line to try/],
    ["\n \n", [], 2, /no line to try/],
    ["a\n".repeat(101), [], 7, /at most 100 lines/],
    ["7", ["--tried", "999999"], 2, /cannot be where/],
    ["7", ["--passphrase-file", quick], 2, /only one of them/],
    ["7", ["--merge"], 2, /one vault at a time/],
  ]) {
    const result = search(lines, more);
    assert.equal(result.status, status, result.stderr);
    assert.match(result.stderr, message);
  }
  assert.match(run(NATIVE, ["open", "--tried", "5", quick]).stderr, /Add --remembered/);
});

const FAR = "olive-tiger-lmap-1987"; // its near misses come late

test("Ctrl+C gives a position, and the search goes on from it", async (t) => {
  const command = [...NATIVE, "list", "--remembered", scratchFile("lines", FAR), slow];
  const first = new Terminal(t, command);
  await first.see("going by the first tries");
  first.press("\x03");
  assert.equal(await first.ended, 1);
  const [, tried] = first.screen.match(/Stopped after ([1-9]\d*) of \d+ tries[^]*--tried \1 /);
  assert.deepEqual(filesUnder(first.home), []);

  const second = search(FAR, ["--tried", tried]);
  assert.equal(second.status, 0, second.stderr);
  assert.match(second.stderr, new RegExp(`Going on after ${tried} of[^]*14 and 15 were swapped`));
  assert.equal(search(RIGHT, ["--tried", "1"], { vault: gpg("note", "text", RIGHT, ["--s2k-mode", "1"]) }).status, 3);
});

test("the guided command shows the cost first, stops, goes on, and takes other lines", async (t) => {
  const terminal = new Terminal(t, [...NATIVE, slow]);
  await terminal.answer("Passphrase for", "no idea");
  await terminal.choose("I only half remember it");
  await terminal.answer("Line 1:", FAR);
  await terminal.answer("Line 2:", "");
  await terminal.see("Tries in all");
  await terminal.see("going by the first tries");
  await terminal.choose("Start");
  await terminal.see("Trying what you remember");
  terminal.press("\x03");
  await terminal.see("Stopped after");
  await terminal.choose("Go on with the search");
  await terminal.see("Trying what you remember");
  terminal.press("\x03");
  await terminal.choose("Type other lines");
  await terminal.answer("Line 1:", RIGHT.replaceAll("-", ""));
  await terminal.answer("Line 2:", RIGHT);
  await terminal.answer("Line 3:", "");
  await terminal.see("from line 2 of what you remember");
  await terminal.choose("Show the right passphrase");
  await terminal.see(`is: ${RIGHT}`);
  const [first, second] = Array.from(terminal.screen.matchAll(/Stopped after (\d+)/g), ([, tried]) => Number(tried));
  assert.ok(second > first);
});
