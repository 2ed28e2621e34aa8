import { actions, button, icon } from "./controls.js";
import { append, fill, h } from "./dom.js";
import { t } from "./i18n.js";

const MOST_SHOWN = 200;

/**
 * Words one of the core's messages: what happened, and under it what to do next.
 * @param {Note} note
 */
export function explain({ code, args }) {
  const line = (/** @type {number} */ n) => () => t(code, ...args)().split("\n")[n];
  return [h("p", { class: line(1)() && "lead" }, line(0)), line(1)() && h("p", {}, line(1))];
}

/**
 * @param {"info" | "good" | "warning" | "problem"} tone
 * @param {Child} content
 * @param {...Child} buttons
 */
export function notice(tone, content, ...buttons) {
  const mark = icon(tone === "good" ? "check" : tone === "info" ? "info" : "alert");
  return h("div", { class: `notice ${tone}` }, mark, h("div", {}, content, buttons.some(Boolean) && actions(buttons)));
}

/**
 * @param {Failure} failure
 * @param {...Child} buttons
 */
export function problem(failure, ...buttons) {
  const tone = failure.kind === "cancelled" ? "info" : failure.kind === "incomplete" ? "warning" : "problem";
  return notice(tone, explain(failure), ...buttons);
}

/** @param {Note[]} notes */
export function noteList(notes) {
  return notes.length > 0 && longList(notes, explain);
}

/**
 * Draws the first of many things, and the rest on request.
 * @template Thing
 * @param {Thing[]} things
 * @param {(thing: Thing) => Child} draw
 */
export function longList(things, draw) {
  const items = (/** @type {Thing[]} */ some) => some.map((thing) => h("li", {}, draw(thing)));
  const rest = things.slice(MOST_SHOWN);
  const showRest = () => {
    more.remove();
    append(list, items(rest));
    list.focus();
  };
  const more = h("li", {}, button(t("notice.more", rest.length), showRest, { class: "link" }));
  const list = h("ul", { class: "notes", tabindex: -1 }, items(things.slice(0, MOST_SHOWN)), rest.length > 0 && more);
  return list;
}

let toastTimer = 0;

/** @param {Child} message */
export function toast(message) {
  const region = /** @type {HTMLElement} */ (document.getElementById("toast"));
  fill(region, message && h("p", {}, icon("check"), h("span", {}, message)));
  clearTimeout(toastTimer);
  toastTimer = window.setTimeout(() => fill(region), 4000);
}
