// What can happen to a command while it writes.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { NATIVE, run, waitFor } from "./project.js";

const isTemporary = (name) => name.includes(".rescate-");

/** A tree of hashes, less its temporary files. */
export const visible = (tree) => Object.fromEntries(Object.entries(tree).filter(([name]) => !isTemporary(name)));

export function untilHalfWritten(dir) {
  const size = (name) => fs.statSync(path.join(dir, name), { throwIfNoEntry: false })?.size;
  const isHalfWritten = (name) => isTemporary(path.basename(name)) && size(name) > 1e6;
  return waitFor(() => fs.readdirSync(dir, { recursive: true }).some(isHalfWritten), "a half-written file");
}

/** Sends signals to a command while it has a file half written under dir. Returns its exit status or signal. */
export async function signalMidway(command, dir, signals) {
  // At the lowest priority, it cannot finish while this process waits for a core.
  const child = spawn("nice", ["-n", "19", ...command], { stdio: "ignore" });
  const ended = once(child, "exit");
  await untilHalfWritten(dir);
  for (const signal of signals) assert.ok(child.kill(signal));
  const [status, signal] = await ended;
  return signal ?? status;
}

/** Runs the command as if the disk filled up once a file has some 10 MB. */
export function onFullDisk(args) {
  return run(["sh", "-c", 'trap "" XFSZ; ulimit -f 20000 && exec "$@"', "sh", ...NATIVE], args);
}
