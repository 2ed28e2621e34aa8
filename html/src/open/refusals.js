// Says why new files did not do what the user hoped, and what has become of them.
import { button } from "../ui/controls.js";
import { showDialog } from "../ui/dialog.js";
import { h } from "../ui/dom.js";
import { t } from "../ui/i18n.js";
import { problem } from "../ui/notice.js";
import { alsoFound } from "./also-found.js";

/** @type {(refusal: Failure | null, options: {isKept: boolean, tryAlone?: () => void}) => void} */
export function tellNoVault(refusal, { isKept, tryAlone }) {
  const why = refusal ? problem(refusal) : h("p", {}, t("choose.maybeAlone"));
  const fate = h("p", {}, t(isKept ? "choose.kept" : "choose.unchanged"));
  const buttons = tryAlone && button(t("choose.tryAlone"), tryAlone);
  showDialog(t("choose.noVault"), [why, alsoFound(refusal?.alsoFound), fate], { buttons });
}

export function tellNoCopy() {
  showDialog(t("copy.other"), h("p", {}, t("copy.otherWhy")));
}

export function tellSameFile() {
  showDialog(t("copy.same"), h("p", {}, t("copy.sameWhy")));
}
