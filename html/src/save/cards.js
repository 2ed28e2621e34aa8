// The cards of a new kit, to print. They are in the DOM only while this view is open, and are never saved.
import { showCardsDialog } from "../open/cards.js";
import { qrPicture } from "../read/qr.js";
import { actions, button } from "../ui/controls.js";
import { showDialog } from "../ui/dialog.js";
import { fill, h } from "../ui/dom.js";
import { t } from "../ui/i18n.js";
import { explain, notice } from "../ui/notice.js";
import { whileBusy } from "../ui/task.js";

/**
 * @param {Card[]} cards
 * @param {number} needed
 */
export function showCards(cards, needed) {
  let areChecked = false;
  const verdict = h("div", { role: "status" });
  const typeBack = () => {
    const intro = t("type-cards-back", needed);
    const onClose = () => view.classList.remove("covered");
    view.classList.add("covered");
    showCardsDialog({ title: t("cards.typeBack"), intro, isOfNewKit: true, onEnough: markChecked, onClose });
  };
  const markChecked = () => {
    areChecked = true;
    fill(verdict, notice("good", explain({ code: "cards-typed-back", args: [] })));
  };

  /** @type {(value?: unknown) => void} */
  let finish = () => {};
  const leave = () => {
    view.remove();
    window.removeEventListener("beforeunload", askFirst);
    finish();
    /** @type {HTMLElement | null} */ (document.querySelector("#main h1"))?.focus();
  };
  const askToLeave = () => {
    if (areChecked) return leave();
    const close = showDialog(t("cards.leave"), h("p", {}, t("cards.leaveWhy")), {
      buttons: [
        button(t("cards.typeBack"), () => (close(), typeBack()), { class: "primary" }),
        button(t("cards.leaveAnyway"), () => (close(), leave())),
      ],
      dismiss: t("dialog.cancel"),
    });
  };

  const advice = h(
    "div",
    { class: "screen-only" },
    h("h1", {}, t("cards.title")),
    notice("warning", [h("p", { class: "lead" }, t("cards.onlyNow")), h("p", {}, t("cards.printer"))]),
    verdict,
    actions(
      button(t("print.button"), () => window.print(), { class: "primary" }),
      button(t("cards.typeBack"), typeBack),
      button(t("cards.done"), askToLeave),
    ),
  );
  const view = h("section", { id: "print" }, advice, cards.map(drawCard));
  document.getElementById("main")?.prepend(view); // print.css hides all that follows it
  window.addEventListener("beforeunload", askFirst);
  // A lock would wipe the only copy of the cards while the printer is being found.
  whileBusy(() => new Promise((resolve) => (finish = resolve)));
}

/** @param {Event} event */
function askFirst(event) {
  event.preventDefault();
}

/**
 * The command writes the same elements, in internal/shell/cardsheet.
 * @param {Card} card
 */
function drawCard({ title, holder, words, qr, columns, lines, others, footer }) {
  const list = h(
    "ol",
    { translate: "no" },
    words.map((word) => h("li", {}, word)),
  );
  return h(
    "section",
    { class: "family-card" },
    h("h2", {}, title),
    drawLine(holder, "line holder"),
    h("div", { class: "share" }, list, qrPicture(qr)),
    h("div", { class: "columns" }, columns.map(drawColumn)),
    lines.map((line) => drawLine(line, "line")),
    h("h3", {}, others.heading),
    h(
      "div",
      { class: "others" },
      others.lines.map((line) => drawLine(line, "line")),
    ),
    h("p", { class: "made" }, footer),
  );
}

/** @type {(line: Line, classes: string) => HTMLElement} */
function drawLine({ label, value }, classes) {
  return h("p", { class: classes }, h("span", {}, label), h("bdi", {}, value));
}

/** @param {Column} column */
function drawColumn({ language, rule, care, heading, steps, limits }) {
  return h(
    "div",
    { lang: language },
    h("p", {}, h("strong", {}, rule), " ", care),
    h("h3", {}, heading),
    h(
      "ol",
      {},
      steps.map((step) => h("li", {}, step)),
    ),
    h("p", {}, limits),
  );
}
