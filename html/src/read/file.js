// One file or attachment.
import { saveFile } from "../save/save.js";
import { actions, button } from "../ui/controls.js";
import { h } from "../ui/dom.js";
import { dateTime, size, t } from "../ui/i18n.js";
import { previewButton } from "./preview.js";
import { detailHeading } from "./row.js";

/** @typedef {import("./status.js").Status} Status */

/** @type {(file: FileRow, status: Status) => Child} */
export function fileDetail(file, status) {
  const facts = [
    size(file.size),
    file.modified && [" · ", dateTime(new Date(file.modified))],
    file.subtitle && [" · ", h("bdi", {}, file.subtitle)],
  ];
  return [detailHeading(file, facts), h("div", { class: "item lone" }, fileActions(file, status, "primary"))];
}

/** @type {(file: FileRow, status: Status, emphasis?: string) => Child} */
export function fileActions(file, status, emphasis = "small") {
  const place = h("div", { class: "below preview" });
  const save = button(t("save.file"), () => saveFile(file, status), {
    icon: "save",
    class: emphasis,
    "aria-label": t("save.named", file.title),
  });
  return [actions(save, previewButton(file, place, emphasis === "small" ? "small" : undefined)), place];
}
