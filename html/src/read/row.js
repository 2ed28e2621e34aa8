import { icon } from "../ui/controls.js";
import { h } from "../ui/dom.js";
import { size, t } from "../ui/i18n.js";
import { notice } from "../ui/notice.js";
import { rowCode } from "./code.js";

/** @type {Record<string, import("../ui/controls.js").IconName>} */
const TYPE_ICONS = {
  audio: "file",
  bank: "card",
  card: "card",
  contact: "person",
  contract: "note",
  details: "folder",
  device: "file",
  document: "file",
  "empty-folder": "folder",
  "folder-note": "folder",
  identity: "person",
  link: "file",
  log: "clock",
  medical: "person",
  note: "note",
  otp: "clock",
  personal: "person",
  photo: "file",
  text: "note",
  video: "file",
  wifi: "wifi",
};

/**
 * @param {Row | Entry} item
 * @returns {item is FileRow}
 */
export function isFile(item) {
  return "saveAs" in item;
}

/** @param {Row | Entry} item */
function tile(item) {
  return h("span", { class: "tile" }, icon(isFile(item) ? "file" : (TYPE_ICONS[item.type] ?? "key")));
}

/** @param {{title: string, index: number}} item */
export function titleOf({ title, index }) {
  return title.trim() ? title : t("entry.untitled", index + 1);
}

/** @param {{state?: string, unverified: boolean}} item */
export function badges({ state, unverified }) {
  return [
    state && h("span", { class: "badge" }, t(`state.${state}`)),
    unverified && h("span", { class: "badge unverified" }, t("state.unverified")),
  ];
}

/** @type {(item: Entry | FileRow, below: Child) => Child} */
export function detailHeading(item, below) {
  const text = h("div", {}, h("h2", {}, h("bdi", {}, titleOf(item))), h("p", { class: "muted" }, below));
  return [
    h("header", {}, tile(item), text, badges(item)),
    item.unverified && notice("warning", h("p", {}, t("entry.unverified"))),
  ];
}

/** @param {Row} row */
export function drawRow(row) {
  const below = isFile(row) ? [size(row.size), row.subtitle && " · "] : !row.subtitle && t(`type.${row.type}`);
  const text = h(
    "span",
    { class: "row-text" },
    h("bdi", {}, titleOf(row)),
    !isFile(row) && row.secret
      ? h("span", { class: "row-secret", dir: "ltr" }, row.secret)
      : h("span", { class: "muted" }, below, h("bdi", {}, row.subtitle)),
  );
  return [tile(row), text, badges(row)];
}

/**
 * A row in a vault of codes, as the cells of a grid.
 * @param {Row} row
 */
export function drawCodeRow(row) {
  const names = h("div", { class: "row-names", role: "gridcell" }, drawRow(row));
  if (isFile(row)) return [names];
  const label = t("code.of", titleOf(row), row.subtitle && ` (${row.subtitle})`);
  if (row.hasCode) return [names, rowCode(row.index, label)];
  return [names, row.type === "otp" && h("div", { class: "muted", role: "gridcell" }, t("code.none"))];
}
