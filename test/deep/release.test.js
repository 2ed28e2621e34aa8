// A release, from two clean copies of the source to a recovery off a read-only stick.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { before, test } from "node:test";
import { inBrowsers } from "../support/browsers.js";
import {
  FORMATS,
  ONE_OF_EACH,
  PAGE,
  ROOT,
  SYSTEM,
  copyOfSource,
  filesUnder,
  findProgram,
  hashTree,
  must,
  openJson,
  scratch,
  sha256,
  testVault,
} from "../support/project.js";
import { assertRecovers } from "../support/recovered.js";

const FIRST_FIVE = ONE_OF_EACH.slice(0, 5).map(testVault);
const NAMES = Object.fromEntries(FORMATS.map(({ name, displayName }) => [name, displayName]));

function releaseFrom(folder, env) {
  const copy = copyOfSource(folder);
  must([path.join(copy, "build.sh")], ["release"], { env: { ...process.env, ...env } });
  return path.join(copy, "dist/release");
}

let release, stick;
before(() => {
  release = releaseFrom("one", { TZ: "UTC" });
  const unpacked = scratch();
  const archive = filesUnder(release).find((name) => name.endsWith("-all.zip"));
  must([findProgram("RESCATE_UNZIP", ["unzip"], "unzip")], ["-qj", path.join(release, archive), "-d", unpacked]);
  stick = scratch();
  must([path.join(unpacked, `rescate-${SYSTEM}`)], ["stick", stick, ...FIRST_FIVE.map(({ dir }) => dir)], {
    cwd: unpacked,
  });
  must(["chmod"], ["-R", "a-w", stick]);
  process.prependListener("exit", () => must(["chmod"], ["-R", "u+w", stick]));
});

test("a copy at another path and time, with an empty build cache, gives the same bytes", () => {
  const env = { TZ: "Asia/Tokyo", CGO_ENABLED: "1", GOAMD64: "v3", GOCACHE: scratch() };
  assert.deepEqual(hashTree(releaseFrom("a second, longer path", env)), hashTree(release));
  must(["sha256sum"], ["--check", "--strict", "SHA256SUMS"], { cwd: release });
});

test("the release has the page and the notices of the usual build", () => {
  const sumOf = (...names) => sha256(fs.readFileSync(path.join(...names)));
  assert.equal(sumOf(release, path.basename(PAGE)), sumOf(PAGE));
  assert.equal(sumOf(release, "NOTICES.txt"), sumOf(ROOT, "cmd/rescate/built/NOTICES.txt"));
});

test("the stick's own command recovers each format, and changes nothing", () => {
  const [command, before] = [[path.join(stick, "programs", `rescate-${SYSTEM}`)], hashTree(stick)];
  assert.equal(filesUnder(path.join(stick, "programs")).length, 6);
  for (const { format, passphrase, values = [], files = {} } of FIRST_FIVE) {
    for (const source of [stick, path.join(stick, "RESCATE_OFFLINE.html")]) {
      const out = scratch();
      const printed = JSON.stringify(openJson([source], passphrase, ["--vault", format, "--extract", out], command));
      assert.deepEqual(
        values.filter((value) => !printed.includes(JSON.stringify(value))),
        [],
      );
      for (const [name, hash] of Object.entries(files)) assert.equal(hashTree(out)[name], hash);
    }
  }
  assert.match(must(command, ["verify", stick]), /is that of this release/);
  assert.deepEqual(hashTree(stick), before);
});

inBrowsers("the stick's page recovers each format", async (open) => {
  const tab = await open({ file: path.join(stick, "RESCATE_OFFLINE.html") });
  for (const vault of FIRST_FIVE) {
    await tab.click(`${NAMES[vault.format]} vault`);
    await tab.submit(vault.passphrase);
    await tab.opened();
    await assertRecovers(tab, vault);
    await tab.click("Lock");
    await tab.click("Back to the list of vaults");
  }
});
