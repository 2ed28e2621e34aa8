// "Also found": the locked files that Rescate does not open, by kind.
import { h } from "../ui/dom.js";
import { t } from "../ui/i18n.js";
import { longList } from "../ui/notice.js";

/** @param {LockedFiles[]} groups */
export function alsoFound(groups = []) {
  const heading = h("h2", {}, t("alsoFound.title"));
  const intro = h("p", { class: "muted" }, t("alsoFound.intro"));
  return groups.length > 0 && h("section", { class: "also-found" }, heading, intro, groups.map(kindOfFile));
}

/** @param {LockedFiles} group */
function kindOfFile({ kind, names, reason }) {
  const advice = () => t(reason.code, ...reason.args)().split("\n")[1];
  const which = names.length === 1 ? h("bdi", {}, names[0]) : t("alsoFound.count", names.length);
  const summary = h("summary", {}, t(`locked.${kind}`), " ", h("span", { class: "muted" }, which));
  const files = names.length > 1 && longList(names, (name) => h("bdi", {}, name));
  return h("details", {}, summary, h("div", {}, h("p", {}, advice), files));
}
