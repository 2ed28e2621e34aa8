// Memory, as Linux reports it: the anonymous and shared memory of a process and all its descendants.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { launch } from "../test/support/launch.js";
import { NATIVE, RUNNER, must, scratch, scratchFile } from "../test/support/project.js";
import { GIB, MIB, PASSPHRASE, countingFile, vaultOfManyFiles, vaultOfOneFile } from "./inputs.js";
import { enterToRows, interleave, megabytes, ms, onPage, report, sleep } from "./rig.js";
import { countingPicker, saveCountingFile } from "./streams.js";

function memoryOf(pid) {
  try {
    const children = fs
      .readdirSync(`/proc/${pid}/task`)
      .flatMap((task) => fs.readFileSync(`/proc/${pid}/task/${task}/children`, "utf8").match(/\d+/g) ?? []);
    const own = [...fs.readFileSync(`/proc/${pid}/status`, "utf8").matchAll(/Rss(?:Anon|Shmem):\s+(\d+)/g)].map(
      ([, kib]) => 1024 * kib,
    );
    return [...own, ...children.map(memoryOf)].reduce((sum, bytes) => sum + bytes, 0);
  } catch {
    return 0; // it has just ended
  }
}

async function peakDuring(pid, work) {
  let peak = 0;
  const timer = setInterval(() => (peak = Math.max(peak, memoryOf(pid))), 25);
  await work.finally(() => clearInterval(timer));
  return peak;
}

export async function peakOfCommand([program, ...prefix], args) {
  const child = spawn(program, [...prefix, ...args], { stdio: "ignore" });
  const peak = await peakDuring(child.pid, once(child, "exit"));
  assert.equal(child.exitCode, 0);
  return peak;
}

export const many = {
  async page(rig) {
    const [small, large] = [await vaultOfManyFiles(100_000), await vaultOfManyFiles(1_000_000)];
    const now = () => sleep(4000).then(() => memoryOf(rig.browser.process().pid));
    const [idle, listed] = await onPage(rig, {}, async (tab) => [
      await sleep(4000).then(now),
      await tab.open(small).then(now),
    ]);
    report(
      "100,000 files listed: memory over the idle page",
      rig.name,
      megabytes(listed),
      `idle ${megabytes(idle)}`,
      (listed - idle) / 1e6,
      { most: 100, unit: "MB" },
    );
    const unlock = (vault) => () => onPage(rig, {}, (tab) => enterToRows(tab, vault));
    const times = await interleave(3, { small: unlock(small), large: unlock(large) });
    report(
      "A million files listed",
      rig.name,
      ms(times.large),
      `100,000 ${ms(times.small)}`,
      times.large / times.small,
      { most: 12 },
    );
  },
};

export async function compareSizes(where, peakFor) {
  const [small, large] = [await peakFor(500 * MIB), await peakFor(5 * GIB)];
  report("Peak memory for a 5 GiB file", where, megabytes(large), `500 MiB ${megabytes(small)}`, large / small, {
    most: 1.2,
  });
}

export const huge = {
  async commands() {
    for (const [where, command] of Object.entries({ native: NATIVE, Node: RUNNER })) {
      await compareSizes(where, async (size) => {
        const out = scratch();
        const args = [
          "open",
          "--passphrase-file",
          scratchFile("p", PASSPHRASE),
          "--extract",
          out,
          ...vaultOfOneFile("dvault", size).paths,
        ];
        const peak = await peakOfCommand(command, args);
        must(["cmp"], [countingFile(size), `${out}/big.bin`]);
        fs.rmSync(out, { recursive: true });
        return peak;
      });
    }
    await compareSizes("chromium", async (size) => {
      const rig = await launch("chromium");
      return onPage(rig, { prelude: countingPicker }, async (tab) => {
        await tab.open(vaultOfOneFile("dvault", size));
        await tab.page.evaluate(() => (window.stride = 1));
        return peakDuring(rig.browser.process().pid, saveCountingFile(tab, size));
      }).finally(() => rig.browser.close());
    });
  },
};
