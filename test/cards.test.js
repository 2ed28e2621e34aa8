// Cards for the family: with the commands, and with no Rescate at all.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import Slip39 from "slip39";
import {
  NATIVE,
  RUNNER,
  SAMPLE,
  SYSTEM,
  filesUnder,
  findProgram,
  hashTree,
  must,
  openJson,
  run,
  scratch,
  scratchFile,
  testVault,
  writeTree,
} from "./support/project.js";
import { Terminal } from "./support/terminal.js";

const [keepass, locksum] = [testVault("kdbx/v40-aeskdf-keyfile-32-bytes"), testVault("locksum/lsv1-scrypt")];
const given = (...texts) => texts.flatMap((text) => ["--passphrase-file", scratchFile("p", text)]);
const credentials = [...given(keepass.passphrase, locksum.passphrase), "--key-file", keepass.keyFile];
const linesOf = (file) => fs.readFileSync(file, "utf8").trimEnd().split("\n");
const open = (dir, cards, ...flags) => run(NATIVE, ["open", "--json", ...given(cards.join("\n")), ...flags, dir]);

function stickWithCards(...args) {
  const [dir, file] = [scratch(), path.join(scratch(), "cards.txt")];
  const { status, stderr } = run(NATIVE, ["stick", "--shares", "2-of-3", "--cards", file, dir, ...args]);
  assert.equal(status, 0, stderr);
  return { dir, cards: linesOf(file), stderr };
}

const family = stickWithCards(...credentials, ...keepass.paths, locksum.dir);

function copyOfFamilyStick() {
  const dir = scratch();
  fs.cpSync(family.dir, dir, { recursive: true, preserveTimestamps: true });
  return dir;
}

test("each pair of cards opens every vault, in the folder and in the page, and one card opens none", () => {
  const { dir, cards, stderr } = family;
  assert.deepEqual(
    cards.map((card) => card.split(" ").length),
    [20, 20, 20],
  );
  assert.match(stderr, /at any time[^]*cannot be called back/);
  const expected = openJson(keepass.paths, keepass.passphrase, ["--key-file", keepass.keyFile]).entries;
  for (const [i, card] of cards.entries()) {
    const pair = `${card}\r\n${cards[(i + 1) % 3]}\r\n`;
    assert.deepEqual(openJson([dir], pair, ["--vault", "kdbx"]).entries, expected);
    assert.equal(
      openJson([path.join(dir, "RESCATE_OFFLINE.html")], pair, ["--vault", "locksum"], RUNNER).outcome,
      "ok",
    );
    const alone = open(dir, [card, card], "--vault", "kdbx");
    assert.deepEqual([alone.status, /given already[^]*More cards needed: 1/.test(alone.stderr)], [3, true]);
  }
  assert.equal(openJson([dir], locksum.passphrase, ["--vault", "locksum"]).outcome, "ok");
});

test("no card and no credential is on the stick, and its instructions speak of the cards", () => {
  const secrets = [...family.cards.map((card) => card.split(" ").slice(4, 8).join(" ")), keepass.passphrase];
  for (const name of filesUnder(family.dir).filter((each) => !/^(programs|formats)/.test(each))) {
    const bytes = fs.readFileSync(path.join(family.dir, name));
    assert.deepEqual(
      secrets.filter((secret) => bytes.includes(secret)),
      [],
      name,
    );
  }
  for (const name of ["READ-ME-FIRST.txt", "EMERGENCY-SHEET.html"])
    assert.match(fs.readFileSync(path.join(family.dir, name), "utf8"), /Gather 2 of the 3 cards/);
});

test("a wrong card is pointed at, and a vault without its seal says what is missing", () => {
  const { dir, cards } = family;
  const mistyped = cards[1].replace(
    /^((\w+ ){8})(\w+)/,
    (_, start, __, word) => start + (word === "acid" ? "zero" : "acid"),
  );
  assert.match(open(dir, [cards[0], mistyped], "--vault", "kdbx").stderr, /in place 2[^]*Word 9 does not fit/);
  assert.equal(open(dir, [cards[0], mistyped, cards[2]], "--vault", "kdbx").status, 0);
  const bySelf = open(keepass.paths[0], cards);
  assert.deepEqual([bySelf.status, /whole stick/.test(bySelf.stderr)], [6, true]);
});

test("slip39, age and unzip recover the documents with no Rescate", async (t) => {
  const papers = writeTree({ "will.txt": "my last will", "año/deed.pdf": "%PDF-1.7" });
  const lock = ["--lock", "--new-passphrase-file", scratchFile("p", "contraseña de los papeles")];
  const { dir, cards } = stickWithCards(...lock, papers);
  const out = scratch();
  const decrypt = async (pattern, passphrase, to) => {
    const file = filesUnder(dir).find((name) => pattern.test(name));
    const age = findProgram("RESCATE_AGE", ["age"], "age");
    const terminal = new Terminal(t, [age, "--decrypt", "--output", path.join(out, to), path.join(dir, file)]);
    await terminal.answer("passphrase:", passphrase);
    assert.equal(await terminal.ended, 0, terminal.screen);
  };
  const secret = Buffer.from(Slip39.recoverSecret([cards[2], cards[0]], ""));
  assert.equal(secret.length, 16);
  await decrypt(/^vaults.cards-2-of-3-/, secret.toString("hex"), "keys.json");
  const [{ name, passphrase }] = JSON.parse(fs.readFileSync(path.join(out, "keys.json"), "utf8")).vaults;
  await decrypt(new RegExp(`^vaults.${name}$`), passphrase, "papers.zip");
  must([findProgram("RESCATE_UNZIP", ["unzip"], "unzip")], ["-q", "papers.zip"], { cwd: out });
  assert.deepEqual(hashTree(path.join(out, path.basename(papers))), hashTree(papers));
});

test("nothing is written if a passphrase is wrong, or if the cards would be on a stick", () => {
  const [dir, elsewhere] = [scratch(), scratch()];
  const make = (file, ...args) => run(NATIVE, ["stick", "--shares", "2-of-3", "--cards", file, dir, ...args]).status;
  const link = path.join(scratch(), "link");
  fs.symlinkSync(dir, link);
  const right = [...given(locksum.passphrase), locksum.dir];
  assert.equal(make(path.join(elsewhere, "cards.html"), ...right, ...keepass.paths), 3);
  const damaged = testVault("dvault/pages-swapped");
  assert.equal(make(path.join(elsewhere, "cards.html"), ...given(damaged.passphrase), damaged.dir), 4);
  for (const folder of [dir, path.join(dir, "new"), link, path.join(family.dir, "formats")])
    assert.equal(make(path.join(folder, "cards.html"), ...right), 2, folder);
  assert.equal(make(path.join(elsewhere, "cards.html"), "--holder", "Ana", ...right), 2);
  const noFolder = ["stick", "--shares", "2-of-3", "--cards", path.join(elsewhere, "c.txt"), scratchFile("file", "")];
  assert.equal(run(NATIVE, [...noFolder, ...right]).status, 1);
  assert.deepEqual([filesUnder(dir), filesUnder(elsewhere)], [[], []]);
});

test("an update keeps the cards valid, and a new passphrase is sealed again with them", () => {
  const [dir, cards] = [copyOfFamilyStick(), family.cards.slice(1).join("\n")];
  const drill = () => run(NATIVE, ["verify", ...given(cards), dir]);
  assert.doesNotMatch(run(NATIVE, ["stick", "--update", dir]).stderr, /warning/);
  assert.equal(drill().stdout.match(/all of it is authentic/g).length, 2);

  const changed = path.join(scratch(), path.basename(keepass.paths[0]));
  const flags = ["--key-file", keepass.keyFile, "--new-passphrase-file", "-", "--output", changed];
  must(NATIVE, ["export", ...given(keepass.passphrase), ...flags, ...keepass.paths], { input: "a new one" });
  assert.match(run(NATIVE, ["stick", "--update", dir, changed]).stderr, /stay valid[^]*needs sealing again/);
  assert.match(run(NATIVE, ["stick", "--update", dir]).stderr, /needs sealing again/);
  assert.match(must(NATIVE, ["verify", dir]), /kdbx is new or has changed since the sealing/);
  const failed = drill();
  assert.deepEqual([failed.status, /kdbx FAILED the drill:\nThe cards are right/.test(failed.stdout)], [3, true]);

  assert.equal(run(NATIVE, ["stick", "--update", "--seal", ...given("a new one"), dir]).status, 2);
  must(NATIVE, ["stick", "--update", "--seal", ...given(cards, "a new one"), dir]);
  assert.deepEqual([drill().status, /sealing/.test(drill().stdout)], [0, false]);
});

test("new cards take the place of the old, and a renewal without the seal says so", () => {
  const [dir, file] = [copyOfFamilyStick(), path.join(scratch(), "new.txt")];
  const renewed = run(NATIVE, ["stick", "--update", "--shares", "3-of-5", "--cards", file, ...credentials, dir]);
  assert.match(renewed.stderr, /do not open the new stick[^]*still open the earlier[^]*is ready/);
  must(NATIVE, ["verify", ...given(linesOf(file).slice(2).join("\n")), dir]);
  const old = run(NATIVE, ["verify", ...given(family.cards.join("\n")), dir]);
  assert.deepEqual([old.status, /from another set/.test(old.stderr)], [3, true]);
  assert.match(run(NATIVE, ["stick", "--replace", dir, locksum.dir]).stderr, /LACKS the file that the cards/);
});

test("a kit that is packed from a stick keeps its cards", () => {
  const kit = path.join(scratch(), "kit.html");
  must(NATIVE, ["pack", kit, family.dir]);
  assert.equal(open(kit, family.cards, "--vault", "locksum").status, 0);
});

test("a printed card has its holder, the others and the rule, and a name stays text", () => {
  const [kit, file] = [path.join(scratch(), "kit.html"), path.join(scratch(), "cards.html")];
  const holders = ["Ana", "<b>Luis</b>", "Wren"].flatMap((name) => ["--holder", name]);
  const flags = ["--shares", "2-of-3", "--cards", file, ...holders, ...given(SAMPLE.passphrase)];
  must(NATIVE, ["pack", ...flags, kit, ...SAMPLE.paths]);
  const sheets = fs.readFileSync(file, "utf8").split("<section").slice(1);
  assert.match(sheets[1], /Holder<\/span><bdi>&lt;b&gt;Luis[^]*Any 2 of the 3[^]*kit\.html[^]*>Ana<[^]*>Wren</);
  const cards = sheets.map((sheet) => [...sheet.matchAll(/<li>([a-z]+)<\/li>/g)].map(([, word]) => word).join(" "));
  assert.equal(open(kit, cards.slice(1)).status, 0);
  assert.equal(fs.statSync(file).mode & 0o077, 0);
});

test("on a terminal, sealing asks again after a slip, and offers to type the cards back", async (t) => {
  const [dir, file] = [scratch(), path.join(scratch(), "cards.txt")];
  const terminal = new Terminal(t, [...NATIVE, "stick", "--shares", "2-of-3", "--cards", file, dir, locksum.dir]);
  await terminal.answer("Passphrase for", "a slip");
  await terminal.answer("Passphrase for", locksum.passphrase);
  await terminal.see("type 2 of them back");
  const cards = linesOf(file);
  for (const card of [cards[0], cards[0], cards[2]]) await terminal.answer("A card’s words", card);
  await terminal.see("Those cards work");
  assert.equal(await terminal.ended, 0);
});

test("on a terminal, open and the drill take cards one by one", async (t) => {
  for (const args of [
    ["list", "--vault", "locksum"],
    ["verify", "--drill"],
  ]) {
    const terminal = new Terminal(t, [...NATIVE, ...args, family.dir]);
    await terminal.answer("Passphrase for", "");
    await terminal.answer("A card’s words", family.cards[1]);
    await terminal.see("More cards needed: 1");
    await terminal.answer("A card’s words", family.cards[0]);
    assert.equal(await terminal.ended, 0, terminal.screen);
  }
});

test("the stick's own command takes the cards once, by four letters a word, and then opens every vault", async (t) => {
  const terminal = new Terminal(t, [path.join(family.dir, "programs", `rescate-${SYSTEM}`)]);
  await terminal.answer("Type a number", "1");
  await terminal.choose("I have cards");
  for (const card of family.cards.slice(1)) await terminal.answer("A card’s words", card.replace(/(\w{4})\w*/g, "$1"));
  await terminal.see("The vault is open");
  await terminal.choose("Open another vault");
  await terminal.answer("Type a number", "2");
  await terminal.see("The vault is open");
});
