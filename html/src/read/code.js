// A live one-time code, in an entry's details or on its row.
import { core, ignoreIfOutdated } from "../core/client.js";
import { actions, button, folded } from "../ui/controls.js";
import { PRIVATE_INPUT, fill, h, setAttributes } from "../ui/dom.js";
import { dateTime, t } from "../ui/i18n.js";
import { noteList, notice } from "../ui/notice.js";
import { copyButton } from "./clipboard.js";
import { clockOffset, correctedTime, everySecond, setClockOffset } from "./clock.js";
import { qrButton } from "./qr.js";

/** @param {string} code */
export function halves(code) {
  const parts = code.length % 2 ? [code] : [code.slice(0, code.length / 2), code.slice(code.length / 2)];
  return parts.map((part) => h("span", {}, part));
}

/**
 * An entry's digits, and a bar that empties as they expire.
 * @param {number} entry
 */
function codeDisplay(entry) {
  const digits = h("p", { class: "code" });
  const bar = h("progress", { "aria-hidden": "true" });
  let shown = "";

  async function update() {
    const time = correctedTime();
    const reply = await core.call("code", { entry, time }).catch(ignoreIfOutdated);
    if (!reply) return undefined;
    if (reply.code !== shown) fill(digits, halves(reply.code)); // or a selection would be lost each second
    shown = reply.code;
    const left = reply.period && reply.period - (time % reply.period);
    setAttributes(bar, { max: reply.period, value: left });
    return { ...reply, time, left };
  }
  return { digits, bar, update, text: () => shown };
}

/** @type {(entry: number, name: Phrase) => HTMLElement} */
export function rowCode(entry, name) {
  const { digits, bar, update, text } = codeDisplay(entry);
  const below = h("div", { class: "muted" });
  const element = h(
    "div",
    { class: "row-code", role: "gridcell" },
    h("div", {}, digits, below),
    copyButton(name, text),
  );
  async function draw() {
    const code = await update();
    if (code && !code.period) fill(below, t("code.counterOnly", code.counter));
    else if (code && !below.hasChildNodes()) fill(below, bar);
  }
  element.addEventListener("nextcode", draw);
  everySecond(element, draw);
  return element;
}

/** @param {number} entry */
export function liveCode(entry) {
  const display = codeDisplay(entry);
  const countdown = h("span");
  const clock = h("p", { class: "muted" });
  const counter = h("p", { class: "muted" });
  const below = h("div", { class: "below" });

  async function update() {
    const code = await display.update();
    if (!code) return;
    if (!below.hasChildNodes()) {
      const cautions = code.cautions.length > 0 && notice("warning", noteList(code.cautions));
      fill(below, code.period ? timed : counted, cautions);
    }
    if (!code.period) return void fill(counter, t("code.counter", code.counter));
    fill(countdown, t("code.left", code.left));
    fill(clock, clockReading(code.time));
  }

  const offset = h("input", { ...PRIVATE_INPUT, type: "number", step: 1, value: clockOffset() });
  offset.oninput = () => {
    setClockOffset(offset.valueAsNumber);
    update();
  };
  const next = async () => {
    await core.call("nextCode", { entry }).catch(ignoreIfOutdated);
    for (const row of document.querySelectorAll(".row-code")) row.dispatchEvent(new Event("nextcode"));
    await update();
  };
  const timed = [
    h("p", { class: "countdown" }, display.bar, countdown),
    clock,
    folded(t("code.refused"), h("label", { class: "field" }, t("code.offset"), offset)),
  ];
  const counted = [counter, button(t("code.next"), next, { class: "small" })];
  const controls = actions(
    copyButton(t("code.title"), display.text),
    qrButton(t("qr.toPhone"), "otp", () => core.call("codeQR", { entry })),
  );
  const element = h("div", { class: "item live" }, h("h3", {}, t("code.title")), display.digits, controls, below);
  everySecond(element, update);
  return element;
}

/** @param {number} corrected */
export function clockReading(corrected) {
  const inFull = (/** @type {number} */ time) =>
    dateTime(new Date(time * 1000), { dateStyle: "medium", timeStyle: "long" });
  const offset = clockOffset();
  return [t("code.clock", inFull(corrected - offset)), offset !== 0 && [" ", t("code.corrected", inFull(corrected))]];
}
