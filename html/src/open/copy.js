// Asks for another copy of a damaged vault. A repair can make one whole vault of two damaged ones.
import { actions } from "../ui/controls.js";
import { h } from "../ui/dom.js";
import { t } from "../ui/i18n.js";
import { asking } from "./asked.js";
import { picker } from "./drop.js";

/** @type {(vault: VaultInfo, addCopy: (files: NamedBlob[]) => void) => Child} */
export function anotherCopyOffer(vault, addCopy) {
  const button = picker(t(vault.files > 1 ? "copy.addFolder" : "copy.add"), addCopy, { folder: vault.files > 1 });
  const question = h("p", {}, h("strong", {}, t("copy.ask")), " ", t("copy.why"));
  return asking("copy", h("div", { class: "another-copy" }, question, actions(button)));
}
