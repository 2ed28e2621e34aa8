// Measures the speed targets, of which docs/performance.md has the main ones: ./build.sh bench [PART...]
import os from "node:os";
import { BROWSERS, launch } from "../test/support/launch.js";
import { detection } from "./detection.js";
import { hugeInFolder, largeInFolder, manyInFolder } from "./folders.js";
import { argon2, nearMisses, otherKdfs, selvum } from "./kdfs.js";
import { keepass, merge } from "./keepass.js";
import { kit } from "./kit.js";
import { huge, many } from "./memory.js";
import { repair } from "./repair.js";
import { servePeers } from "./rig.js";
import { start, starts } from "./starts.js";
import { extract, streams } from "./streams.js";
import { beyondKdf, nativeArgon2 } from "./tries.js";

const PARTS = {
  start,
  starts,
  detection,
  argon2,
  nativeArgon2,
  beyondKdf,
  otherKdfs,
  selvum,
  streams,
  extract,
  many,
  huge,
  nearMisses,
  keepass,
  repair,
  merge,
  kit,
  manyInFolder,
  largeInFolder,
  hugeInFolder,
};
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
if (!chosen.every((name) => name in PARTS)) throw new Error(`The parts are: ${Object.keys(PARTS).join(", ")}`);

const peers = await servePeers();
console.log(`${os.availableParallelism()} cores of ${os.cpus()[0].model}, Node ${process.versions.node}\n`);
console.log("| Measure | Where | Rescate | Beside | Result | Target |\n|---|---|---|---|---|---|");
for (const name of chosen) {
  await PARTS[name].commands?.();
  for (const browser of PARTS[name].page ? BROWSERS : []) {
    const launched = await launch(browser);
    await PARTS[name].page({ ...launched, peers: peers.url }).finally(() => launched.browser.close());
  }
}
peers.close();
