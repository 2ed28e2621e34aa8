// The real pass and GnuPG write fresh stores, with each kind of key, and Rescate must read what they read.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { Home } from "./support/pass.js";
import { NATIVE, RUNNER, filesUnder, must, openJson, run, scratch, scratchFile } from "./support/project.js";
import { Terminal } from "./support/terminal.js";

const PASSPHRASE = "búho nival 7";
const ENTRIES = { "mail/wren": " kelp: 鍵 \nlogin: wren\n", bank: "tundra-4417\n" };

function homeWith(t, algorithm, { passphrase = PASSPHRASE, agentOptions } = {}) {
  const home = new Home(passphrase, agentOptions);
  t.after(() => home.close());
  if (algorithm) {
    home.key = home.newKey("wren@example.com", algorithm);
    home.pass(["init", home.key]);
    home.insert(ENTRIES);
  }
  return home;
}

function passwordsOf({ entries }) {
  const passwordIn = (fields) => fields.find(({ name }) => name === "password").value;
  return Object.fromEntries(
    entries.map(({ folder, title, fields }) => [[...folder, title].join("/"), passwordIn(fields)]),
  );
}

function assertReadsAsPass(home, paths, { passphrase = PASSPHRASE, more = [], command } = {}) {
  const shown = Object.keys(ENTRIES).map((name) => [name, home.pass(["show", name]).split("\n")[0]]);
  assert.deepEqual(passwordsOf(openJson(paths, passphrase, more, command)), Object.fromEntries(shown));
}

const open = (args, input = PASSPHRASE) =>
  run(NATIVE, ["open", "--json", "--passphrase-file", "-", ...args], { input });

for (const algorithm of ["rsa2048", "cv25519", "nistp256", "nistp384", "nistp521"]) {
  test(`${algorithm}: the key in .gnupg, exported, and imported but not yet used`, (t) => {
    const home = homeWith(t, algorithm);
    assertReadsAsPass(home, [home.dir]);
    for (const exported of [home.export(), home.export("--armor")]) {
      assertReadsAsPass(home, [home.store], { more: ["--key-file", exported] });
    }
    const other = homeWith(t);
    other.gpg(["--import", home.export()]);
    assertReadsAsPass(home, [home.store, other.gnupg], { command: algorithm === "rsa2048" ? RUNNER : NATIVE });
    assert.equal(open([home.dir], "wrong").status, 3);
  });
}

test("a key with no passphrase asks for none, and a key needs no keyring if it has its date", (t) => {
  const home = homeWith(t, "cv25519", { passphrase: "" });
  assert.match(must(NATIVE, ["get", home.dir, "bank"]), /tundra-4417/);
  assertReadsAsPass(home, [home.store], { passphrase: "", more: ["--key-file", home.export()] });
  assertReadsAsPass(home, [home.store, path.join(home.gnupg, "private-keys-v1.d")], { passphrase: "" });
});

test("says which key is missing, wrong, or of a kind that it does not read", (t) => {
  const home = homeWith(t, "cv25519");
  const [, id] = home.gpg(["--with-colons", "--list-keys"]).match(/^sub:(?:[^:]*:){3}(\w+)/m);
  const publicKey = scratchFile("public", home.gpg(["--armor", "--export"]));
  for (const [args, status, words] of [
    [[home.store], 6, `${id}, whose private half is not here`],
    [["--key-file", homeWith(t, "cv25519").export(), home.store], 3, `${id}, which is not among the keys given`],
    [["--key-file", publicKey, home.store], 3, "holds no private OpenPGP key"],
    [[homeWith(t, "elg1024").dir], 5, "of the kind ElGamal"],
    [[homeWith(t, "brainpoolP256r1").dir], 5, "of the kind brainpoolP256r1"],
  ]) {
    const got = open(args);
    assert.deepEqual([got.status, got.stderr.includes(words)], [status, true], got.stderr);
  }
});

test("entries for a key with another passphrase are named, and the others are given", (t) => {
  const home = homeWith(t, "cv25519");
  home.usePassphrase("another one");
  home.pass(["init", "--path", "work", home.newKey("work@example.com", "cv25519")]);
  home.insert({ "work/forge": "flint\n" });
  const { status, stdout, stderr } = open([home.dir]);
  assert.equal(status, 4);
  assert.match(stderr, /“work\/forge” could not be read[^]*not the passphrase of the private key/);
  assert.deepEqual(Object.keys(passwordsOf(JSON.parse(stdout))).sort(), Object.keys(ENTRIES).sort());
});

test("a single file opens with a hidden recipient, in armor, and signed", (t) => {
  const home = homeWith(t, "rsa2048");
  const second = home.newKey("ana@example.com", "cv25519");
  for (const options of [
    ["-R", home.key],
    ["-R", second],
    ["-a", "-s", "-r", second, "-r", home.key],
  ]) {
    const file = path.join(scratch(), "a.txt.gpg");
    home.gpg([...options, "-o", file, "-e"], { input: "the safe: 4417" });
    const read = must(NATIVE, ["cat", "--passphrase-file", "-", "--key-file", home.export(), file, "a.txt"], {
      input: PASSPHRASE,
    });
    assert.equal(read, "the safe: 4417");
  }
});

test("a stick has the store and no private key, and its cards open it all the same", (t) => {
  const home = homeWith(t, "cv25519");
  fs.copyFileSync(home.export(), path.join(home.store, "my-key.gpg"));
  const [stick, cards] = [scratch(), path.join(scratch(), "cards.txt")];
  const sealing = ["--shares", "2-of-3", "--cards", cards, "--passphrase-file", scratchFile("p", PASSPHRASE)];
  const { status, stderr } = run(NATIVE, ["stick", ...sealing, stick, home.dir]);
  assert.equal(status, 0, stderr);
  assert.match(stderr, /needs its private key/);
  const packed = filesUnder(path.join(stick, "vaults")).map((name) => path.basename(name));
  assert.deepEqual(packed.filter((name) => !name.startsWith("cards-")).sort(), [".gpg-id", "bank.gpg", "wren.gpg"]);
  assert.equal(open([stick]).status, 6);
  const two = fs
    .readFileSync(cards, "utf8")
    .split("\n")
    .filter((line) => /^[a-z ]{80,}$/.test(line))
    .slice(0, 2);
  assertReadsAsPass(home, [stick], { passphrase: two.join("\n") });
});

test("the guided command asks for the key, and takes the folder .gnupg", async (t) => {
  const home = homeWith(t, "cv25519");
  const terminal = new Terminal(t, [...NATIVE, home.store]);
  await terminal.answer("or the folder .gnupg", home.gnupg);
  await terminal.answer("Passphrase of the private key", PASSPHRASE);
  await terminal.see("The vault is open. Entries: 2");
});

test("a message that is not encrypted is named, and goes on no stick", (t) => {
  const home = homeWith(t, "cv25519");
  home.gpg(["--store", "-o", path.join(home.store, "packed.gpg")], { input: "the safe: 4417" });
  assert.match(open([home.dir]).stderr, /packed.gpg is an OpenPGP message that is not encrypted/);
  const stick = scratch();
  assert.match(run(NATIVE, ["stick", stick, home.store]).stderr, /packed.gpg/);
  assert.deepEqual(
    filesUnder(stick).filter((name) => name.endsWith("packed.gpg")),
    [],
  );
});

test("a private key that is cut short is not called absent", (t) => {
  const home = homeWith(t, "cv25519");
  const keys = path.join(home.gnupg, "private-keys-v1.d");
  for (const name of filesUnder(keys)) fs.truncateSync(path.join(keys, name), 200);
  assert.match(
    open([home.dir]).stderr,
    /private keys that are here, such as .*\.key, are other ones, or they are damaged/,
  );
});
