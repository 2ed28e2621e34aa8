// What one try costs the native command: its Argon2 beside KeePassXC and libsodium, and all else beside its KDF.
import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import os from "node:os";
import path from "node:path";
import { argon2d, argon2id } from "hash-wasm";
import kdbxweb from "kdbxweb";
import { keePassXC } from "../test/support/keepass.js";
import { NATIVE, ROOT, findProgram, must, run, scratchFile } from "../test/support/project.js";
import { apm, bitwarden, selvum } from "../test/support/vaults.js";
import { interleave, ms, report, timed } from "./rig.js";

const { Consts, Credentials, CryptoEngine, Int64, Kdbx, ProtectedValue, VarDictionary } = kdbxweb;
const PASSPHRASE = "p";

const notes = (count) => Array.from({ length: count }, () => randomBytes(200).toString("base64"));

async function database(kdf, { kib, passes, lanes }, count = 1) {
  CryptoEngine.setArgon2Impl(async (password, salt, memorySize, iterations, hashLength, parallelism, type) => {
    const derive = type === CryptoEngine.Argon2TypeArgon2d ? argon2d : argon2id;
    const given = { password: new Uint8Array(password), salt: new Uint8Array(salt), outputType: "binary" };
    return (await derive({ ...given, memorySize, iterations, hashLength, parallelism })).slice().buffer;
  });
  const db = Kdbx.create(new Credentials(ProtectedValue.fromString(PASSPHRASE)), "Bench");
  db.setKdf(Consts.KdfId[kdf]);
  const { UInt32, UInt64 } = VarDictionary.ValueType;
  db.header.kdfParameters.set("M", UInt64, Int64.from(kib << 10));
  db.header.kdfParameters.set("I", UInt64, Int64.from(passes));
  db.header.kdfParameters.set("P", UInt32, lanes);
  for (const note of notes(count)) db.createEntry(db.getDefaultGroup()).fields.set("Notes", note);
  return { paths: [scratchFile("a.kdbx", Buffer.from(await db.save()))], passphrase: PASSPHRASE };
}

async function besideKeePassXC(kdf) {
  const vault = await database(kdf, { kib: 64 << 10, passes: 40, lanes: 2 });
  const args = ["list", "--passphrase-file", "-", ...vault.paths];
  const { ours, app } = await interleave(7, {
    ours: () => timed(() => must(NATIVE, args, { input: PASSPHRASE })),
    app: () => timed(() => keePassXC("ls", vault)),
  });
  report(`KDBX, ${kdf} 64 MiB/40/2`, "native", ms(ours), `keepassxc-cli ${ms(app)}`, ours / app, { most: 0.5 });
}

/** Times the last tries of a search that finds nothing. The time of the whole command counts. */
function lastTries(file, count) {
  const input = "qqq zzz";
  const search = (tried) => run(NATIVE, ["open", "--remembered", "-", "--tried", `${tried}`, file], { input });
  const total = Number(search(1e9).stderr.match(/have (\d+) tries/)[1]);
  return () => timed(() => assert.equal(search(total - count).status, 3));
}

async function besideLibsodium() {
  const [cores, each, cost] = [os.availableParallelism(), 40, { kib: 64 << 10, passes: 3 }];
  const python = [findProgram("RESCATE_PYTHON", ["python3"], "python3"), path.join(ROOT, "bench/sodium.py")];
  const times = await interleave(5, {
    ours: lastTries(scratchFile("v", await apm({}, PASSPHRASE, cost)), cores * each),
    sodium: () => Number(must(python, [cores, each, cost.kib, cost.passes].map(String))),
  });
  const rate = (time) => `${((cores * each * 1000) / time).toFixed(1)} a second`;
  const beside = `libsodium on each core ${rate(times.sodium)}`;
  report("Tries, Argon2id 64 MiB/3/1", "native", rate(times.ours), beside, times.sodium / times.ours, { least: 1 });
}

export const nativeArgon2 = {
  async commands() {
    await besideKeePassXC("Argon2d");
    await besideKeePassXC("Argon2id");
    await besideLibsodium();
  },
};

const WITH_ENTRIES = {
  "KDBX, Argon2d 64 MiB/2/2": async (count) =>
    (await database("Argon2d", { kib: 64 << 10, passes: 2, lanes: 2 }, count)).paths[0],
  "Selvum for iOS": (count) => scratchFile("v", selvum(notes(count).map((title) => ({ title, fields: [] })))),
  "Bitwarden, PBKDF2 × 600,000": (count) =>
    bitwarden({ items: notes(count).map((name) => ({ type: 2, name })) }, 600_000).paths[0],
};

/** The command's start, and its first look at the file, are taken off. */
export const beyondKdf = {
  async commands() {
    const tries = 20;
    for (const [name, write] of Object.entries(WITH_ENTRIES)) {
      const contenders = {};
      for (const [size, count] of Object.entries({ small: 1, large: 10_000 })) {
        const file = await write(count);
        const [some, none] = [lastTries(file, tries), lastTries(file, 0)];
        contenders[size] = () => some() - none();
      }
      const { small, large } = await interleave(7, contenders);
      const measure = `${tries} tries at 10,000 entries: ${name}`;
      report(measure, "native", ms(large), `one entry ${ms(small)}`, large / small, { most: 1.05 });
    }
  },
};
