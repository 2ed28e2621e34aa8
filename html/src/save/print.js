// The print view: every entry with its secrets, in the DOM only while it is open.
import { lockByHand } from "../app/locking.js";
import { core } from "../core/client.js";
import { plainValue, rowName, versionHeading } from "../read/entry.js";
import { qrPicture } from "../read/qr.js";
import { badges, titleOf } from "../read/row.js";
import { revealedSecret } from "../read/secret.js";
import { actions, button } from "../ui/controls.js";
import { h } from "../ui/dom.js";
import { t } from "../ui/i18n.js";
import { noteList, notice } from "../ui/notice.js";
import { runTask } from "../ui/task.js";
import { showFailure } from "./save.js";

/** @param {Note[]} damage goes on the paper too, which may outlive the vault */
export async function printEntries(damage) {
  const entries = await runTask((options) => core.call("print", {}, options)).catch(showFailure);
  if (!entries) return;
  const opener = /** @type {HTMLElement} */ (document.activeElement);
  const close = () => {
    view.remove();
    opener.focus();
  };
  const print = button(t("print.button"), () => window.print(), { class: "primary" });
  const lock = button(t("lock.button"), lockByHand, { icon: "lock" });
  const view = h(
    "section",
    { id: "print", onkeydown: (/** @type {KeyboardEvent} */ event) => event.key === "Escape" && close() },
    h("h1", {}, t("print.title")),
    notice("warning", h("p", {}, t("print.warning"))),
    entries.some(({ qr }) => qr) && h("p", {}, t("print.codes")),
    damage.length > 0 && h("section", {}, h("h2", {}, t("print.damaged")), noteList(damage)),
    actions(print, button(t("dialog.close"), close, { "data-back": true }), lock),
    entries.map(printedEntry),
  );
  document.getElementById("main")?.prepend(view); // print.css hides all that follows it
  print.focus();
}

/** @param {Entry} entry */
function printedValues(entry) {
  const fields = [...entry.fields.filter(({ minor }) => !minor), ...entry.fields.filter(({ minor }) => minor)];
  const rows = fields.map((field) => [
    h("dt", {}, h("bdi", {}, rowName(field))),
    h("dd", {}, field.secret ? revealedSecret(field.value ?? "") : plainValue(field)),
  ]);
  const attachments = entry.attachments.map(({ title }) => [
    h("dt", {}, t("print.attachment")),
    h("dd", {}, h("bdi", {}, title)),
  ]);
  return rows.length + attachments.length > 0 && h("dl", { class: "facts" }, rows, attachments);
}

/** @param {Entry} entry */
function printedEntry(entry) {
  const folder = entry.folder && [h("bdi", {}, entry.folder), " / "];
  const heading = h("h2", {}, folder, h("bdi", {}, titleOf(entry)), " ", badges(entry));
  const versions = entry.versions.map((old) =>
    h("section", { class: "version" }, h("h3", {}, versionHeading(old, entry.title)), printedValues(old)),
  );
  return h(
    "article",
    {},
    heading,
    h("div", { class: "values" }, printedValues(entry), entry.qr && qrPicture(entry.qr)),
    versions,
  );
}
