// Step 1: choose the vault.
import { offersToMerge } from "../merge/together.js";
import { showLockDialog } from "../save/documents.js";
import { showKitDialog } from "../save/kit.js";
import { actions, button, icon } from "../ui/controls.js";
import { h } from "../ui/dom.js";
import { t } from "../ui/i18n.js";
import { problem } from "../ui/notice.js";
import { alsoFound } from "./also-found.js";
import { cardsOffer } from "./cards.js";
import { isFromKit, kitNote, vaultLine, warnings } from "./describe.js";
import { picker } from "./drop.js";
import { inListOrder } from "./order.js";
import { setupKeyBox } from "./typed.js";
import { whereIsMyVault } from "./where.js";

/**
 * @typedef {object} Choices
 * @property {import("./given.js").Given} given the files so far
 * @property {Failure} [failure]
 * @property {(files: NamedBlob[]) => void} accept
 * @property {() => void} trySample
 * @property {() => void} showVaults
 * @property {() => void} startAfresh
 */

/** @param {Choices} choices */
export function chooseStep(choices) {
  const { accept, failure, trySample } = choices;
  return h(
    "section",
    { class: "card narrow" },
    h("h1", { tabindex: -1, "data-focus": Boolean(failure) }, t("choose.title")),
    h("p", { class: "intro" }, t("choose.intro")),
    h("div", { role: "alert" }, failure && problem(failure)),
    alsoFound(failure?.alsoFound),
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
    filesSoFar(choices),
    whereIsMyVault(),
    setupKeyBox(),
    h(
      "div",
      { class: "aside" },
      offer(t("choose.rehearse"), t("choose.sample"), trySample),
      offer(t("documents.offer"), t("documents.title"), () => showLockDialog()),
    ),
  );
}

/** @param {Choices} choices */
function filesSoFar({ given, showVaults, startAfresh }) {
  const count = given.files.filter((file) => file !== given.kit).length;
  return [
    given.hasVaults && actions(button(t("choose.backToVaults"), showVaults, { icon: "back" })),
    count > 0 && offer(t("choose.soFar", count), t("choose.afresh"), startAfresh),
  ];
}

/**
 * The page of a stick whose vaults were too large to go inside it.
 * @param {import("../app.js").Context} context
 */
export function askForVaultsFolder({ found, accept, chooseAnother }) {
  return h(
    "section",
    { class: "card narrow" },
    h("h1", { tabindex: -1, "data-focus": true }, t("choose.title")),
    kitNote(found),
    h("p", { class: "lead" }, t("choose.vaultsFolder")),
    actions(
      picker(t("choose.folder"), accept, { folder: true, primary: true }),
      button(t("choose.other"), chooseAnother, { class: "quiet" }),
    ),
  );
}

/** @type {(question: Phrase, label: Phrase, onclick: () => unknown) => HTMLElement} */
function offer(question, label, onclick) {
  return h("p", {}, question, " ", button(label, onclick, { class: "link" }));
}

/**
 * Whoever opens a kit has come to read it. Only its owner makes another, so that offer stands aside.
 * @param {() => void} makeKit
 */
export function ownersOffer(makeKit) {
  return h("div", { class: "aside" }, offer(t("kit.areYouOwner"), t("kit.title"), makeKit));
}

/** @param {import("../app.js").Context} context */
export function vaultChoice({ found, choose, openAsOne, showList, chooseAnother, wayOut }) {
  const makeKit = () => showKitDialog(found);
  const choices = inListOrder(found.vaults).map((index) => {
    const line = vaultLine(found.vaults[index]);
    return h("li", {}, h("button", { type: "button", onclick: () => choose(index) }, line, icon("chevron")));
  });
  return h(
    "section",
    { class: "card narrow" },
    h("h1", { tabindex: -1, "data-focus": true }, t("choose.which")),
    h("p", { class: "intro" }, t("choose.several", found.vaults.length)),
    kitNote(found),
    warnings(found.warnings),
    cardsOffer(found, showList),
    offersToMerge(found, openAsOne),
    h("ul", { class: "choices" }, choices),
    alsoFound(found.alsoFound),
    actions(
      wayOut ?? [
        button(t("choose.other"), chooseAnother, { class: "quiet", icon: "back" }),
        !isFromKit(found) && button(t("kit.title"), makeKit, { class: "quiet" }),
      ],
    ),
    isFromKit(found) && ownersOffer(makeKit),
  );
}
