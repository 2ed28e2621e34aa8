import fs from "node:fs";
import path from "node:path";
import { readTree } from "./household.js";
import { NATIVE, run, testVault, writeTree } from "./project.js";

const LOST = "Lost and found/folder 1/";

/** A copy of a household vault whose folder “photos” has lost its name: its `dir`, and what must come of it. */
export function withLostFolder(id) {
  const { dir: original, passphrase, files } = testVault(id);
  const dir = writeTree(readTree(original));
  const isLost = () =>
    run(NATIVE, ["list", "--passphrase-file", "-", dir], { input: passphrase }).stdout.includes(`${LOST}pier.gif`);
  // Only the key tells the folders apart, so each is spoilt in turn.
  for (const name of fs.readdirSync(dir, { recursive: true })) {
    const [folder, spoilt] = [path.join(dir, name), path.join(dir, path.dirname(name), "renamed")];
    if (!fs.statSync(folder).isDirectory()) continue;
    fs.renameSync(folder, spoilt);
    if (isLost()) {
      const moved = Object.entries(files).map(([name, hash]) => [name.replace(/^photos\//, LOST), hash]);
      return { dir, passphrase, files: Object.fromEntries(moved) };
    }
    fs.renameSync(spoilt, folder);
  }
  throw new Error(`${id} has no photos`);
}
