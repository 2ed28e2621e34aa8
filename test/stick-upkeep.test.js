// A stick through the years: its dates, the vaults at home, rot, and updates.
import assert from "node:assert/strict";
import crypto from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { onFullDisk, signalMidway, visible } from "./support/accidents.js";
import {
  NATIVE,
  ROOT,
  SAMPLE,
  SYSTEM,
  createVault,
  filesUnder,
  hashTree,
  must,
  openJson,
  run,
  scratch,
  scratchFile,
  sha256,
  testVault,
  writeTree,
} from "./support/project.js";
import { Terminal } from "./support/terminal.js";

const [keepass, locksum] = [testVault("kdbx/v31-everyday"), testVault("locksum/lsv1-scrypt")];
const read = (...names) => fs.readFileSync(path.join(...names), "utf8");
const day = (date) => date.toLocaleDateString("sv");

/** A folder at home, with a KeePass file that was last saved in 2019 and a Locksum vault. */
function newHome() {
  const home = scratch();
  fs.copyFileSync(keepass.paths[0], path.join(home, "Passwords.kdbx"));
  fs.utimesSync(path.join(home, "Passwords.kdbx"), new Date(), new Date(2019, 4, 4, 12));
  fs.cpSync(locksum.dir, path.join(home, "locksum"), { recursive: true });
  return { kdbx: path.join(home, "Passwords.kdbx"), folder: path.join(home, "locksum"), home };
}

function newStick(...args) {
  const dir = scratch();
  must(NATIVE, ["stick", dir, ...args]);
  return dir;
}

test("the instructions and verify say when the stick was made, and each vault's date", () => {
  const { kdbx, folder } = newHome();
  const before = day(new Date());
  const dir = newStick(kdbx, folder);
  const today = `(${before}|${day(new Date())})`;
  for (const text of [read(dir, "READ-ME-FIRST.txt"), read(dir, "EMERGENCY-SHEET.html")]) {
    assert.match(text, new RegExp(`made on(</span>)? (<b>)?${today}`));
    assert.match(text, /2019-05-04 {2}\S*Passwords\.kdbx/);
  }
  assert.match(must(NATIVE, ["verify", dir]), new RegExp(`made on ${today}[^]*kdbx, last saved on 2019-05-04`));
  const { made, vaults } = JSON.parse(must(NATIVE, ["verify", "--json", dir]));
  assert.match(day(new Date(made)), new RegExp(today));
  assert.equal(vaults.filter(({ saved }) => saved.startsWith("2019-05-0")).length, 1);
});

test("a stick of an earlier release gets no invented date", () => {
  const golden = path.join(ROOT, "testdata/golden/stick-v1");
  assert.match(must(NATIVE, ["verify", golden]), /does not say when it was made/);
  assert.equal(JSON.parse(must(NATIVE, ["verify", "--json", golden])).made, null);
});

/** Writes the KeePass vault again, as its app would on a save. */
function saveAnew(file) {
  const [saved, passphrase] = [path.join(scratch(), "saved.kdbx"), scratchFile("p", keepass.passphrase)];
  must(NATIVE, [
    "export",
    "--passphrase-file",
    passphrase,
    "--new-passphrase-file",
    passphrase,
    "--output",
    saved,
    file,
  ]);
  fs.writeFileSync(file, fs.readFileSync(saved));
}

/** Changes a file as a failing drive does, which leaves its date alone. */
function rot(file, change) {
  const [{ atime, mtime }, bytes] = [fs.statSync(file), fs.readFileSync(file)];
  fs.writeFileSync(file, change(bytes) ?? bytes);
  fs.utimesSync(file, atime, mtime);
}

const flip = (at) => (bytes) => void (bytes[at(bytes)] ^= 1);
const inMiddle = (bytes) => bytes.length >> 1;
const inLastVault = (bytes) => bytes.lastIndexOf("\nend ") - 100;
const vaultsOf = (dir) => hashTree(path.join(dir, "vaults"));
const kdbxOn = (dir) =>
  path.join(
    dir,
    "vaults",
    filesUnder(path.join(dir, "vaults")).find((name) => /kdbx$/.test(name)),
  );
const noteOf = (dir) => JSON.parse(must(NATIVE, ["inspect", "--json", path.join(dir, "RESCATE_OFFLINE.html")])).note;

test("verify --against finds what has changed at home or is not on the stick, and an update takes only that", () => {
  const { kdbx, folder, home } = newHome();
  const dir = newStick("--note", "Ask Marta\nñ", kdbx, folder);
  assert.equal(must(NATIVE, ["verify", "--against", home, dir]).match(/is the same as/g).length, 2);
  assert.match(must(NATIVE, ["verify", "--against", kdbx, dir]), /locksum\S* was not compared/);

  saveAnew(kdbx);
  const behind = run(NATIVE, ["verify", "--against", home, "--against", SAMPLE.paths[0], dir]);
  assert.equal(behind.status, 1);
  assert.match(behind.stdout, /Passwords\.kdbx has CHANGED\. .* on 2019-05-04/);
  assert.match(behind.stdout, /vault\.dat is NOT on the stick/);
  assert.match(behind.stderr, /: 2\.\n.*stick --update/);

  const [before, all] = [vaultsOf(dir), hashTree(dir)];
  assert.match(
    run(NATIVE, ["stick", "--update", dir, kdbx]).stderr,
    /Renewed: \S*kdbx[^]*Kept: \S*locksum[^]*is ready/,
  );
  const name = path.relative(path.join(dir, "vaults"), kdbxOn(dir));
  assert.deepEqual(vaultsOf(dir), { ...before, [name]: sha256(fs.readFileSync(kdbx)) });
  assert.deepEqual([noteOf(dir), hashTree(path.join(dir, "earlier-1"))], ["Ask Marta\nñ", all]);
  must(NATIVE, ["verify", "--against", home, dir]);
});

test("verify --against works on a kit, and fails for a vault at home that is now empty", () => {
  const [{ kdbx }, kit] = [newHome(), path.join(scratch(), "kit.html")];
  must(NATIVE, ["pack", kit, kdbx]);
  must(NATIVE, ["verify", "--against", kdbx, kit]);
  assert.equal(run(NATIVE, ["verify", "--against", kdbx, "--against", scratchFile("Work.kdbx", ""), kit]).status, 4);
  saveAnew(kdbx);
  assert.match(run(NATIVE, ["verify", "--against", kdbx, kit]).stderr, /Make the kit again/);
});

test("an update with no vault named keeps every vault, its dates, and the other systems' commands", () => {
  const [{ kdbx, folder }, tools, dir] = [newHome(), scratch(), scratch()];
  fs.copyFileSync(NATIVE[0], path.join(tools, "rescate"));
  for (const name of ["rescate-windows-amd64.exe", "rescate-darwin-arm64"]) writeTree({ [name]: name }, tools);
  must([path.join(tools, "rescate")], ["stick", dir, kdbx, folder, testVault("cryptomator/gcm").dir]);
  const datesOf = () => JSON.parse(run(NATIVE, ["verify", "--json", dir]).stdout).vaults;
  const [before, dates] = [vaultsOf(dir), datesOf()];
  rot(path.join(dir, "programs/rescate-darwin-arm64"), flip(inMiddle));

  assert.match(run(NATIVE, ["stick", "--update", dir]).stderr, /LACKS the file programs\/rescate-darwin-arm64/);
  must([path.join(dir, "programs", `rescate-${SYSTEM}`)], ["stick", "--update", dir]);
  const byName = (a, b) => a.name.localeCompare(b.name);
  assert.deepEqual([vaultsOf(dir), datesOf().sort(byName)], [before, dates.sort(byName)]);
  assert.deepEqual(filesUnder(path.join(dir, "programs")), [`rescate-${SYSTEM}`, "rescate-windows-amd64.exe"]);
  assert.match(read(dir, "READ-ME-FIRST.txt"), /\.\\rescate-windows-amd64\.exe/);
});

test("a vault that is saved anew on the stick is not rot, and an update puts it in the page", () => {
  const { kdbx, folder } = newHome();
  const dir = newStick(kdbx, folder);
  saveAnew(kdbxOn(dir));
  const saved = vaultsOf(dir);
  const { status, stdout, stderr } = run(NATIVE, ["verify", dir]);
  assert.deepEqual([status, /CHANGED|MISSING/.test(stdout)], [1, false]);
  assert.match(stdout + stderr, /saved anew[^]*page holds an OLDER one[^]*stick --update/);
  must(NATIVE, ["stick", "--update", dir]);
  assert.deepEqual(vaultsOf(dir), saved);
  must(NATIVE, ["verify", "--against", kdbxOn(dir), path.join(dir, "RESCATE_OFFLINE.html")]);
});

test("a vault of several files that is saved anew, with some gone and some added, is not rot either", () => {
  const dir = newStick(createVault("fordan", { "a.txt": "one", "b.txt": "two" }, "p"));
  fs.rmSync(path.join(dir, "vaults/fordan"), { recursive: true });
  fs.cpSync(createVault("fordan", { "c.txt": "three" }, "p"), path.join(dir, "vaults/fordan"), { recursive: true });
  const saved = vaultsOf(dir);
  const { status, stdout } = run(NATIVE, ["verify", dir]);
  assert.deepEqual([status, /CHANGED|MISSING/.test(stdout)], [1, false], stdout);
  must(NATIVE, ["stick", "--update", dir]);
  assert.deepEqual(vaultsOf(dir), saved);
});

test("rot in either copy is restored from the other, and the drill sends nobody to a backup", () => {
  const accidents = {
    "a flipped bit": (dir) => rot(kdbxOn(dir), flip(inMiddle)),
    "a wiped start": (dir) => rot(kdbxOn(dir), (bytes) => bytes.fill(0, 0, 512)),
    "a wiped end": (dir) => rot(kdbxOn(dir), (bytes) => bytes.fill(0xff, 300)),
    "another file's blocks": (dir) => rot(kdbxOn(dir), (bytes) => crypto.randomFillSync(bytes, 1024)),
    "a lost end": (dir) => rot(kdbxOn(dir), (bytes) => bytes.subarray(0, 700)),
    "a lost folder": (dir) => fs.rmSync(path.join(dir, "vaults"), { recursive: true }),
    "a flipped bit in the page": (dir) => rot(path.join(dir, "RESCATE_OFFLINE.html"), flip(inLastVault)),
    "a lost page": (dir) => fs.rmSync(path.join(dir, "RESCATE_OFFLINE.html")),
    "a wrong checksum": (dir) => rot(path.join(dir, "SHA256SUMS"), (bytes) => bytes.fill("0", 0, 8)),
    "lost checksums": (dir) => fs.rmSync(path.join(dir, "SHA256SUMS")),
  };
  const { kdbx } = newHome();
  for (const [accident, strike] of Object.entries(accidents)) {
    const dir = newStick("--note", "Ask Marta", kdbx);
    const whole = vaultsOf(dir);
    strike(dir);
    const drill = run(NATIVE, ["verify", "--passphrase-file", "-", dir], { input: keepass.passphrase });
    const said = `${accident}: ${drill.stdout}${drill.stderr}`;
    assert.equal(drill.status, 4, said);
    assert.match(said, /all of it is authentic[^]*a whole copy of every vault[^]*stick --update/);
    assert.doesNotMatch(said, /Look for another copy|saved anew/);
    const update = run(NATIVE, ["stick", "--update", dir]);
    assert.match(`${accident}: ${update.stderr}`, /Delete it once[^]*is ready/);
    assert.deepEqual([accident, vaultsOf(dir), noteOf(dir)], [accident, whole, "Ask Marta"]);
    must(NATIVE, ["verify", dir]);
  }
});

test("an update gives no new checksum to a vault that has rotted twice, until its original is named", () => {
  const { kdbx } = newHome();
  for (const change of [flip(inMiddle), (bytes) => bytes.fill(0)]) {
    const dir = newStick(...SAMPLE.paths, kdbx);
    const whole = vaultsOf(dir);
    rot(kdbxOn(dir), change);
    rot(path.join(dir, "RESCATE_OFFLINE.html"), flip(inLastVault));
    const rotted = hashTree(dir);
    assert.match(run(NATIVE, ["verify", dir]).stdout, /no other copy of \S*kdbx that is whole/);
    assert.deepEqual([run(NATIVE, ["stick", "--update", dir]).status, hashTree(dir)], [4, rotted]);
    must(NATIVE, ["stick", "--update", dir, kdbx]);
    assert.deepEqual(Object.values(vaultsOf(dir)).sort(), Object.values(whole).sort());
  }
});

test("a file that is gone from a vault with a new file is named, and its earlier stick is to be kept", () => {
  const dir = newStick(testVault("cryptomator/gcm").dir);
  const inVault = (pattern) =>
    path.join(
      dir,
      filesUnder(dir).find((name) => pattern.test(name)),
    );
  fs.copyFileSync(inVault(/masterkey\.cryptomator$/), `${inVault(/masterkey\.cryptomator$/)}.AB12CD34.bkup`);
  fs.rmSync(inVault(/[=\w-]{20}\.c9r$/));
  assert.match(run(NATIVE, ["verify", dir]).stdout, /GONE .*: 1, such as vaults\S*\.c9r/);
  const { stderr } = run(NATIVE, ["stick", "--update", dir]);
  assert.deepEqual([/GONE[^]*KEEP that folder/.test(stderr), /Delete/.test(stderr)], [true, false]);
});

test("an update that drops a save made on the stick, or another vault of the name, says to keep the earlier stick", () => {
  const { kdbx } = newHome();
  const [savedThere, withOther] = [newStick(kdbx), newStick(kdbx)];
  saveAnew(kdbxOn(savedThere));
  const other = scratchFile("Passwords.kdbx", fs.readFileSync(testVault("kdbx/v40-argon2d-aes").paths[0]));
  for (const [dir, given, reason] of [
    [savedThere, kdbx, /saved on the stick itself[^]*KEEP/],
    [withOther, other, /may be another vault[^]*KEEP/],
  ]) {
    const { stderr } = run(NATIVE, ["stick", "--update", dir, given]);
    assert.deepEqual([reason.test(stderr), /Delete/.test(stderr)], [true, false], stderr);
  }
  must(NATIVE, ["stick", "--update", withOther, kdbx, other]);
  must(NATIVE, ["verify", "--against", kdbx, "--against", other, withOther]);
});

test("noise in a vault's other file is rot, and a new save that fails the drill can be undone", () => {
  const noisy = newStick(createVault("fordan", { "a.txt": "one" }, "p"));
  rot(path.join(noisy, "vaults/fordan/vault.fvm"), (bytes) => crypto.randomFillSync(bytes));
  assert.match(run(NATIVE, ["verify", noisy]).stdout, /holds a whole copy of vaults\/fordan\/vault\.fvm/);

  const dir = newStick(newHome().kdbx);
  const whole = vaultsOf(dir);
  saveAnew(kdbxOn(dir));
  fs.truncateSync(kdbxOn(dir), 8000);
  const { stdout } = run(NATIVE, ["verify", "--passphrase-file", "-", dir], { input: keepass.passphrase });
  must(NATIVE, stdout.match(/go back to that one: rescate (.*)/)[1].split(" "));
  assert.deepEqual(vaultsOf(dir), whole);
});

test("after an update the stick opens as before, litter is no loss, and an empty note removes the note", () => {
  const { kdbx } = newHome();
  const dir = newStick("--note", "Ask Marta", kdbx);
  writeTree({ "vaults/.DS_Store": "x" }, dir);
  assert.match(run(NATIVE, ["stick", "--update", dir]).stderr, /is ready/);
  saveAnew(kdbx);
  must(NATIVE, ["stick", "--update", "--note", "", dir, kdbx]);
  const { warnings } = openJson([dir], keepass.passphrase, ["--vault", "Passwords.kdbx"]);
  assert.doesNotMatch(warnings.find(({ code }) => code === "earlier-passed-over").args[0], /earlier/);
  assert.equal(noteOf(dir), "");
});

test("a small change that a program made may be a save, so an update says to keep the earlier stick", () => {
  const dir = newStick(newHome().kdbx);
  fs.appendFileSync(kdbxOn(dir), "more");
  assert.match(run(NATIVE, ["verify", dir]).stdout, /has CHANGED[^]*If you saved it yourself/);
  const { stderr } = run(NATIVE, ["stick", "--update", dir]);
  assert.deepEqual([/KEEP that folder/.test(stderr), /Delete/.test(stderr)], [true, false]);
});

test("an update with an older save says so", () => {
  const [{ kdbx }, older] = [newHome(), newHome()];
  saveAnew(kdbx);
  assert.match(run(NATIVE, ["stick", "--update", newStick(kdbx), older.kdbx]).stderr, /2019-05-04, so it is OLDER/);
});

test("a stick stays whole if its update is refused, meets a full disk or is killed", async () => {
  const large = createVault("dvault", { large: crypto.randomBytes(90_000_000) }, "p");
  const dir = newStick(locksum.dir);
  const earlier = hashTree(dir);
  assert.equal(run(NATIVE, ["stick", "--update", scratch(), large]).status, 2);
  assert.equal(run(NATIVE, ["stick", "--update", "--replace", dir, large]).status, 2);
  assert.deepEqual([onFullDisk(["stick", "--update", dir, large]).status, hashTree(dir)], [1, earlier]);
  await signalMidway([...NATIVE, "stick", "--update", dir, large], dir, ["SIGKILL"]);
  assert.deepEqual(visible(hashTree(dir)), earlier);
});

test("--lock takes documents and a plain export, but no key file, and leaves no plaintext", () => {
  const papers = { "papers/will.pdf": "%PDF-1.7 my last will", "papers/año.txt": "call the bank" };
  const home = writeTree({
    ...papers,
    "papers/a.key": crypto.randomBytes(99),
    "papers/raw": Buffer.alloc(32, 0xf1),
    "papers/hex.txt": "ab".repeat(32),
  });
  const plain = scratchFile("codes.txt", "otpauth://totp/Bank:me?secret=GEZDGNBVGY3TQOJQ&issuer=Bank\n");
  const [dir, temp, paths] = [scratch(), scratch(), [path.join(home, "papers"), ...keepass.paths]];
  assert.match(run(NATIVE, ["stick", scratch(), ...paths]).stderr, /add --lock/);
  const args = ["--lock", "--new-passphrase-file", "-", dir];
  const options = { input: "a long passphrase", env: { ...process.env, TMPDIR: temp } };
  assert.match(run(NATIVE, ["stick", ...args, ...paths, plain], options).stderr, /a\.key has no header[^]*: 3\.\n$/);
  for (const name of filesUnder(dir).filter((each) => each.startsWith("vaults")))
    assert.doesNotMatch(read(dir, name), /last will|GEZDGNBV/);
  assert.deepEqual(fs.readdirSync(temp), []);

  const out = scratch();
  const named = (pattern) => filesUnder(dir).filter((name) => pattern.test(name) && name.startsWith("vaults"));
  openJson([path.join(dir, named(/zip\.age$/)[0])], options.input, ["--extract", out]);
  must(["unzip"], ["-q", filesUnder(out)[0], "-d", "unpacked"], { cwd: out });
  assert.deepEqual(hashTree(path.join(out, "unpacked")), hashTree(writeTree(papers)));
  assert.equal(openJson([path.join(dir, named(/codes\.txt\.kdbx$/)[0])], options.input).entries.length, 1);

  must(NATIVE, ["stick", "--update", ...args, scratchFile("later.txt", "a later letter")], options);
  assert.equal(named(/zip\.age$/).length, 2);
});

test("the guide makes a stick, finds that it is behind, and updates it", async (t) => {
  const [{ kdbx }, dir] = [newHome(), scratch()];
  const terminal = new Terminal(t, NATIVE);
  const give = async (action, ...paths) => {
    await terminal.choose(action);
    await terminal.answer("Path (or", dir);
    for (const each of [...paths, ""]) await terminal.answer("One file or folder", each);
  };
  await terminal.answer("type 1.", "1");
  await give("Make a new stick", kdbx, scratchFile("will.txt", "my last will"));
  await terminal.answer("A note for", "Ask Marta");
  await terminal.choose("No cards");
  await terminal.choose("Yes, with a new passphrase");
  await terminal.answer("New passphrase:", "a long passphrase");
  await terminal.answer("The same again:", "a long passphrase");
  await terminal.see("is ready");

  saveAnew(kdbx);
  await give("Check a stick", kdbx);
  await terminal.choose("No, only the checksums");
  await terminal.see("has CHANGED");
  await give("Update a stick", kdbx);
  await terminal.choose("No cards");
  await terminal.see("is ready");
  await terminal.choose("Quit");
  await terminal.answer("Press Enter to finish", "");
  assert.deepEqual([await terminal.ended, noteOf(dir), Object.keys(vaultsOf(dir)).length], [0, "Ask Marta", 2]);
  must(NATIVE, ["verify", "--against", kdbx, dir]);
});
