// Encrypted cloud folders: many files, and large ones.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { Cryptomator } from "../test/support/cryptomator.js";
import { initGocryptfs, mounted } from "../test/support/gocryptfs.js";
import { NATIVE, filesUnder, must, scratch, scratchFile, writeTree } from "../test/support/project.js";
import { GIB, PASSPHRASE, countingFile, countingPieces, once, vaultOfOneFile } from "./inputs.js";
import { compareSizes, peakOfCommand } from "./memory.js";
import { interleave, ms, onPage, rateOf, report, sleep, timed } from "./rig.js";
import { countingPicker, saveCountingFile } from "./streams.js";

/** Each writes files, given as path → content, and returns the vault's folder. */
const WRITERS = {
  Cryptomator: (files) => writeTree(new Cryptomator(PASSPHRASE).add(files).files),
  gocryptfs(files) {
    const dir = initGocryptfs(PASSPHRASE);
    mounted(dir, PASSPHRASE, (mount) => writeTree(files, mount));
    return dir;
  },
};

function folderOfMany(format, count) {
  const names = Array.from({ length: count }, (_, i) => [`folder ${i % (count / 100)}/document ${i}.txt`, "text"]);
  return once(`${format} of ${count}`, () => WRITERS[format](Object.fromEntries(names)));
}

function cryptomatorOfOne(size, combo = "SIV_GCM") {
  return once(`${combo} ${size}`, () => {
    const vault = new Cryptomator(PASSPHRASE, { combo });
    const dir = writeTree(vault.files);
    const file = fs.openSync(path.join(dir, vault.placeOf("big.bin")), "w");
    for (const piece of vault.seal(countingPieces(size))) fs.writeSync(file, piece);
    fs.fsyncSync(file);
    return dir;
  });
}

function gocryptfsOfOne(size) {
  return once(`gocryptfs ${size}`, () => {
    const dir = initGocryptfs(PASSPHRASE);
    mounted(dir, PASSPHRASE, (mount) => must(["cp"], [countingFile(size), mount]));
    must(["sync"], []);
    return dir;
  });
}

/** With one file and no subfolder, a vault needs no folder picker. */
const asFiles = (dir) => ({ paths: filesUnder(dir).map((name) => path.join(dir, name)), passphrase: PASSPHRASE });

const natively = (...args) => timed(() => must(NATIVE, [...args, "--passphrase-file", "-"], { input: PASSPHRASE }));

async function listing(where, timeFor) {
  for (const format of Object.keys(WRITERS)) {
    const [small, large] = [10_000, 100_000].map((count) => () => timeFor(folderOfMany(format, count), count));
    const times = await interleave(3, { small, large });
    const beside = `10,000 ${ms(times.small)}`;
    report(`Listing 100,000 files, ${format}`, where, ms(times.large), beside, times.large / times.small, { most: 12 });
  }
}

/** One call of the browser's protocol could not wait this long. */
async function appears({ page }, selector) {
  while (!(await page.$(selector))) await sleep(20);
}

/** Returns the time from when the browser hands the folder over until its files are listed, less the typing. */
function pickToRows(rig, dir, count) {
  return onPage(rig, {}, async (tab) => {
    await tab.page.evaluate(() => addEventListener("change", () => (window.picked = performance.now()), true));
    await tab.pick([dir], "input[webkitdirectory]");
    await appears(tab, "input[type=password]");
    const described = await tab.page.evaluate(() => performance.now() - window.picked);
    await tab.type(PASSPHRASE);
    const start = performance.now();
    await tab.page.keyboard.press("Enter");
    await appears(tab, "[role=option]");
    const time = described + performance.now() - start;
    assert.ok((await tab.text()).includes(`${count.toLocaleString("en")} files`));
    return time;
  });
}

export const manyInFolder = {
  commands: () => listing("native", (dir) => natively("list", dir)),
  // Only Chromium's protocol can hand a folder to a page.
  page: async (rig) => rig.name === "chromium" && listing(rig.name, (dir, count) => pickToRows(rig, dir, count)),
};

function reportRates(where, times) {
  for (const [name, target] of [
    ["Cryptomator", { least: 0.7 }],
    ["Cryptomator, CTR", {}],
    ["gocryptfs", {}],
  ]) {
    const [ours, beside] = [rateOf(GIB, times[name]), `DVault ${rateOf(GIB, times.DVault)}`];
    report(`Reading 1 GiB out of ${name}`, where, ours, beside, times.DVault / times[name], target);
  }
}

const largeVaults = () => ({
  DVault: path.dirname(vaultOfOneFile("dvault", GIB).paths[0]),
  Cryptomator: cryptomatorOfOne(GIB),
  "Cryptomator, CTR": cryptomatorOfOne(GIB, "SIV_CTRMAC"),
  gocryptfs: gocryptfsOfOne(GIB),
});

const contenders = (measure) =>
  Object.fromEntries(Object.entries(largeVaults()).map(([name, dir]) => [name, () => measure(dir)]));

export const largeInFolder = {
  async commands() {
    const read = (mount) => timed(() => must(["dd"], [`if=${mount}/big.bin`, "of=/dev/null", "bs=1M"]));
    const theirs = () => mounted(gocryptfsOfOne(GIB), PASSPHRASE, read);
    const times = await interleave(5, { ...contenders((dir) => natively("open", dir)), theirs });
    reportRates("native", times);
    const [ours, beside] = [rateOf(GIB, times.gocryptfs), `gocryptfs ${rateOf(GIB, times.theirs)}`];
    report("Reading 1 GiB out of gocryptfs", "native", ours, beside, times.theirs / times.gocryptfs, {});
  },
  async page(rig) {
    const save = (dir) =>
      onPage(rig, { prelude: countingPicker }, async (tab) => saveCountingFile(await tab.open(asFiles(dir)), GIB));
    reportRates(rig.name, await interleave(3, contenders(save)));
  },
};

export const hugeInFolder = {
  async commands() {
    for (const [name, vaultOf] of Object.entries({ Cryptomator: cryptomatorOfOne, gocryptfs: gocryptfsOfOne })) {
      await compareSizes(`native, ${name}`, async (size) => {
        const [out, passphrase] = [scratch(), scratchFile("p", PASSPHRASE)];
        const peak = await peakOfCommand(NATIVE, [
          "open",
          "--passphrase-file",
          passphrase,
          "--extract",
          out,
          vaultOf(size),
        ]);
        fs.rmSync(out, { recursive: true });
        return peak;
      });
    }
  },
};
