// Starting: how long it takes, and how often it stalls.
import fs from "node:fs";
import path from "node:path";
import { PAGE, ROOT, SAMPLE, must, scratch } from "../test/support/project.js";
import { once } from "./inputs.js";
import { median, ms, onPage, report, sleep, tapWorker } from "./rig.js";

const BASELINE = "2ad7999"; // the release that the bounds on starting refer to
const LOADS = { firefox: 1000, chromium: 300, webkit: 300 };

function pageOfBaseline() {
  const dir = scratch();
  must(["git"], ["archive", "--output", path.join(dir, "source.tar"), BASELINE], { cwd: ROOT });
  must(["tar"], ["-xf", "source.tar"], { cwd: dir });
  must([path.join(dir, "build.sh")], []);
  return path.join(dir, path.relative(ROOT, PAGE));
}

async function timesOfStart(rig, file) {
  await sleep(300); // the tab before is still closing
  return onPage(rig, { file, prelude: tapWorker }, async ({ page }) => {
    await page.waitForFunction(() => window.readyAt && performance.getEntriesByName("first-contentful-paint").length);
    return page.evaluate(() => ({
      paint: performance.getEntriesByName("first-contentful-paint")[0].startTime,
      ready: window.readyAt,
    }));
  });
}

export const start = {
  commands() {
    const { size } = fs.statSync(PAGE);
    report("Size of the page", "", `${size.toLocaleString("en")} bytes`, "", size / 1000, { most: 8000, unit: "kB" });
  },
  async page(rig) {
    const baseline = once("baseline", pageOfBaseline);
    const ours = [];
    const before = [];
    for (let round = 0; round < 15; round++) {
      ours.push(await timesOfStart(rig, PAGE));
      before.push(await timesOfStart(rig, baseline));
    }
    for (const [measure, moment, most] of [
      ["First paint", "paint", 1],
      ["Core ready", "ready", 1.5],
    ]) {
      const [now, then] = [ours, before].map((starts) => median(starts.map((times) => times[moment])));
      report(measure, rig.name, ms(now), `commit ${BASELINE} ${ms(then)}`, now / then, { most });
    }
  },
};

function countStarts() {
  window.starts = 0;
  const { postMessage } = Worker.prototype;
  Worker.prototype.postMessage = function (message, transfer) {
    if (message.type === "start") window.starts++;
    postMessage.call(this, message, transfer);
  };
}

/** The watchdog ends every stall, so a load always shows the passphrase field or says that it cannot run. */
async function startsAtFirstTry(tab) {
  await tab.pick(SAMPLE.paths);
  await tab.page.waitForFunction(() => document.querySelector("form input, [data-step='0']") !== null);
  return tab.page.evaluate(() => window.starts === 1 && document.body.dataset.step === "2");
}

export const starts = {
  async page(rig) {
    let faulty = 0;
    for (let load = 0; load < LOADS[rig.name]; load++) {
      if (!(await onPage(rig, { prelude: countStarts }, startsAtFirstTry))) faulty++;
    }
    report("Starts that stall or are tried again", rig.name, `${LOADS[rig.name]} loads`, "", faulty, {
      most: 0,
      unit: "loads",
    });
  },
};
