// The browser's Back goes back within the page. One extra entry in the history catches it, and holds nothing.
import { closeTopDialog } from "./dialog.js";

const CATCHER = "rescate";

let hasCatcher = history.state === CATCHER; // it outlives a reload

export function catchBack() {
  if (hasCatcher) return;
  history.pushState(CATCHER, "");
  hasCatcher = true;
}

/** @param {() => boolean} goBack says whether there was a step to go back to */
export function watchBack(goBack) {
  history.scrollRestoration = "manual";
  window.addEventListener("popstate", () => {
    if (history.state === CATCHER) return;
    // The entry is used again, because a browser's Back skips one that a page adds without a click.
    hasCatcher = closeTopDialog() || closeCover() || goBack();
    history.go(hasCatcher ? 1 : -1);
  });
}

/** A view that covers the step marks its own way back. */
function closeCover() {
  const controls = /** @type {HTMLElement[]} */ ([...document.querySelectorAll("[data-back]")]);
  const shown = controls.find((control) => control.offsetParent !== null);
  shown?.click();
  return Boolean(shown);
}
