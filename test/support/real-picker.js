// Answers Chromium's own folder picker and the question that follows it, with keys sent to its display.
import { setTimeout as sleep } from "node:timers/promises";
import { findProgram, run, waitFor } from "./project.js";

// Chromium ignores keys that come just as a question appears.
const BETWEEN_TRIES_MS = 700;

/** Returns once `allowed` says that the page has begun to write. */
export async function pickFolderByKeyboard(tab, display, folder, allowed) {
  const program = findProgram("RESCATE_XDOTOOL", ["xdotool"], "xdotool");
  const xdotool = (...args) => run([program], args, { env: display.env }).stdout.trim();
  const windowNamed = (title) => xdotool("search", "--onlyvisible", "--name", title);
  const pressUntil = (key, done, what) =>
    waitFor(async () => {
      await sleep(BETWEEN_TRIES_MS);
      if (done()) return true;
      xdotool("key", key);
    }, what);

  const picker = await waitFor(() => windowNamed("^Select where"), "the picker");
  xdotool("windowfocus", "--sync", picker, "key", "ctrl+l", "type", folder);
  await pressUntil("alt+o", () => !windowNamed("^Select where"), "the picker to close");

  xdotool("windowfocus", "--sync", windowNamed("^Rescate"));
  await sleep(BETWEEN_TRIES_MS);
  await tab.page.waitForFunction(() => !document.hasFocus());
  xdotool("key", "Tab"); // from "Don't Allow" to "Allow"
  await pressUntil("space", allowed, "leave to write");
}
