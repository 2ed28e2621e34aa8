// Step 1: choose the vault.
import { unpacked } from "../core/embedded.js";
import { showLockDialog } from "../save/documents.js";
import { showKitDialog } from "../save/kit.js";
import { showFailure } from "../save/save.js";
import { actions, button, icon } from "../ui/controls.js";
import { h } from "../ui/dom.js";
import { t } from "../ui/i18n.js";
import { problem } from "../ui/notice.js";
import { cardsOffer } from "./cards.js";
import { kitNote, vaultLine, warnings } from "./describe.js";
import { picker } from "./drop.js";
import { whereIsMyVault } from "./where.js";

/** @param {{accept: import("../app.js").Context["accept"], failure?: Failure}} options */
export function chooseStep({ accept, failure }) {
  const trySample = () =>
    unpacked("sample").then((blob) => accept([{ name: "vault.dat", blob }], "sample"), showFailure);
  return h(
    "section",
    { class: "card narrow" },
    h("h1", { tabindex: -1, "data-focus": Boolean(failure) }, t("choose.title")),
    h("p", { class: "intro" }, t("choose.intro")),
    h("div", { role: "alert" }, failure && problem(failure)),
    h(
      "div",
      { class: "dropzone" },
      icon("save"),
      h("p", { class: "lead" }, t("choose.drop")),
      actions(
        picker(t("choose.file"), accept, { primary: true }),
        picker(t("choose.folder"), accept, { folder: true }),
      ),
      h("p", { class: "muted" }, t("choose.kinds")),
    ),
    whereIsMyVault(),
    h(
      "div",
      { class: "aside" },
      offer(t("choose.rehearse"), t("choose.sample"), trySample),
      offer(t("documents.offer"), t("documents.title"), () => showLockDialog()),
    ),
  );
}

/**
 * The page of a stick whose vaults were too large to go inside it.
 * @param {import("../app.js").Context} context
 */
export function askForVaultsFolder({ found, accept, startOver }) {
  return h(
    "section",
    { class: "card narrow" },
    h("h1", { tabindex: -1, "data-focus": true }, t("choose.title")),
    kitNote(found),
    h("p", { class: "lead" }, t("choose.vaultsFolder")),
    actions(
      picker(t("choose.folder"), accept, { folder: true, primary: true }),
      button(t("choose.other"), () => startOver(), { class: "quiet" }),
    ),
  );
}

/** @type {(question: Phrase, label: Phrase, onclick: () => unknown) => HTMLElement} */
function offer(question, label, onclick) {
  return h("p", {}, question, " ", button(label, onclick, { class: "link" }));
}

/** @param {import("../app.js").Context} context */
export function vaultChoice({ found, choose, showList, startOver, wayOut }) {
  const choices = found.vaults.map((vault, index) =>
    h("li", {}, h("button", { type: "button", onclick: () => choose(index) }, vaultLine(vault), icon("chevron"))),
  );
  return h(
    "section",
    { class: "card narrow" },
    h("h1", { tabindex: -1, "data-focus": true }, t("choose.which")),
    h("p", { class: "intro" }, t("choose.several", found.vaults.length)),
    kitNote(found),
    warnings(found.warnings),
    cardsOffer(found, showList),
    h("ul", { class: "choices" }, choices),
    actions(
      wayOut ?? [
        button(t("choose.other"), () => startOver(), { class: "quiet", icon: "back" }),
        button(t("kit.title"), () => showKitDialog(found, 0), { class: "quiet" }),
      ],
    ),
  );
}
