// One file or attachment.
import { core, ignoreIfOutdated } from "../core/client.js";
import { saveFile } from "../save/save.js";
import { actions, button } from "../ui/controls.js";
import { h, whileDrawing } from "../ui/dom.js";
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
  const style = emphasis === "small" ? "small" : undefined;
  const save = saveButton(file, status, emphasis);
  const waysIn = [archiveButton(file, status, style), innerVaultButton(file, status, style)];
  return [actions(save, previewButton(file, place, style), waysIn), place];
}

/** @type {(file: FileRow, status: Status, style: string) => HTMLElement} */
export function saveButton(file, status, style) {
  const attributes = { class: style, "aria-label": t("save.named", file.title) };
  return button(t("save.file"), () => saveFile(file, status), { icon: "save", ...attributes });
}

/** @type {(file: FileRow, status: Status, style?: string) => HTMLElement} */
export function innerVaultButton(file, status, style) {
  const attributes = { class: style, "aria-label": t("inner.openNamed", file.title) };
  const control = button(t("inner.open"), () => status.enter(file), { icon: "lock", ...attributes });
  return shownIf(control, core.call("holdsVault", { file: file.index }));
}

/** @type {(file: FileRow, status: Status, style?: string) => HTMLElement} */
function archiveButton(file, status, style) {
  const attributes = { class: style, "aria-label": t("archive.showNamed", file.title) };
  const control = button(t("archive.show"), () => status.browse(file), { icon: "folder", ...attributes });
  return shownIf(control, core.call("holdsArchive", { file: file.index }));
}

/**
 * Such a control comes last among a file's buttons, so that the others do not move when it appears.
 * @type {(control: HTMLElement, answer: Promise<boolean>) => HTMLElement}
 */
function shownIf(control, answer) {
  const wait = async () => {
    control.hidden = !(await answer.catch(ignoreIfOutdated));
  };
  control.hidden = true;
  whileDrawing(control, wait());
  return control;
}
