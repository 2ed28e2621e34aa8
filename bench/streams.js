// Reading large files.
import assert from "node:assert/strict";
import fs from "node:fs";
import { NATIVE, must, scratch } from "../test/support/project.js";
import { GIB, PASSPHRASE, vaultOfOneFile } from "./inputs.js";
import { interleave, ms, onPage, peerTab, rateOf, report, timed, toFront } from "./rig.js";

/** A prelude: a folder whose file checks a counting file's words, one in every `stride`, and keeps nothing. It leaves the disk out of the figure. */
export function countingPicker() {
  window.stride = 4096;
  window.saved = () =>
    new Promise((resolve) => {
      let [start, next, wrong] = [0, 0, 0];
      const stream = {
        async write(chunk) {
          const words = new Uint32Array(chunk.buffer, 0, chunk.length / 4);
          for (let i = 0, { stride } = window; i < words.length; i += stride) if (words[i] !== next + i) wrong++;
          next += words.length;
        },
        close: async () => resolve({ time: performance.now() - start, size: 4 * next, wrong }),
      };
      const folder = {
        getDirectoryHandle: async () => folder,
        async getFileHandle(_, options) {
          if (!options?.create) throw new DOMException("", "NotFoundError");
          return { createWritable: async () => stream };
        },
      };
      window.showDirectoryPicker = async () => ((start = performance.now()), folder);
      document.querySelector(".detail .primary").click();
      [...document.querySelectorAll("dialog button")]
        .find((button) => button.textContent.trim() === "In a folder")
        .click();
    });
}

/** Presses Save, and returns the time until the last byte. */
export async function saveCountingFile(tab, size) {
  await toFront(tab.page);
  const { time, ...got } = await tab.page.evaluate(() => window.saved());
  assert.deepEqual(got, { size, wrong: 0 });
  return time;
}

export const streams = {
  async page(rig) {
    const [peer, rate] = [await peerTab(rig), (time) => rateOf(GIB, time)];
    await (await peer.page.$("input")).uploadFile(...vaultOfOneFile("dvault", GIB).paths);
    for (const [name, format, beside, theirs, least] of [
      ["DVault", "dvault", "bare WebCrypto loop", () => peer.time("barePages", PASSPHRASE), 0.7],
      ["Fordan", "fordan", "libsodium, hash-wasm", () => peer.time("chachaThenBlake3", GIB), 1.5],
    ]) {
      const vault = vaultOfOneFile(format, GIB);
      const times = await onPage(rig, { prelude: countingPicker }, async (tab) => {
        await tab.open(vault);
        return interleave(3, { ours: () => saveCountingFile(tab, GIB), theirs });
      });
      report(
        `Reading 1 GiB out of ${name}`,
        rig.name,
        rate(times.ours),
        `${beside} ${rate(times.theirs)}`,
        times.theirs / times.ours,
        { least },
      );
    }
  },
};

export const extract = {
  async commands() {
    const [vault] = vaultOfOneFile("dvault", GIB).paths;
    const into = (work) => () => {
      const dir = scratch();
      const time = timed(() => work(dir));
      fs.rmSync(dir, { recursive: true });
      must(["sync"], []);
      return time;
    };
    const { ours, dd } = await interleave(3, {
      ours: into((dir) =>
        must(NATIVE, ["open", "--passphrase-file", "-", "--extract", dir, vault], { input: PASSPHRASE }),
      ),
      dd: into((dir) => must(["dd"], [`if=${vault}`, `of=${dir}/copy`, "bs=1M", "conv=fsync"])),
    });
    report("Extracting a 1 GiB DVault, synced", "native", ms(ours), `dd ${ms(dd)}`, ours / dd, { most: 1.5 });
  },
};
