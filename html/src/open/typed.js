// The box for a setup key or a link. The core reads the text, and its codes show as it is typed.
import { core, ignoreIfOutdated } from "../core/client.js";
import { copyButton } from "../read/clipboard.js";
import { correctedTime, everySecond } from "../read/clock.js";
import { clockReading, halves } from "../read/code.js";
import { watchIdle } from "../read/lock.js";
import { folded } from "../ui/controls.js";
import { fill, h } from "../ui/dom.js";
import { t } from "../ui/i18n.js";
import { explain } from "../ui/notice.js";
import { hasCards } from "./cards.js";
import { warnings } from "./describe.js";
import { secretInput } from "./secret-input.js";

/** @typedef {Requests["typedCodes"]["reply"]["accounts"][number]} Account */

export function setupKeyBox() {
  const { input, element } = secretInput(t("typed.label"), onInput);
  const accounts = h("ul", { class: "typed-codes" });
  const remarks = h("div", { role: "status", class: "typed-remarks" });
  const clock = h("p", { class: "muted" });
  /** @type {ReturnType<typeof accountRow>[]} */
  let rows = [];
  let [drawnText, drawnNotes] = ["", "[]"];

  async function update() {
    const [text, time] = [input.value, correctedTime()];
    if (text === "" && drawnText === "") return;
    const reply = await core.call("typedCodes", { text, time }).catch(ignoreIfOutdated);
    if (!reply || text !== input.value) return;
    if (text !== drawnText) {
      rows = reply.accounts.map(accountRow);
      fill(
        accounts,
        rows.map((row) => row.element),
      );
    }
    // A screen reader would say the same notes again at each key.
    if (JSON.stringify(reply.notes) !== drawnNotes) fill(remarks, warnings(reply.notes));
    [drawnText, drawnNotes] = [text, JSON.stringify(reply.notes)];
    reply.accounts.forEach((account, i) => rows[i].show(account, time));
    fill(clock, reply.accounts.some(({ period }) => period > 0) && clockReading(time));
  }

  function onInput() {
    // With cards, the page locks by itself, and that takes the box away.
    if (!hasCards()) watchIdle(forget);
    update();
  }

  function forget() {
    input.value = "";
    update();
  }

  const box = folded(t("typed.title"), element, accounts, clock, remarks, h("p", { class: "muted" }, t("typed.hint")));
  box.addEventListener("toggle", () => (box.open ? input.focus() : forget()));
  everySecond(box, update);
  return box;
}

/** @param {Account} account */
function accountRow({ name, whyNoCode }) {
  const digits = h("p", { class: "code" });
  const below = h("p", { class: "muted" });
  let shown = "";
  const title = name && h("strong", {}, h("bdi", {}, name));
  const content = whyNoCode ? explain(whyNoCode) : [digits, below];
  const copy = !whyNoCode && copyButton(name ? () => name : t("code.title"), () => shown);
  return {
    element: h("li", {}, h("div", {}, title, content), copy),
    /** @type {(now: Account, time: number) => void} */
    show({ code, period, counter }, time) {
      if (code !== shown) fill(digits, halves(code)); // or a selection would be lost each second
      shown = code;
      fill(below, period ? t("code.left", period - (time % period)) : t("code.counterOnly", counter));
    },
  };
}
