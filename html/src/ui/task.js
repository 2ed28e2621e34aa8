// Long work: its progress, the time left, and a way to cancel it.
import { showDialog } from "./dialog.js";
import { fill, h, setAttributes, whileDrawing } from "./dom.js";
import { t } from "./i18n.js";

const PATIENCE_MS = 400;
let running = 0;
let started = 0;
/** @type {Set<AbortController>} the tasks that have no dialog yet */
const unseen = new Set();

export function isBusy() {
  return running > 0;
}

/** Whether a task runs that the user cannot see yet. */
export function hasJustStarted() {
  return unseen.size > 0;
}

export function tasksSoFar() {
  return started;
}

/**
 * Keeps the page from locking while work lasts.
 * @template T
 * @param {() => Promise<T>} work
 */
export async function whileBusy(work) {
  running++;
  started++;
  try {
    return await work();
  } finally {
    running--;
  }
}

export function progressMeter() {
  const label = h("p", { class: "lead" }, t("stage.read"));
  const detail = h("p", { class: "muted" });
  const bar = h("progress", { "aria-label": t("task.progress") });
  let [currentStage, since, doneBefore] = ["", 0, 0];
  return {
    element: h("div", { class: "progress" }, h("div", { role: "status" }, label), bar, detail),
    /** @param {Progress} progress */
    update({ stage, done, total }) {
      if (stage !== currentStage) fill(label, t(`stage.${stage}`));
      if (stage !== currentStage || done === 0) {
        [currentStage, since] = [stage, performance.now()];
        doneBefore = stage === "remembered" ? done : 0; // a search can go on from where it was stopped
      }
      setAttributes(bar, { max: total || undefined, value: total ? done : undefined });
      const elapsed = (performance.now() - since) / 1000;
      const left =
        done > doneBefore && total > 0 && elapsed > 1 && timeLeft((elapsed * (total - done)) / (done - doneBefore));
      fill(detail, ["nearMisses", "remembered"].includes(stage) && [t("task.tried", done, total), " "], left);
    },
  };
}

/** @param {number} seconds */
function timeLeft(seconds) {
  const minutes = seconds / 60;
  if (seconds < 90) return t("task.seconds", Math.ceil(seconds));
  return minutes < 90 ? t("task.minutes", Math.round(minutes)) : t("task.hours", Math.round(minutes / 60));
}

/**
 * Runs work, behind a dialog if it lasts.
 * @template T
 * @param {(options: {signal: AbortSignal, onProgress: (progress: Progress) => void}) => Promise<T>} work
 * @returns {Promise<T>}
 */
export async function runTask(work) {
  const [meter, cancel] = [progressMeter(), new AbortController()];
  /** @type {(() => void) | undefined} */
  let close;
  // Until the dialog is up or the work is done, what is on screen is about to change.
  let markDrawn = () => {};
  const settle = () => {
    unseen.delete(cancel);
    markDrawn();
  };
  unseen.add(cancel);
  const main = /** @type {HTMLElement} */ (document.getElementById("main"));
  whileDrawing(main, new Promise((resolve) => (markDrawn = () => resolve(undefined))));
  const timer = setTimeout(() => {
    close = showDialog(t("task.title"), meter.element, { dismiss: t("dialog.cancel"), onClose: () => cancel.abort() });
    settle();
  }, PATIENCE_MS);
  try {
    return await whileBusy(() => work({ signal: cancel.signal, onProgress: meter.update }));
  } finally {
    clearTimeout(timer);
    close?.();
    settle();
  }
}
