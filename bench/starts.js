// Opens the page and chooses a vault, over and over, to count the starts that stall or are tried again.
import { SAMPLE } from "../test/support/project.js";
import { onPage, report } from "./rig.js";

const LOADS = { firefox: 1000, chromium: 300, webkit: 300 };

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
