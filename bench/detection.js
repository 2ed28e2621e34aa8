// Detection must grow in step with the number of files.
import fs from "node:fs";
import path from "node:path";
import { NATIVE, ROOT, must, scratch } from "../test/support/project.js";
import { interleave, ms, report, timed } from "./rig.js";

const LOCKSUM = path.join(ROOT, "testdata/vaults/locksum/lsv2-pbkdf2/vault");

/** Arguments for one folder that holds count Locksum folders. */
function manyFolders(count) {
  const dir = scratch();
  for (let i = 0; i < count; i++) fs.cpSync(LOCKSUM, path.join(dir, String(i)), { recursive: true });
  return { cwd: dir, paths: ["."] };
}

/** Arguments for one vault and count other files, each named by itself. */
function manyPaths(count) {
  const dir = scratch();
  fs.cpSync(LOCKSUM, dir, { recursive: true });
  for (let i = 0; i < count; i++) fs.writeFileSync(path.join(dir, String(i)), "text");
  return { cwd: dir, paths: fs.readdirSync(dir) };
}

async function growth(measure, make, count) {
  const inspect =
    ({ cwd, paths }) =>
    () =>
      timed(() => must(NATIVE, ["inspect", ...paths], { cwd }));
  const { all, tenth } = await interleave(3, { all: inspect(make(count)), tenth: inspect(make(count / 10)) });
  report(measure, "native", ms(all), `a tenth of them ${ms(tenth)}`, all / tenth, { most: 12 });
}

export const detection = {
  async commands() {
    await growth("Detecting 8,000 Locksum folders", manyFolders, 8000);
    await growth("Detecting among 60,000 path arguments", manyPaths, 60_000);
  },
};
