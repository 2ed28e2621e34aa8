// What the benchmarks share: interleaving, the report, and tabs with the page or with its peers.
import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import path from "node:path";
import { ROOT } from "../test/support/project.js";
import { withTabs } from "../test/support/tab.js";

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
export const ms = (value) => `${Math.round(value).toLocaleString("en")} ms`;
export const megabytes = (bytes) => `${Math.round(bytes / 1e6).toLocaleString("en")} MB`;

export const rateOf = (bytes, time) => `${megabytes((bytes / time) * 1000)}/s`;

export const median = (list) => list.toSorted((a, b) => a - b)[list.length >> 1];

/** Runs each contender in turn, rounds times over, and returns their medians by name. */
export async function interleave(rounds, contenders) {
  const samples = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const [name, measure] of Object.entries(contenders)) samples[name].push(await measure());
  }
  return Object.fromEntries(Object.entries(samples).map(([name, list]) => [name, median(list)]));
}

/** Prints a row. The target is {most}, {least} or none, and the result a ratio unless it has a unit. */
export function report(measure, where, ours, beside, result, { most, least, unit = "×" }) {
  const met = least === undefined ? result <= most : result >= least;
  const target = least === undefined ? `≤ ${most}` : `≥ ${least}`;
  const verdict = (most ?? least) === undefined ? "" : `${target}${met ? "" : ", **missed**"}`;
  console.log(
    `| ${measure} | ${where} | ${ours} | ${beside} | ${result.toFixed(unit === "×" ? 2 : 0)} ${unit} | ${verdict} |`,
  );
}

export function timed(work) {
  const start = performance.now();
  work();
  return performance.now() - start;
}

/** Serves the peers to the browser, on this machine only: ES modules do not load from file://. */
export async function servePeers() {
  const types = { ".js": "text/javascript", ".mjs": "text/javascript", ".html": "text/html" };
  const server = http.createServer(({ url }, response) => {
    const file = path.join(ROOT, path.normalize(url));
    if (!/^\/(bench|node_modules)\//.test(path.normalize(url)) || !fs.existsSync(file))
      return response.writeHead(404).end();
    response
      .writeHead(200, { "content-type": types[path.extname(file)] ?? "application/octet-stream" })
      .end(fs.readFileSync(file));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { url: `http://127.0.0.1:${server.address().port}/bench/peers.html`, close: () => server.close() };
}

/** A tab in the background is slowed, and one just brought forward is busy painting. */
export async function toFront(page) {
  await page.bringToFront();
  await sleep(400);
}

/** Opens bench/peers.html. `time(name, ...args)` runs one of its functions, and returns how long that took. */
export async function peerTab({ browser, peers }) {
  const page = await browser.newPage();
  await page.goto(peers);
  await page.waitForFunction(() => window.peers);
  const time = async (name, ...args) => {
    await toFront(page);
    return page.evaluate((name, args) => window.peers[name](...args), name, args);
  };
  return { page, time };
}

/** Runs measure on a fresh tab of the built page. */
export function onPage(rig, options, measure) {
  return withTabs(rig, async (open) => measure(await open(options)));
}

/** Drops a vault, waits two seconds, and returns the time from Enter until the first row has been drawn. */
export async function enterToRows(tab, { paths, passphrase }) {
  await tab.pick(paths);
  await Promise.all([tab.type(passphrase), sleep(2000)]);
  await tab.page.evaluate(() => {
    window.elapsed = new Promise((resolve) => {
      let start;
      addEventListener("keydown", () => (start = performance.now()), true);
      const observer = new MutationObserver(() => {
        if (!document.querySelector("[role=option]")) return;
        observer.disconnect();
        requestAnimationFrame(() => resolve(performance.now() - start));
      });
      observer.observe(document.body, { childList: true, subtree: true });
    });
  });
  await tab.page.keyboard.press("Enter");
  return tab.page.evaluate(() => window.elapsed);
}

/** A prelude that lets a benchmark ask the page's worker directly, and notes when it is ready. */
export function tapWorker() {
  window.Worker = class extends Worker {
    constructor(url) {
      super(url);
      const replies = new Map();
      let id = 1e6;
      const ask = (op, params) =>
        new Promise((resolve) => {
          replies.set(++id, resolve);
          this.postMessage({ type: "request", id, op, params: JSON.stringify(params), files: [], saveAs: "" });
        });
      this.addEventListener("message", ({ data }) => {
        if (data.type === "ready") Object.assign(window, { ask, readyAt: performance.now() });
        if (data.type === "progress") window.onProgress?.(data);
        if (data.type === "reply") replies.get(data.id)?.(JSON.parse(data.reply));
      });
    }
  };
}
