// The search for a repair in the page, on all cores and on one. It does the same work on both.
import assert from "node:assert/strict";
import fs from "node:fs";
import { PAGE, scratchFile, testVault } from "../test/support/project.js";
import { pageWithWorkerPrelude } from "../test/support/tab.js";
import { ms, onPage, report, tapWorker } from "./rig.js";

/** Its search runs to the limit: first trials, which only the core can do, and then hashing, which helpers do. */
function pastRepair() {
  const { paths, passphrase } = testVault("kdbx/v40-argon2d-aes");
  const data = fs.readFileSync(paths[0]).fill(7, 9000, 9008);
  return { paths: [scratchFile("Passwords.kdbx", data)], passphrase };
}

/** Runs in the page. Returns the time of the whole search, and that from its first batch of hashes to its last. */
async function timeSearch(passphrase) {
  await window.ask("unlock", { vault: 0, passphrase, salvage: true }); // it puts off the long search
  let start;
  const batches = [];
  const post = Worker.prototype.postMessage;
  Worker.prototype.postMessage = function (message, transfer) {
    if (message.job?.kind === "sha256") batches.push(performance.now());
    post.call(this, message, transfer);
  };
  window.onProgress = ({ stage }) => stage === "repair" && (start ??= performance.now());
  await window.ask("searchOn", {});
  return { whole: performance.now() - start, hashing: batches.at(-1) - batches[0] };
}

export const repair = {
  async page(rig) {
    const { paths, passphrase } = pastRepair();
    const search = (file) =>
      onPage(rig, { file, prelude: tapWorker }, async (tab) => {
        await tab.pick(paths);
        await tab.page.waitForSelector("form");
        const times = await tab.page.evaluate(timeSearch, passphrase);
        assert.ok(times.hashing > 0, "no helper has hashed");
        return times;
      });
    const oneCore = pageWithWorkerPrelude('Object.defineProperty(navigator, "hardwareConcurrency", { value: 1 })');
    const one = await search(oneCore);
    const all = await search(PAGE);
    for (const [part, name] of [
      ["whole", "The search for a repair, all cores"],
      ["hashing", "The hashing in that search, all cores"],
    ]) {
      report(name, rig.name, ms(all[part]), `one worker ${ms(one[part])}`, one[part] / all[part], { least: 1.7 });
    }
  },
};
