// A virtual X display, for what no browser does without a window.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { findProgram } from "./project.js";

export async function startDisplay() {
  const args = ["-displayfd", "3", "-screen", "0", "1400x1000x24", "-nolisten", "tcp"];
  const server = spawn(findProgram("RESCATE_XVFB", ["Xvfb"], "xvfb"), args, {
    stdio: ["ignore", "ignore", "ignore", "pipe"],
  });
  process.on("exit", () => server.kill());
  const [number] = await once(server.stdio[3], "data");
  return { name: `:${parseInt(number)}`, close: () => server.kill() };
}
