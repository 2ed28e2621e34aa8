// Draws what the core offers after a failure. internal/shell/flow decides what that is.
import { h } from "../ui/dom.js";
import { t } from "../ui/i18n.js";
import { problem } from "../ui/notice.js";
import { asking } from "./asked.js";
import { anotherCopyOffer } from "./copy.js";
import { repairWords } from "./describe.js";
import { picker } from "./drop.js";
import { findNotice } from "./right-passphrase.js";

/**
 * @typedef {object} Takers What happens when the user takes an offer.
 * @property {(files: NamedBlob[]) => void} accept
 * @property {(words: RetryWords, effort: Effort) => Child} retryButton
 * @typedef {{label: Phrase, why: Phrase}} RetryWords
 */

/** @type {(vault: VaultInfo, failure: Failure, takers: Takers) => Child} */
export function problemWithOffers(vault, failure, takers) {
  const offers = failure.offers ?? [];
  const buttons = offers.map((offer) => drawOffer(vault, offer, takers));
  const takesCopy = offers.some(({ remedy }) => remedy === "addCopy");
  const found = failure.hasCorrected && findNotice([{ code: "found-passphrase", args: [] }], true);
  return [found, problem(failure, ...buttons), takesCopy && anotherCopyOffer(vault, takers.accept)];
}

/** @type {(vault: VaultInfo, offer: Offer, takers: Takers) => NonNullable<Child>} */
function drawOffer(vault, { remedy, effort, takes }, { accept, retryButton }) {
  switch (remedy) {
    case "nearMisses":
      return [retryButton({ label: t("nearMiss.try"), why: t("nearMiss.tryWhy", howLong(takes)) }, effort)];
    case "repair":
    case "salvage":
      return [retryButton(repairWords(remedy), effort)];
    case "repairHeader":
      return [retryButton({ label: t("repair.header"), why: t("repair.headerWhy") }, effort)];
    case "addCompanion":
      return filePickers(accept, true).map((each) => asking("companion", each));
    case "chooseAgain":
      return [
        asking("again", picker(t("choose.again"), accept, { primary: true })),
        vault.name.includes("/") && picker(t("choose.folderAgain"), accept, { folder: true }),
        h("p", { class: "muted" }, t("choose.textKept")),
      ];
    case "addCopy":
      return false; // it has a box of its own, under the problem
  }
}

/** @param {Estimate} estimate */
function howLong({ unit, count }) {
  return t(`takes.${unit || "unknown"}`, count);
}

/** @type {(accept: Takers["accept"], primary?: boolean) => HTMLElement[]} */
export function filePickers(accept, primary = false) {
  return [picker(t("choose.addFile"), accept, { primary }), picker(t("choose.addFolder"), accept, { folder: true })];
}
