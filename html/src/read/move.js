// "Move all to a phone": QR codes to step through, or a file to import.
import { core, ignoreIfOutdated } from "../core/client.js";
import { showExportDialog } from "../save/export.js";
import { actions, button, icon } from "../ui/controls.js";
import { showDialog } from "../ui/dialog.js";
import { fill, h, setAttributes, whileDrawing } from "../ui/dom.js";
import { t } from "../ui/i18n.js";
import { noteList, notice, problem } from "../ui/notice.js";
import { qrPicture } from "./qr.js";
import { badges } from "./row.js";

/** @param {Summary} summary */
export function showMoveDialog(summary) {
  /** @type {(name: string, start: () => unknown) => HTMLElement} */
  const choice = (name, start) => {
    const onclick = () => {
      close();
      start();
    };
    const text = h(
      "span",
      { class: "way" },
      h("strong", {}, t(`move.${name}`)),
      h("span", { class: "muted" }, t(`move.${name}Why`)),
    );
    return h("li", {}, h("button", { type: "button", onclick }, text, icon("chevron")));
  };
  const close = showDialog(t("move.title"), [
    h("p", {}, t("move.count", summary.codes)),
    h(
      "ul",
      { class: "choices" },
      choice("each", () => showSteps("each")),
      choice("google", () => showSteps("google")),
      choice("file", () => showExportDialog(summary, "aegis")),
    ),
  ]);
}

/** @param {MoveWay} way */
async function showSteps(way) {
  const plan = await core.call("planMove", { way }).catch(ignoreIfOutdated);
  if (!plan) return;
  const moveOthers = () => {
    close();
    showSteps("others");
  };
  const uncarried = [
    h("p", { class: "lead" }, t("move.uncarried", plan.uncarried.length)),
    accountList(plan.uncarried),
  ];
  const leavesSome = plan.uncarried.length > 0 || plan.left.length > 0;
  const content = [
    plan.steps > 0 && leavesSome && h("p", { class: "caution" }, t("move.notAll")),
    plan.steps > 0 && stepper(plan.steps, t(way === "google" ? "move.scanGoogle" : "qr.scan.otp")),
    plan.uncarried.length > 0 && notice("warning", uncarried, button(t("move.others"), moveOthers, { class: "small" })),
    plan.left.length > 0 && notice("warning", noteList(plan.left)),
  ];
  const close = showDialog(t(way === "google" ? "move.google" : "move.each"), content, { atTop: true });
}

/** @type {(count: number, howToScan: Phrase) => HTMLElement} */
function stepper(count, howToScan) {
  const position = h("p", { class: "lead", role: "status" });
  const shown = h("div", { class: "shown" });
  let at = 0;

  async function draw() {
    const asked = at;
    const step = await core.call("moveStep", { step: asked }).catch(ignoreIfOutdated);
    if (!step || asked !== at) return;
    fill(position, t(at > 0 && at === count - 1 ? "move.last" : "move.position", at + 1, count));
    fill(
      shown,
      step.cautions.length > 0 && notice("warning", noteList(step.cautions)),
      step.qr && qrPicture(step.qr),
      step.failure && problem(step.failure),
      accountList(step.accounts),
    );
  }

  /** @param {number} steps */
  function move(steps) {
    at = Math.max(Math.min(at + steps, count - 1), 0);
    // A button that is really disabled would lose the focus.
    setAttributes(previous, { "aria-disabled": String(at === 0) });
    setAttributes(next, { "aria-disabled": String(at === count - 1) });
    whileDrawing(shown, draw());
  }
  const previous = button(t("move.previous"), () => move(-1), { icon: "back" });
  const next = button(t("move.next"), () => move(1), { class: "primary" });
  move(0);
  // The buttons come before the picture, so that they stay under the pointer from step to step.
  const head = h("div", { class: "head" }, position, count > 1 && actions(previous, next));
  return h("div", { class: "stepper" }, head, shown, h("p", {}, howToScan, " ", t("qr.careful")));
}

/** @param {Account[]} accounts */
function accountList(accounts) {
  const items = accounts.map((account) => h("li", {}, h("bdi", {}, account.name), " ", badges(account)));
  return h("ul", { class: "accounts" }, items);
}
