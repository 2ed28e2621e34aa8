// Several saves of one vault: compared, merged, and beside KeePassXC's own merge.
import assert from "node:assert/strict";
import crypto from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { asKeePassXCHolds, child, children, database, keePassXC, stringsOf, textOf } from "./support/keepass.js";
import {
  NATIVE,
  ONE_OF_EACH,
  testVault,
  RUNNER,
  SAMPLE,
  createVault,
  hashTree,
  must,
  openJson,
  run,
  scratch,
  scratchFile,
  sha256,
  writeTree,
} from "./support/project.js";
import { driftedApart, editedByKeePassXC, nextSecond } from "./support/saves.js";
import { IS_DEEP } from "./support/suite.js";
import { Terminal } from "./support/terminal.js";

const edited = await editedByKeePassXC();
const [laptop, phone, desk] = edited.paths;
const given = (...texts) => texts.flatMap((text) => ["--passphrase-file", scratchFile("p", text)]);
const current = ({ entries }) => Object.fromEntries(entries.filter((e) => !e.is_version).map((e) => [e.title, e]));
const valueOf = (entry, role) => entry.fields.find((field) => field.role === role)?.value;

function exported(paths, passphrase, ...flags) {
  const output = path.join(scratch(), "merged.kdbx");
  must(NATIVE, ["export", ...flags, ...given(passphrase), "--new-passphrase-file", "-", "--output", output, ...paths], {
    input: "new",
  });
  return { paths: [output], passphrase: "new" };
}

/** Each entry as KeePassXC holds it: its place, its strings, and those of its history. */
function entriesOf(vault) {
  const found = {};
  const walk = (group, place) => {
    for (const entry of children(group, "Entry")) {
      const history = children(child(entry, "History"), "Entry").map(stringsOf);
      const moved = Buffer.from(textOf(entry, "Times", "LocationChanged"), "base64").readUIntLE(0, 6);
      found[textOf(entry, "UUID")] = { place, group: textOf(group, "UUID"), moved, strings: stringsOf(entry), history };
    }
    for (const inner of children(group, "Group")) walk(inner, `${place}/${textOf(inner, "Name")}`);
  };
  walk(child(asKeePassXCHolds(vault), "Root", "Group"), "");
  return found;
}

for (const seed of IS_DEEP ? Array.from({ length: 40 }, (_, i) => i + 1) : [2, 3, 4]) {
  test(`the merged export agrees with keepassxc-cli merge, seed ${seed}`, async () => {
    const { saves, purged } = await driftedApart(seed * 7919, 2 + (seed % 2));
    const paths = saves.map((save) => save.paths[0]);
    const ours = entriesOf(exported(paths, "p", "--merge"));
    assert.deepEqual(entriesOf(exported(paths.toReversed(), "p", "--merge")), ours);

    const each = saves.map(entriesOf);
    for (const other of paths.slice(1)) keePassXC("merge", saves[0], "--same-credentials", other);
    const theirs = entriesOf(saves[0]);
    // docs/merging.md lists this difference: Rescate keeps what was deleted for good.
    for (const uuid of purged) {
      const kept = ours[uuid] ? [...ours[uuid].history, ours[uuid].strings] : [];
      for (const { strings } of each.flatMap((save) => save[uuid] ?? []))
        assert.ok(kept.some((version) => JSON.stringify(version) === JSON.stringify(strings)));
      delete ours[uuid];
      delete theirs[uuid];
    }
    // And this one: KeePassXC forgets the date of a move that it has merged, so a third save's older move can win.
    for (const [uuid, { place }] of Object.entries(saves.length > 2 ? theirs : {})) {
      const inSaves = each.flatMap((save) => save[uuid] ?? []);
      const moves = new Set(inSaves.map(({ moved }) => moved));
      const last = inSaves.find(({ moved }) => moved === Math.max(...moves));
      assert.equal(ours[uuid].group, last.group);
      if (moves.size > 1) ours[uuid].place = place;
    }
    const compared = (entries) =>
      Object.entries(entries)
        .map(([uuid, e]) => [uuid, e.place, e.strings, e.history])
        .sort();
    assert.deepEqual(compared(ours), compared(theirs));
  });
}

test("what one save deleted for good goes to Deleted, unless another has edited it since", async () => {
  const [earlier, later] = [scratchFile("a.kdbx", fs.readFileSync(desk)), scratchFile("b.kdbx", fs.readFileSync(desk))];
  for (const title of ["Mail", "Recycle Bin/Mail"]) keePassXC("rm", { ...edited, paths: [later] }, title);
  assert.equal(current(openJson([earlier, later], "p", ["--merge"])).Mail.state, "deleted");
  assert.match(must(NATIVE, ["compare", ...given("p"), earlier, later]), /deleted for good on 20/);
  await nextSecond();
  keePassXC("edit", { ...edited, paths: [earlier] }, "Mail", "--notes", "still in use");
  assert.equal(current(openJson([earlier, later], "p", ["--merge"])).Mail.state, undefined);
});

test("three saves that KeePassXC edited become one vault, for every command", () => {
  for (const command of [NATIVE, RUNNER]) {
    const { Bank, Shop, Library, Forum, Mail } = current(openJson([edited.dir], "p", ["--merge"], command));
    assert.deepEqual(
      [valueOf(Bank, "username"), Bank.attachments.map(({ name }) => name)],
      ["wren-phone", ["card.txt"]],
    );
    assert.deepEqual([...new Set(Bank.versions.map((old) => valueOf(old, "username")))], ["wren", "wren-laptop"]);
    assert.deepEqual(
      [Shop, Library, Mail].map(({ saves }) => saves.length),
      [1, 1, 3],
    );
    assert.equal(Forum.state, "deleted");
  }
  const merge = (verb, ...args) => must(NATIVE, [verb, "--merge", ...given("p"), ...edited.paths, ...args]);
  assert.equal(merge("get", "--field", "username", "Bank"), "wren-phone\n");
  assert.match(merge("open"), /Shop.*\n.*\n[^]*In the saves: Passwords\.kdbx\n/);
  for (const text of [merge("list"), ...["csv", "json", "bitwarden"].map((kind) => merge("export", "--format", kind))])
    assert.ok(text.includes("Shop") && text.includes("Library"));
});

test("a merge warns of a password that a later edit hides, and of a new entry in a deleted group", async () => {
  const warningsOf = (paths) => openJson(paths, "p", ["--merge"]).warnings.map(({ code, args }) => [code, args[1]]);
  assert.deepEqual(warningsOf(edited.paths), [["merge-other-password", "Bank"]]);

  const first = await database({});
  keePassXC("mkdir", first, "Old");
  keePassXC("add", first, "Old/Forum");
  const second = { ...first, paths: [scratchFile("b.kdbx", fs.readFileSync(first.paths[0]))] };
  await nextSecond();
  keePassXC("rmdir", first, "Old");
  keePassXC("add", second, "Old/New");
  assert.deepEqual(warningsOf([...first.paths, ...second.paths]), [["merge-deleted-unseen", "New"]]);
});

test("copies of a locker of one file are the same, and an export that is written anew says so", () => {
  const twice = (id, extension) => {
    const { paths, passphrase } = testVault(id);
    const dir = writeTree(Object.fromEntries(["a", "b"].map((name) => [name + extension, fs.readFileSync(paths[0])])));
    return [...given(passphrase), dir];
  };
  const lockers = run(NATIVE, [
    "compare",
    ...twice(
      ONE_OF_EACH.find((id) => id.startsWith("age/")),
      ".age",
    ),
  ]);
  assert.deepEqual([/differ: 0/.test(lockers.stdout), /nothing in common/.test(lockers.stderr)], [true, false]);
  const flags = ["--merge", "--format", "bitwarden"];
  assert.match(run(NATIVE, ["export", ...flags, ...twice("bitwarden/not-encrypted", ".json")]).stderr, /written anew/);
});

test("without --merge, the command says that they look like saves of one", () => {
  const { status, stderr } = run(NATIVE, ["open", ...given("p"), edited.dir]);
  assert.deepEqual([status, /look like saves of one vault.*--merge/.test(stderr)], [2, true]);
  assert.doesNotMatch(run(NATIVE, ["open", laptop, ...SAMPLE.paths]).stderr, /--merge/);
});

test("compare shows what differs, with dates, and no secret until it is asked to", () => {
  const compare = (...flags) => must(NATIVE, ["compare", ...flags, ...given("p"), ...edited.paths]);
  assert.match(compare(), /Library.*\n {2}\[1\] changed on 20\d\d-.*\n {2}\[2\] NOT in this save/);
  assert.match(
    compare(),
    /Username:\n {4}\[1\] wren-phone\n[^]*\] wren-laptop\n[^]*differ: 4\. The same in every save: 1/,
  );
  for (const flags of [[], ["--json"]]) {
    assert.doesNotMatch(compare(...flags), /first-password/);
    assert.match(compare(...flags, "--reveal"), /first-password/);
  }
  const { saves, differences } = JSON.parse(compare("--json"));
  assert.equal(saves[0], path.basename(phone));
  assert.deepEqual(differences.map(({ title }) => title).sort(), ["Bank", "Forum", "Library", "Shop"]);
  assert.equal(run(NATIVE, ["compare", ...given("p"), laptop]).status, 2);
});

test("a save that does not open is never left out in silence", () => {
  const other = exported([phone], "p").paths[0];
  const merge = (...args) => run(NATIVE, ["list", "--merge", ...args]);
  const lacking = merge(...given("p"), laptop, other);
  assert.deepEqual(
    [lacking.status, /merged\.kdbx did not open/.test(lacking.stderr), /Shop/.test(lacking.stdout)],
    [3, true, true],
  );
  const both = merge(...given("p", "new"), laptop, other);
  assert.deepEqual([both.status, /Library/.test(both.stdout), /Only the last/.test(both.stderr)], [0, true, false]);
  assert.equal(merge(...given("p"), laptop, scratchFile("wiped.kdbx", Buffer.alloc(900))).status, 4);
  const ruined = { "a.kdbx": fs.readFileSync(laptop), "b.kdbx": fs.readFileSync(phone).fill(0, 0, 8), "c.kdbx": "" };
  const inFolder = merge(...given("p"), writeTree({ ...ruined, "notes.txt": "no save" }));
  assert.deepEqual(inFolder.stderr.match(/\w\.\w+(?= did not open)/g), ["b.kdbx", "c.kdbx"]);
  assert.ok(inFolder.status > 0 && !inFolder.stderr.includes("give that too"));
  assert.equal(merge(...given("no"), laptop, phone).status, 3);
  const mixed = writeTree({ "a.kdbx": fs.readFileSync(laptop), "vault.dat": fs.readFileSync(SAMPLE.paths[0]) });
  assert.equal(merge(...given("p"), mixed).status, 2);
});

test("a damaged newest save and a whole older one give the newest of all that survives", async () => {
  const noise = () => ({ Notes: crypto.randomBytes(3000).toString("base64") });
  const older = await database(Object.fromEntries(Array.from({ length: 40 }, (_, i) => [`Site ${i}`, noise()])));
  const newest = { ...older, paths: [scratchFile("newest.kdbx", fs.readFileSync(older.paths[0]))] };
  await nextSecond();
  keePassXC("edit", newest, "Site 0", "--username", "the newest");
  fs.truncateSync(newest.paths[0], 60_000);
  const open = (...flags) =>
    run(NATIVE, ["open", "--json", "--merge", ...flags, ...given("p"), ...older.paths, ...newest.paths]);
  assert.deepEqual([open().status, /add --salvage/.test(open().stderr)], [4, true]);
  const salvaged = open("--salvage");
  const entries = current(JSON.parse(salvaged.stdout));
  assert.deepEqual([salvaged.status, Object.keys(entries).length], [4, 40]);
  assert.equal(valueOf(entries["Site 0"], "username"), "the newest");
  assert.deepEqual(
    Object.values(entries)
      .filter((e) => e.unverified)
      .map((e) => e.title),
    ["Site 0"],
  );
});

test("codes of two authenticators are matched by their secrets, and files by their paths", () => {
  const link = (name, secret) => `otpauth://totp/${name}?secret=${secret}\n`;
  const shared = link("Shop", "JBSWY3DPEHPK3PXP");
  const lists = writeTree({
    "a.txt": link("Bank", "GEZDGNBVGY3TQOJQ") + shared,
    "b.txt": link("Mail", "MFRGGZDFMZTWQ2LK") + link("Shop", "jbswy3dpehpk3pxp&digits=6"),
  });
  const { codes } = JSON.parse(
    must(NATIVE, ["codes", "--json", "--merge", path.join(lists, "a.txt"), path.join(lists, "b.txt")]),
  );
  assert.deepEqual(codes.map(({ title }) => title).sort(), ["Bank", "Mail", "Shop"]);

  const [out, lockers] = [
    scratch(),
    [
      { a: "1", both: "3" },
      { b: "2", both: "3" },
    ].map((files) => createVault("dvault", files, "p")),
  ];
  openJson(lockers, "p", ["--merge", "--extract", out]);
  assert.deepEqual(hashTree(out), { a: sha256("1"), b: sha256("2"), both: sha256("3") });
});

test("the guide offers to open them as one, asks only where the passphrase differs, and compares them", async (t) => {
  const dir = scratch();
  for (const file of [laptop, desk]) fs.copyFileSync(file, path.join(dir, path.basename(file)));
  fs.copyFileSync(exported([phone], "p").paths[0], path.join(dir, "Passwords_old.kdbx"));
  const terminal = new Terminal(t, [...NATIVE, dir]);
  await terminal.choose("Open 1, 2, 3 as one");
  for (const [name, passphrase] of [
    ["Passwords.kdbx", "p"],
    ["Passwords_old.kdbx", "new"],
  ]) {
    await terminal.answer(`${name}:`, passphrase);
    await terminal.answer("key file", "");
  }
  await terminal.choose("Compare the saves");
  await terminal.see("wren-laptop");
  assert.doesNotMatch(terminal.screen, /first-password/);
  await terminal.choose("Show the secrets that differ");
  await terminal.see("first-password");
});
