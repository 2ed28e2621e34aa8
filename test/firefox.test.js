// The real Firefox saves logins in a scratch profile, and Rescate must read what Firefox reads.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { before, test } from "node:test";
import { withFirefox } from "./support/firefox.js";
import { NATIVE, RUNNER, must, openJson, run, scratch, waitFor } from "./support/project.js";

const PRIMARY = "búho 鍵 nival 🔑";
const [TRIPLE_DES, AES] = [0, 1];
const OLDER = [{ origin: "https://old.example", username: "wren", password: "eight by" }];
const NEWER = [
  { origin: "https://bank.example:8443", username: "señora Núñez", password: 'contraseña 鍵\t"🔑"' },
  { origin: "http://router.example", realm: "Router", username: "", password: "sixteen-bytes-xx" },
  { origin: "https://long.example", username: "a", password: "longer than a page ".repeat(2000) },
];
const REMOVED = { origin: "https://gone.example", username: "b", password: "removed" };

async function profileWith(work, preferences) {
  let logins;
  const dir = await withFirefox(async (firefox) => {
    await firefox.setPreference("security.sdr.mechanism", TRIPLE_DES);
    await firefox.add(OLDER);
    await firefox.setPreference("security.sdr.mechanism", AES);
    await firefox.add(NEWER);
    await work(firefox);
    logins = await firefox.logins();
  }, preferences);
  assert.equal(logins.length, OLDER.length + NEWER.length);
  return { dir, logins };
}

let open, locked;
before(async () => {
  const isMirrored = async (firefox) => (await firefox.countMirrored()) === OLDER.length + NEWER.length;
  const waitForMirror = (firefox) => waitFor(() => isMirrored(firefox), "logins.db");
  open = await profileWith(waitForMirror, { "signon.rustMirror.enabled": true });
  locked = await profileWith(async (firefox) => {
    await firefox.add([REMOVED]);
    await firefox.removeSynced(REMOVED.origin);
    await firefox.setPrimaryPassword("", PRIMARY);
  });
});

function assertReads(result, { logins }, protection) {
  const read = result.entries.map(({ fields }) => {
    const valueOf = (name) => fields.find((field) => field.name === name)?.value ?? "";
    return { origin: valueOf("url"), username: valueOf("username"), password: valueOf("password") };
  });
  const sorted = (list) => list.toSorted((a, b) => a.origin.localeCompare(b.origin));
  assert.deepEqual([result.format, result.protection, sorted(read)], ["firefox", protection, sorted(logins)]);
}

const filesOf = ({ dir }, ...names) => names.map((name) => path.join(dir, name));

test("a whole profile with no primary password opens unasked, and so does each of its stores", () => {
  for (const paths of [[open.dir], filesOf(open, "logins.json", "key4.db"), filesOf(open, "logins.db", "key4.db")]) {
    assertReads(JSON.parse(must(NATIVE, ["open", "--json", ...paths])), open, "not-encrypted");
  }
});

test("a profile with a primary password opens with that alone, in both ciphers", () => {
  for (const command of [NATIVE, RUNNER]) {
    assertReads(openJson([locked.dir], PRIMARY, [], command), locked, "unauthenticated");
  }
  assert.equal(run(NATIVE, ["open", "--passphrase-file", "-", locked.dir], { input: "" }).status, 3);
  assert.match(must(NATIVE, ["inspect", locked.dir]), /3DES-CBC, AES-256-CBC/);
});

test("each profile in a home folder takes its own keys", () => {
  const home = scratch();
  for (const [name, profile] of Object.entries({ a: open, b: locked })) {
    const filter = (file) => !fs.lstatSync(file).isSymbolicLink();
    fs.cpSync(profile.dir, path.join(home, ".mozilla/firefox", name), { recursive: true, filter });
  }
  assertReads(openJson([home], "", ["--vault", "1"]), open, "not-encrypted");
  assertReads(openJson([home], PRIMARY, ["--vault", "2"]), locked, "unauthenticated");
});

test("only a profile with a primary password goes into a kit", () => {
  const kit = path.join(scratch(), "kit.html");
  const refused = run(NATIVE, ["pack", kit, ...filesOf(open, "logins.json", "key4.db")]);
  assert.match(refused.stderr, /not encrypted/i);
  assert.ok(refused.status !== 0 && !fs.existsSync(kit));
  must(NATIVE, ["pack", kit, ...filesOf(locked, "logins.json", "key4.db")]);
  assertReads(openJson([kit], PRIMARY), locked, "unauthenticated");
});

test("each file asks for the other", () => {
  for (const [name, words] of Object.entries({ "logins.json": /Add key4\.db/, "key4.db": /Add logins\.json/ })) {
    const { status, stderr } = run(NATIVE, ["open", ...filesOf(locked, name)]);
    assert.equal(status, 6, stderr);
    assert.match(stderr, words);
  }
});
