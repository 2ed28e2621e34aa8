// Locking: when, and what the page can clear.
import { releaseDownloads } from "../save/sinks.js";
import { toast } from "../ui/notice.js";
import { isBusy } from "../ui/task.js";
import { clearClipboard } from "./clipboard.js";
import { releasePreviews } from "./preview.js";

const IDLE_MS = 5 * 60 * 1000;

/**
 * Goes by the clock and not by a timer, which stops while the computer sleeps.
 * @param {() => void} onIdle
 * @returns {() => void} stops watching
 */
export function watchIdle(onIdle) {
  let lastUse = Date.now();
  const watching = new AbortController();
  const check = (used = false) => {
    if (!isBusy() && Date.now() - lastUse >= IDLE_MS) onIdle();
    else if (used || isBusy()) lastUse = Date.now();
  };
  for (const type of ["keydown", "pointerdown", "pointermove", "wheel", "input", "timeupdate"]) {
    window.addEventListener(type, () => check(true), { capture: true, passive: true, signal: watching.signal });
  }
  const timer = setInterval(check, 1000);
  return () => {
    clearInterval(timer);
    watching.abort();
  };
}

/** Clears all that lies outside the step itself, which the caller replaces. */
export function wipePage() {
  for (const element of document.querySelectorAll("dialog, #print")) element.remove();
  document.getElementById("main")?.replaceChildren();
  toast(undefined);
  releasePreviews();
  releaseDownloads();
  clearClipboard();
}
