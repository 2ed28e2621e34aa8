// An extraction that is cut off leaves no plaintext but whole, named files.
import assert from "node:assert/strict";
import crypto from "node:crypto";
import fs from "node:fs";
import { test } from "node:test";
import { onFullDisk, signalMidway, untilHalfWritten, visible } from "../support/accidents.js";
import {
  NATIVE,
  RUNNER,
  createVault,
  filesUnder,
  hashTree,
  scratch,
  scratchFile,
  sha256,
  waitFor,
} from "../support/project.js";
import { Terminal } from "../support/terminal.js";

const bytes = crypto.randomBytes(150_000_000);
const vault = createVault("dvault", { "large.bin": bytes }, "p");
const extraction = (out) => ["open", "--passphrase-file", scratchFile("p", "p"), "--extract", out, vault];

for (const [name, command] of Object.entries({ native: NATIVE, runner: RUNNER })) {
  for (const signals of [["SIGINT"], ["SIGTERM"], ["SIGQUIT"], ["SIGHUP"], ["SIGHUP", "SIGINT"]]) {
    test(`${name}: ${signals.join(", then ")} clears what is half written`, async () => {
      const out = scratch();
      const ending = await signalMidway([...command, ...extraction(out)], out, signals);
      assert.ok(name === "native" ? ending === 1 : signals.includes(ending), `it ended with ${ending}`);
      assert.deepEqual(filesUnder(out), []);
    });
  }

  test(`${name}: closing a real terminal clears what is half written`, async (t) => {
    const out = scratch();
    const terminal = new Terminal(t, ["nice", "-n", "19", ...command, ...extraction(out)]);
    await untilHalfWritten(out);
    terminal.close();
    await waitFor(() => fs.readdirSync(out).length === 0, "an empty folder");
  });

  test(`${name}: SIGKILL leaves nothing that looks whole`, async () => {
    const out = scratch();
    assert.equal(await signalMidway([...command, ...extraction(out)], out, ["SIGKILL"]), "SIGKILL");
    assert.deepEqual(visible(hashTree(out)), {});
  });
}

test("under nohup, a closed terminal stops nothing", async () => {
  const out = scratch();
  assert.equal(await signalMidway(["nohup", ...NATIVE, ...extraction(out)], out, ["SIGHUP"]), 0);
  assert.deepEqual(hashTree(out), { "large.bin": sha256(bytes) });
});

test("a full disk leaves nothing", () => {
  const out = scratch();
  const { status, stderr } = onFullDisk(extraction(out));
  assert.deepEqual([status, /could not be written/.test(stderr), filesUnder(out)], [1, true, []]);
});
