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
  // A desktop's own Wayland, file dialogs and language must not take the place of these.
  const own = { DISPLAY: `:${parseInt(number)}`, GDK_BACKEND: "x11", XDG_SESSION_TYPE: "x11", WAYLAND_DISPLAY: "" };
  const env = { ...process.env, ...own, DBUS_SESSION_BUS_ADDRESS: "disabled:", LC_ALL: "C.UTF-8", LANGUAGE: "" };
  return { env, close: () => server.kill() };
}
