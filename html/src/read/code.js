// A live one-time code.
import { core, ignoreIfOutdated } from "../core/client.js";
import { actions, button, folded } from "../ui/controls.js";
import { PRIVATE_INPUT, fill, h, setAttributes } from "../ui/dom.js";
import { dateTime, t } from "../ui/i18n.js";
import { copyButton } from "./clipboard.js";
import { qrButton } from "./qr.js";

/** How far the computer's clock is behind, as the user has said. */
let offsetSeconds = 0;

/** @param {string} code */
function halves(code) {
  return code.length % 2 ? [code] : [code.slice(0, code.length / 2), code.slice(code.length / 2)];
}

/** @param {number} entry */
export function liveCode(entry) {
  const [digits, countdown, clock, below] = [
    h("p", { class: "code" }),
    h("span"),
    h("p", { class: "muted" }),
    h("div", { class: "below" }),
  ];
  const counter = h("p", { class: "muted" });
  const bar = h("progress", { "aria-hidden": "true" });
  let [code, stepsAhead] = ["", 0];

  async function update() {
    const now = Date.now();
    const time = Math.floor(now / 1000) + offsetSeconds;
    /** @type {{code: string, period: number, counter: number} | void} */
    const reply = await core.call("code", { entry, time, count: stepsAhead }).catch(ignoreIfOutdated);
    if (!reply) return;
    if (reply.code !== code)
      fill(
        digits,
        halves(reply.code).map((half) => h("span", {}, half)),
      );
    code = reply.code;
    if (!below.hasChildNodes()) fill(below, reply.period ? timed : counted);
    if (!reply.period) return void fill(counter, t("code.counter", reply.counter));

    const left = reply.period - (time % reply.period);
    const inFull = (/** @type {number} */ ms) => dateTime(new Date(ms), { dateStyle: "medium", timeStyle: "long" });
    setAttributes(bar, { max: reply.period, value: left });
    fill(countdown, t("code.left", left));
    fill(clock, t("code.clock", inFull(now)), offsetSeconds !== 0 && [" ", t("code.corrected", inFull(time * 1000))]);
  }

  const offset = h("input", { ...PRIVATE_INPUT, type: "number", step: 1, value: offsetSeconds });
  offset.oninput = () => {
    offsetSeconds = Math.max(Math.min(Math.trunc(offset.valueAsNumber) || 0, 4e9), -Math.floor(Date.now() / 1000));
    update();
  };
  const timed = [
    h("p", { class: "countdown" }, bar, countdown),
    clock,
    folded(t("code.refused"), h("label", { class: "field" }, t("code.offset"), offset)),
  ];
  const counted = [counter, button(t("code.next"), () => (stepsAhead++, update()), { class: "small" })];
  const controls = actions(
    copyButton(t("code.title"), () => code),
    qrButton(t("qr.toPhone"), { entry, kind: "otp" }),
  );
  const element = h("div", { class: "item live" }, h("h3", {}, t("code.title")), digits, controls, below);

  const tick = () => setTimeout(() => element.isConnected && (update(), tick()), 1010 - (Date.now() % 1000));
  update();
  tick();
  return element;
}
