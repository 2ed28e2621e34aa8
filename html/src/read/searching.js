// The search for a repair, which goes on while the user reads what was salvaged.
import { core } from "../core/client.js";
import { button } from "../ui/controls.js";
import { fill, h } from "../ui/dom.js";
import { t } from "../ui/i18n.js";
import { noteList, notice, problem } from "../ui/notice.js";
import { progressMeter } from "../ui/task.js";

/** @type {AbortController | undefined} */
let running;

/**
 * It does not count as work that the page is busy with, so the user can still save, and the page still locks.
 * @param {() => unknown} showRepaired
 */
export function searchOn(showRepaired) {
  const element = h("div", { role: "status" });

  /** @param {Requests["searchOn"]["reply"]} result */
  function showResult({ isBetter, warnings }) {
    const show = button(t("repair.showFound"), showRepaired, { class: "small" });
    if (isBetter) fill(element, notice("good", h("p", {}, t("repair.found")), show));
    else fill(element, notice("info", [h("p", {}, t("repair.notFound")), noteList(warnings)]));
  }

  /** @param {Failure} failure */
  function showStopped(failure) {
    fill(element, problem(failure), button(t("repair.searchAgain"), start, { class: "small" }));
  }

  function start() {
    running?.abort(); // its vault has been drawn anew
    const [meter, cancel] = [progressMeter(), new AbortController()];
    running = cancel;
    meter.update({ stage: "repair", done: 0, total: 0 });
    const stop = button(t("dialog.cancel"), () => cancel.abort(), { class: "small" });
    fill(element, notice("info", [h("p", {}, t("repair.goesOn")), meter.element], stop));
    core.call("searchOn", {}, { signal: cancel.signal, onProgress: meter.update }).then(showResult, showStopped);
  }

  start();
  return element;
}
