// Pictures of QR codes, in both commands.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { linkOf, madeUpAccounts, qrencode, secretsOf, transferPictures } from "./support/pictures.js";
import { NATIVE, RUNNER, filesUnder, must, openJson, run, scratch, scratchFile, writeTree } from "./support/project.js";

const ACCOUNTS = madeUpAccounts(24);
const PARTS = transferPictures(ACCOUNTS);
const MENU = qrencode("menu.png", "https://example.com/menu");
const wanted = (accounts) => accounts.map(({ secret }) => secret).sort();
const folderOf = (files) => writeTree(Object.fromEntries(files.map((f) => [path.basename(f), fs.readFileSync(f)])));
const open = (...paths) => run(NATIVE, ["open", ...paths], { input: "" });

for (const [name, command] of Object.entries({ native: NATIVE, runner: RUNNER })) {
  test(`${name}: the pictures of a transfer make one vault, with no repeats`, () => {
    const again = scratchFile("again.png", fs.readFileSync(PARTS[0]));
    const opened = openJson([folderOf([...PARTS, again])], "", [], command);
    assert.equal(opened.format, "otpauth");
    assert.deepEqual(secretsOf(opened), wanted(ACCOUNTS));
    assert.doesNotMatch(JSON.stringify(opened.warnings), /lacking/);
  });
}

test("reads a code in each way that qrencode draws it", () => {
  const ways = [
    ["--size=1"],
    ["--size=40"],
    ["--margin=0"],
    ["--level=H"],
    ["--symversion=40"],
    ["--foreground=EEEEEE", "--background=111111"],
    ["--background=00000000", "--type=PNG32"],
  ];
  const pictures = ways.map((flags, i) => qrencode(`${i}.png`, linkOf(ACCOUNTS[i]), ...flags));
  assert.deepEqual(secretsOf(openJson(pictures, "")), wanted(ACCOUNTS.slice(0, ways.length)));
});

test("says what each picture gave, and which parts are lacking", () => {
  const { stderr, status } = open(folderOf([PARTS[1], MENU]));
  const said = stderr.replace(/\s+/g, " ");
  assert.equal(status, 0);
  assert.match(said, /has 3 QR codes, and Rescate lacks number 1, 3\./);
  assert.match(said, /part-2\.png: 1\./);
  assert.match(said, /menu\.png, but it holds no account/);
  assert.match(said, /NOT encrypted/);
});

test("the first piece of a link that is spread over several codes does not pass for an account", () => {
  const pieces = path.dirname(qrencode("piece.png", linkOf(ACCOUNTS[0]), "--structured", "--symversion=4", "--8bit"));
  assert.ok(filesUnder(pieces).length > 1);
  assert.equal(open(pieces).status, 5);
});

test("pictures go into a kit only as an encrypted export, and other pictures as locked documents", () => {
  const [folder, kit] = [folderOf([...PARTS, MENU]), path.join(scratch(), "kit.html")];
  assert.notEqual(run(NATIVE, ["pack", kit, folder]).status, 0);
  assert.ok(!fs.existsSync(kit));

  const lock = ["pack", "--lock", "--new-passphrase-file", scratchFile("new", "seven herons wade at dusk")];
  must(NATIVE, [...lock, kit, folder]);
  const exported = JSON.stringify(openJson([kit], "seven herons wade at dusk", ["--vault", "kdbx"]));
  for (const { secret } of ACCOUNTS) assert.ok(exported.includes(secret));

  const cut = scratchFile("cut.png", fs.readFileSync(MENU).subarray(0, 60));
  assert.match(run(NATIVE, [...lock, `${kit}2`, cut]).stderr, /documents-.*\.zip\.age/);
});

test("names each picture that holds secrets, and each that was not read", () => {
  assert.match(open(...PARTS).stderr, /NOT encrypted either: \S*part-2\.png, \S*part-3\.png/);
  const list = writeTree({ "list.csv": "name,url,username,password\na,b,c,d\n" }, folderOf([PARTS[0]]));
  assert.match(open(list).stderr, /not searched for QR codes.*part-1\.png/);
});

test("codes takes all the pictures of a transfer", () => {
  assert.equal(JSON.parse(must(NATIVE, ["codes", "--json", ...PARTS])).codes.length, ACCOUNTS.length);
});
