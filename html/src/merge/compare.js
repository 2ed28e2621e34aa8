// "Compare the saves": what only some have, and the fields that differ. A secret is asked of the core as it is shown.
import { core, ignoreIfOutdated } from "../core/client.js";
import { badges, titleOf } from "../read/row.js";
import { revealedSecret } from "../read/secret.js";
import { button } from "../ui/controls.js";
import { showDialog } from "../ui/dialog.js";
import { append, fill, h, whileDrawing } from "../ui/dom.js";
import { dateTime, fieldName, t } from "../ui/i18n.js";
import { notice } from "../ui/notice.js";

const AT_ONCE = 50;

/** @param {Merged} merged */
export function mergedNotice(merged) {
  const text = h("p", {}, t("merged", merged.saves.length, merged.different));
  return notice(
    "info",
    text,
    button(t("merge.compare"), () => showComparison(merged), { class: "small" }),
  );
}

/** @param {Merged} merged */
export function showComparison({ saves, same, different }) {
  const list = h("div", { class: "differences" });
  /** @param {number} start */
  const addFrom = async (start) => {
    const some = await core.call("differences", { start, count: AT_ONCE }).catch(ignoreIfOutdated);
    if (!some) return;
    const next = start + AT_ONCE;
    const more = button(t("notice.more", different - next), () => (more.remove(), addFrom(next)), { class: "link" });
    append(list, [some.map((each, i) => drawDifference(each, start + i)), next < different && more]);
  };
  const names = h(
    "ol",
    {},
    saves.map((name) => h("li", {}, h("bdi", {}, name.replace(/^kit\//, "")))),
  );
  showDialog(t("merge.compare"), [names, h("p", {}, t("compared", different, same)), list], { atTop: true });
  whileDrawing(list, addFrom(0));
}

/** @type {(difference: Difference, index: number) => HTMLElement} */
function drawDifference({ title, subtitle, sides, fields }, index) {
  const heading = h("h3", {}, h("bdi", {}, titleOf({ title, index })), " ", h("bdi", { class: "muted" }, subtitle));
  const presence = sides.map((side, save) => [h("dt", {}, t("merge.save", save + 1)), h("dd", {}, drawSide(side))]);
  return h(
    "section",
    {},
    heading,
    h("dl", { class: "facts" }, presence),
    fields.map((field, i) => drawField(field, { difference: index, field: i })),
  );
}

/** @param {Side} side */
function drawSide(side) {
  const when = side.modified && dateTime(new Date(side.modified), { dateStyle: "medium", timeStyle: "medium" });
  if (!side.isThere) return h("span", { class: "caution" }, when ? t("merge.purged", when) : t("merge.absent"));
  return [when ? t("merge.changed", when) : t("merge.undated"), " ", badges(side)];
}

/** @type {(field: DifferingField, place: {difference: number, field: number}) => Child} */
function drawField(field, place) {
  const rows = field.values.map((value) => [
    h("dt", {}, t("merge.save", value.save + 1)),
    h("dd", {}, drawValue(field, value, { ...place, save: value.save })),
  ]);
  return [h("h4", {}, h("bdi", {}, fieldName(field))), h("dl", { class: "facts" }, rows)];
}

/** @type {(field: DifferingField, value: SaveValue, place: DifferingPlace) => Child} */
function drawValue(field, { save, sameAs, isEmpty, value }, place) {
  if (isEmpty) return h("span", { class: "muted" }, t("secret.empty"));
  if (sameAs < save) return h("span", { class: "muted" }, t("merge.sameAs", sameAs + 1));
  if (!field.secret) return h("p", { class: "value", dir: "auto" }, value);
  const holder = h("div");
  const reveal = async () => {
    const secret = await core.call("differingValue", place).catch(ignoreIfOutdated);
    if (secret !== undefined) fill(holder, revealedSecret(secret));
  };
  const spoken = t("merge.showSecret", fieldName(field), save + 1);
  return fill(holder, button(t("secret.show"), reveal, { icon: "eye", class: "small", "aria-label": spoken }));
}
