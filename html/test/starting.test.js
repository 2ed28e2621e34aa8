// How the core starts: its fallbacks, its watchdog, and what a failed start blames.
import assert from "node:assert/strict";
import fs from "node:fs";
import { inBrowsers, inBrowsersIfDeep, inOneBrowser } from "../../test/support/browsers.js";
import * as fastPaths from "../../test/support/fast-paths.js";
import { PAGE, SAMPLE, scratchFile, testVault } from "../../test/support/project.js";
import { assertRecovers } from "../../test/support/recovered.js";
import { pageWithWorkerPrelude } from "../../test/support/tab.js";
import { shareOf } from "../../test/support/suite.js";

const KERNELS = Object.keys(fastPaths.KERNELS);
const WEB_CRYPTO = Object.keys(fastPaths.WEB_CRYPTO);
const ALL = [...KERNELS, ...WEB_CRYPTO];

// What each worker runs first, and the fast paths that must then remain.
const FALLBACKS = {
  "no SIMD": [
    "const compile = WebAssembly.compile; WebAssembly.compile = async (code) => compile(code.byteLength < 1e6 ? new Uint8Array(1) : code)",
    WEB_CRYPTO,
  ],
  "no compiling from a stream": ["delete WebAssembly.compileStreaming", ALL],
  "no WebCrypto": ['Object.defineProperty(crypto, "subtle", {})', KERNELS],
  "a WebCrypto that is wrong": [
    `for (const name of ["deriveBits", "digest", "encrypt", "decrypt", "sign"]) {
      const real = crypto.subtle[name].bind(crypto.subtle);
      crypto.subtle[name] = async (...args) => new Uint8Array(await real(...args)).map((byte) => byte ^ 1).buffer;
    }`,
    KERNELS,
  ],
  "helpers that never answer": [
    `addEventListener("message", (event) => event.data.job && event.stopImmediatePropagation());
    const later = setTimeout;
    setTimeout = (work, ms) => later(work, Math.min(ms, 1000))`,
    ALL,
  ],
};

async function assertFastPaths(tab, wanted) {
  await tab.click("About this page");
  await tab.see("Fast paths");
  assert.deepEqual((await tab.text("#fast-paths")).split(": ")[1].split(", ").sort(), [...wanted].sort());
}

for (const [name, [prelude, remaining]] of shareOf(Object.entries(FALLBACKS))) {
  inOneBrowser(`opens vaults with ${name}`, async (open) => {
    const file = pageWithWorkerPrelude(prelude);
    const ids = ["fordan/chacha20", "locksum/export-scrypt", "kdbx/v41-aeskdf-recycle-bin", "dvault/small-pages"];
    let tab;
    for (const id of ids) {
      tab = await (await open({ file })).open(testVault(id));
      await assertRecovers(tab, testVault(id));
    }
    await assertFastPaths(tab, remaining);
  });
}

/** Notes how many helpers have a job at once, and the size of each range that the page reads for the core. */
function watchWorkers() {
  const working = new Set();
  Object.assign(window, { mostAtOnce: 0, ranges: [] });
  const { postMessage } = Worker.prototype;
  Worker.prototype.postMessage = function (message, transfer) {
    if (message.type === "answer" && message.buffer) window.ranges.push(message.buffer.byteLength);
    if (message.job) {
      window.mostAtOnce = Math.max(window.mostAtOnce, working.add(this).size);
      this.addEventListener("message", ({ data }) => data.result && working.delete(this));
    }
    postMessage.call(this, message, transfer);
  };
}

inBrowsers("has every fast path, and shares near misses among helpers that the page starts", async (open) => {
  const prelude = `Object.defineProperty(navigator, "hardwareConcurrency", { value: 2 });
    Worker = class { constructor() { for (;;); } }`; // as Firefox's now and then does
  const tab = await open({ file: pageWithWorkerPrelude(prelude), prelude: watchWorkers });
  const vault = testVault("near-miss/letters-swapped");
  await tab.pick(vault.paths);
  await tab.submit(vault.passphrase);
  await tab.click("Try near misses");
  await tab.see("characters 3 and 4 were swapped");
  assert.equal(await tab.page.evaluate(() => window.mostAtOnce), 2);
  await assertFastPaths(tab, ALL);
});

inBrowsers("reads through the page only where a worker cannot, and then by range", async (open, browser) => {
  const vault = testVault("dvault/small-pages");
  const tab = await (await open({ prelude: watchWorkers })).open(vault);
  await assertRecovers(tab, vault);
  const ranges = await tab.page.evaluate(() => window.ranges);
  assert.equal(ranges.length > 0, browser === "webkit");
  assert.ok(ranges.every((size) => size < fs.statSync(vault.paths[0]).size));
});

/** The first `window.mute` workers never hear their first message. `tick(n)` lets n seconds pass for the watchdog. */
function stallingWorkers() {
  Object.assign(window, { starts: 0, mute: Infinity });
  const { postMessage } = Worker.prototype;
  Worker.prototype.postMessage = function (message, transfer) {
    if (message.type !== "start" || ++window.starts > window.mute) postMessage.call(this, message, transfer);
  };
  const timers = new Map();
  let lastTimer = 0;
  window.setInterval = (work) => timers.set(++lastTimer, work) && lastTimer;
  window.clearInterval = (id) => timers.delete(id);
  window.tick = (seconds) => {
    for (let second = 0; second < seconds; second++) for (const work of timers.values()) work();
  };
}

inBrowsersIfDeep("tries a silent start again, and keeps the vault that was chosen meanwhile", async (open) => {
  const tab = await open({ prelude: stallingWorkers });
  await tab.pick(SAMPLE.paths);
  await tab.page.evaluate(() => ((window.mute = 1), window.tick(9)));
  assert.equal(await tab.page.evaluate(() => window.starts), 1);
  await tab.page.evaluate(() => window.tick(1));
  await tab.submit(SAMPLE.passphrase);
  await tab.opened();
  assert.equal(await tab.page.evaluate(() => window.starts), 2);
});

inOneBrowser("explains a start that is silent twice, and does not blame its own copy", async (open) => {
  const tab = await open({ prelude: stallingWorkers });
  await tab.pick(SAMPLE.paths);
  await tab.see("Working…");
  await tab.page.evaluate(() => window.tick(10));
  await tab.page.evaluate(() => window.tick(45));
  await tab.see("stopped answering as it started, twice");
  assert.doesNotMatch(await tab.text(), /damaged|Working/);
});

function crashingCore() {
  const { postMessage } = Worker.prototype;
  Worker.prototype.postMessage = function (message) {
    postMessage.call(this, { ...message, texts: { core: "" } });
  };
}

/** A copy of the page with three characters changed, some way into one of its parts. */
function rotted(part) {
  const page = fs.readFileSync(PAGE, "utf8");
  const at = page.indexOf(`id="rescate-${part}">`) + 1000;
  return scratchFile("rot.html", `${page.slice(0, at)}*/)${page.slice(at + 3)}`);
}

/** A copy of the page whose core is whole, but for the checksum at its end. */
function withWrongChecksum() {
  const page = fs.readFileSync(PAGE, "utf8");
  const at = page.indexOf("</noembed>") - 8;
  return scratchFile("rot.html", `${page.slice(0, at)}${page[at] === "A" ? "B" : "A"}${page.slice(at + 1)}`);
}

inBrowsersIfDeep("says why it cannot run, and blames its copy only where a checksum does", async (open) => {
  const page = fs.readFileSync(PAGE, "utf8");
  const noScript = page.replace('<script id="rescate-script">', '<script type="text/plain">');
  for (const [options, reason] of [
    [{ prelude: () => delete window.WebAssembly }, "Lockdown Mode"],
    [{ prelude: () => delete window.Worker }, "background worker"],
    [{ prelude: () => delete window.DecompressionStream }, "too old"],
    [{ prelude: crashingCore }, "did not start in this browser"],
    [{ file: scratchFile("cut.html", page.slice(0, page.length >> 1)) }, "damaged or cut short"],
    [{ file: rotted("wasm") }, "damaged or cut short"],
    [{ file: withWrongChecksum() }, "damaged or cut short"],
    [{ file: rotted("worker") }, "damaged or cut short"],
    // A viewer that runs no script sees what a browser does when there is none.
    [{ file: scratchFile("still.html", noScript) }, "Necesita JavaScript"],
  ]) {
    const tab = await open(options);
    await tab.see(reason);
    await tab.see("rescate command");
    assert.equal(/damaged/.test(await tab.text()), reason.startsWith("damaged"));
  }
});

inOneBrowser(
  "opens vaults though a part that it does not need has rotted, and says so when it is needed",
  async (open) => {
    const tab = await open({ file: rotted("sample") });
    await tab.click("Try a sample vault");
    await tab.see("it fails its checksum");
    await tab.click("Close");
    await tab.open(SAMPLE);
  },
);

inBrowsersIfDeep("says that memory ran out, and not that the passphrase is wrong", async (open) => {
  const prelude = `const { grow } = WebAssembly.Memory.prototype;
    WebAssembly.Memory.prototype.grow = function (pages) { return grow.call(this, pages > 500 ? 1e6 : pages); }`;
  const tab = await open({ file: pageWithWorkerPrelude(prelude) });
  await tab.pick(SAMPLE.paths);
  await tab.submit(SAMPLE.passphrase);
  await tab.see("not enough free memory");
});
