// Opening a personal kit near its limit.
import fs from "node:fs";
import path from "node:path";
import { NATIVE, must, scratch } from "../test/support/project.js";
import { MIB, once, vaultOfOneFile } from "./inputs.js";
import { interleave, ms, report, sleep } from "./rig.js";

/** The inert page has the same bytes, and no script that runs. */
function pages() {
  const [kit, inert] = ["kit.html", "inert.html"].map((name) => path.join(scratch(), name));
  must(NATIVE, ["pack", kit, ...vaultOfOneFile("dvault", 238 * MIB).paths]);
  const bytes = fs.readFileSync(kit);
  const script = '<script id="rescate-script">';
  bytes.write('<script type="text/plain"  >', bytes.indexOf(script), script.length);
  fs.writeFileSync(inert, bytes);
  must(["sync"], []);
  return { kit, inert };
}

async function timeUntil({ browser }, file, selector) {
  const page = await browser.newPage();
  const start = performance.now();
  await page.goto(`file://${file}`, { timeout: 0 });
  while (!(await page.$(selector))) await sleep(20);
  const time = performance.now() - start;
  await page.close();
  return time;
}

export const kit = {
  async page(rig) {
    const files = once("kit", pages);
    const { ours, inert } = await interleave(3, {
      ours: () => timeUntil(rig, files.kit, "input[type=password]"),
      inert: () => timeUntil(rig, files.inert, "#rescate-tail"),
    });
    report("A kit of 250 MB, to its passphrase", rig.name, ms(ours), `inert ${ms(inert)}`, ours / inert, { most: 1.5 });
  },
};
