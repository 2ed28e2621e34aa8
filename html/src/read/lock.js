// Locking: when, and what the page can clear.
import { releaseDownloads } from "../save/sinks.js";
import { toast } from "../ui/notice.js";
import { isBusy } from "../ui/task.js";
import { clearClipboard } from "./clipboard.js";
import { setClockOffset } from "./clock.js";
import { releasePreviews } from "./preview.js";

const IDLE_MS = 5 * 60 * 1000;

let watching = new AbortController();

/**
 * Takes the place of any earlier watch. It goes by the clock, because a timer stops while the computer sleeps.
 * @param {() => void} onIdle
 */
export function watchIdle(onIdle) {
  stopWatchingIdle();
  watching = new AbortController();
  let lastUse = Date.now();
  const check = (used = false) => {
    if (!isBusy() && Date.now() - lastUse >= IDLE_MS) onIdle();
    else if (used || isBusy()) lastUse = Date.now();
  };
  for (const type of ["keydown", "pointerdown", "pointermove", "wheel", "input", "timeupdate"]) {
    window.addEventListener(type, () => check(true), { capture: true, passive: true, signal: watching.signal });
  }
  const timer = setInterval(check, 1000);
  watching.signal.addEventListener("abort", () => clearInterval(timer));
}

export function stopWatchingIdle() {
  watching.abort();
}

/** Clears all that lies outside the step itself, which the caller replaces. */
export function wipePage() {
  for (const element of document.querySelectorAll("dialog, #print")) element.remove();
  document.getElementById("main")?.replaceChildren();
  toast(undefined);
  releasePreviews();
  releaseDownloads();
  clearClipboard();
  setClockOffset(0);
}
