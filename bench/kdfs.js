// Deriving keys.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { andOtp } from "../test/support/authenticators.js";
import { noise } from "../test/support/household.js";
import { gpg } from "../test/support/lockers.js";
import { Home } from "../test/support/pass.js";
import { NATIVE, PAGE, filesUnder, run, scratchFile, testVault } from "../test/support/project.js";
import { pageWithWorkerPrelude, withTabs } from "../test/support/tab.js";
import * as write from "../test/support/vaults.js";
import { enterToRows, interleave, ms, onPage, peerTab, report, sleep, tapWorker, timed, toFront } from "./rig.js";

const ARGON2_PEERS = ["argon2id", "hash-wasm", "libsodium"];
const ANDROID_COST = { kib: 64 << 10, passes: 3, lanes: 1 };

function reportBesideFastest(measure, where, { ours, ...peers }, most) {
  const [name, time] = Object.entries(peers).sort((a, b) => a[1] - b[1])[0];
  report(measure, where, ms(ours), `${name} ${ms(time)}`, ours / time, { most });
}

/** Returns the time of one try. A wrong passphrase costs one derivation, and leaves the kernel warm, as the peers are. */
async function wrongTry(tab, passphrase = "wrong") {
  await toFront(tab.page);
  const [time, kind] = await tab.page.evaluate(async (passphrase) => {
    const start = performance.now();
    const { error } = await window.ask("unlock", { vault: 0, passphrase });
    return [performance.now() - start, error.kind];
  }, passphrase);
  assert.equal(kind, "wrong-passphrase");
  return time;
}

function nativeTry(paths, passphrase = "wrong") {
  const args = ["open", "--passphrase-file", "-", ...paths];
  return timed(() => assert.equal(run(NATIVE, args, { input: passphrase }).status, 3));
}

async function tabWith(open, paths) {
  const tab = await open({ prelude: tapWorker });
  await tab.pick(paths);
  await tab.page.waitForSelector("form");
  return tab;
}

async function compareArgon2(rig, open, cost, most) {
  const vaultOf = async (lanes) => [scratchFile("v", await write.apm({}, "p", { ...cost, lanes }))];
  const [vault, peer] = [await vaultOf(4), await peerTab(rig)];
  const [four, one] = [await tabWith(open, vault), await tabWith(open, await vaultOf(1))];
  const contenders = {
    ours: () => wrongTry(four),
    oneLane: () => wrongTry(one),
    native: () => nativeTry(vault),
    ...Object.fromEntries(ARGON2_PEERS.map((name) => [name, () => peer.time(name, { ...cost, lanes: 4 })])),
  };
  await interleave(1, contenders);
  const { oneLane, native, ...times } = await interleave(cost.passes > 3 ? 3 : 7, contenders);
  const name = `Argon2id ${cost.kib >> 10} MiB/${cost.passes}/4`;
  report(name, rig.name, ms(times.ours), `one lane ${ms(oneLane)}`, times.ours / oneLane, { most: 0.75 });
  reportBesideFastest(name, rig.name, times, most);
  report(name, rig.name, ms(times.ours), `native ${ms(native)}`, times.ours / native, {});
  await peer.page.close();
}

export const argon2 = {
  async page(rig) {
    await withTabs(rig, (open) => compareArgon2(rig, open, { kib: 64 << 10, passes: 3 }, 0.5));
    await withTabs(rig, (open) => compareArgon2(rig, open, { kib: 256 << 10, passes: 5 }));
  },
};

/** Only a wrong passphrase is tried, so the header need not fit the rest. */
function passwordSafeOf(rounds) {
  const bytes = fs.readFileSync(testVault("pwsafe/history-and-attachment").paths[0]);
  bytes.writeUInt32LE(rounds, 36);
  return scratchFile("pwsafe.psafe3", bytes);
}

/** With a count of 0, GnuPG chooses the cost for this computer, as it does by default. */
function passStore() {
  const home = new Home("p", ["s2k-count 0"]);
  home.pass(["init", home.newKey("Bench", "cv25519")]);
  home.insert({ note: "text" });
  home.close();
  return [path.join(home.store, "note.gpg"), ...filesUnder(home.gnupg).map((name) => path.join(home.gnupg, name))];
}

const LARGEST_S2K = ["--s2k-count", "65011712", "--s2k-digest-algo", "SHA1", "--cipher-algo", "AES256"];
const AT_DEFAULT_COST = {
  "S2K of 62 MiB, GnuPG": () => gpg("note", "text", "p", LARGEST_S2K),
  "SHA-256 × 327,680, Password Safe": () => passwordSafeOf(327_680),
  "SHA-256 of 2¹⁹ repeats, 7z": () => testVault("7z/lzma2-solid").paths[0],
  "SHA-256 × 8,192, AES Crypt 3": () => testVault("aescrypt/v2-pyaescrypt").paths[0],
  "PBKDF2-SHA512 × 300,000, AES Crypt 4": () => testVault("aescrypt/format-3").paths,
  "PBKDF2-SHA256 × 10,000, Firefox": () => testVault("firefox/primary-password").paths,
  "Every usual setting, OpenSSL": () => scratchFile("a.enc", Buffer.concat([Buffer.from("Salted__"), noise(8 + 64)])),
  "S2K of a private key, pass": passStore,
  "PBKDF2-SHA1 × 141,592, andOTP": () => scratchFile("otp_accounts.json.aes", andOtp([], "p")),
};

export const otherKdfs = {
  async page(rig) {
    for (const [name, make] of Object.entries(AT_DEFAULT_COST)) {
      const paths = [make()].flat();
      // Firefox remembers a PBKDF2 result, so each try has a new passphrase.
      const firstTry = () => withTabs(rig, async (open) => wrongTry(await tabWith(open, paths), crypto.randomUUID()));
      const nativeFirstTry = () => nativeTry(paths, crypto.randomUUID()); // in a 7z, its length sets the cost
      const { ours, native } = await interleave(3, { ours: firstTry, native: nativeFirstTry });
      report(name, rig.name, ms(ours), `native ${ms(native)}`, ours / native, ours < 500 ? {} : { most: 3 });
    }
  },
};

export const selvum = {
  async page(rig) {
    const unlock = (vault) => onPage(rig, {}, (tab) => enterToRows(tab, vault));
    const firstCall = (name) => async () => {
      const peer = await peerTab(rig);
      await sleep(1000);
      return peer.time(name, ANDROID_COST).finally(() => peer.page.close());
    };
    const peers = Object.fromEntries(ARGON2_PEERS.map((name) => [name, firstCall(name)]));
    const android = await interleave(3, { ours: () => unlock(testVault("selvum/android-argon2id")), ...peers });
    reportBesideFastest("Enter to entries, Android Selvum", rig.name, android, 0.6);

    // Fresh salts, because Firefox remembers a PBKDF2 result.
    const fresh = () => ({
      paths: [scratchFile("v", write.selvum([{ title: "One", fields: [] }]))],
      passphrase: write.WORDS,
    });
    reportBesideFastest(
      "Enter to entries, iOS Selvum",
      rig.name,
      await interleave(9, { ours: () => unlock(fresh()), "WebCrypto PBKDF2": firstCall("pbkdf2") }),
      1.1,
    );
  },
};

const reportScaling = (where, { one, all }) =>
  report("Near misses, all cores", where, ms(all), `one worker ${ms(one)}`, one / all, { least: 1.7 });
const hopeless = {
  paths: testVault("selvum/android-argon2id").paths,
  passphrase: "worth urban wine grow cloud essay drift bean swear mix earn ?",
};

export const nearMisses = {
  async commands() {
    const search = (env) => () =>
      timed(() =>
        assert.equal(
          run(NATIVE, ["open", "--near-misses", "--passphrase-file", "-", ...hopeless.paths], {
            input: hopeless.passphrase,
            env,
          }).status,
          3,
        ),
      );
    reportScaling("native", await interleave(1, { one: search({ GOMAXPROCS: "1" }), all: search({}) }));
  },
  async page(rig) {
    const search = (file) => () =>
      onPage(rig, { file, prelude: tapWorker }, async (tab) => {
        await tab.pick(hopeless.paths);
        await tab.page.waitForSelector("form");
        return tab.page.evaluate(async (passphrase) => {
          let start;
          window.onProgress = ({ stage }) => stage === "nearMisses" && (start ??= performance.now());
          await window.ask("unlock", { vault: 0, passphrase, nearMisses: true });
          return performance.now() - start;
        }, hopeless.passphrase);
      });
    const oneCore = pageWithWorkerPrelude('Object.defineProperty(navigator, "hardwareConcurrency", { value: 1 })');
    reportScaling(rig.name, await interleave(1, { one: search(oneCore), all: search(PAGE) }));
  },
};
