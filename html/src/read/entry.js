// One entry. A secret is asked of the core only as it is shown, copied or made a QR code.
import { core, ignoreIfOutdated } from "../core/client.js";
import { actions, button, folded } from "../ui/controls.js";
import { fill, h, setAttributes } from "../ui/dom.js";
import { dateTime, fieldName, size, t } from "../ui/i18n.js";
import { explain, notice } from "../ui/notice.js";
import { copyButton } from "./clipboard.js";
import { liveCode } from "./code.js";
import { fileActions } from "./file.js";
import { qrButton } from "./qr.js";
import { detailHeading } from "./row.js";
import { revealedSecret } from "./secret.js";

/**
 * @param {number} index
 * @param {import("./status.js").Status} status
 * @param {boolean} showsVersions
 */
export async function entryDetail(index, status, showsVersions) {
  const entry = await core.call("entry", { entry: index });
  const rows = fieldRows(entry, 0);
  const fetchWifiQR = () => core.call("wifiQR", { entry: index });
  const versions = entry.versions.map((old, i) => earlierVersion(old, i + 1, entry.title, status));
  return [
    detailHeading(entry, [t(`type.${entry.type}`), entry.folder && [" · ", h("bdi", {}, entry.folder)]]),
    rows.signIn,
    entry.otp && liveCode(index),
    entry.whyNoCode && notice("info", explain(entry.whyNoCode)),
    rows.others,
    entry.wifi && h("div", { class: "item" }, actions(qrButton(t("qr.wifi"), "wifi", fetchWifiQR))),
    attachmentRows(entry, status),
    entry.saves.length > 0 && savesRow(entry.saves),
    versions.length > 0 &&
      setAttributes(folded(t("entry.versions", versions.length), versions), { open: showsVersions }),
    rows.bookkeeping.length > 0 && folded(t("entry.more"), rows.bookkeeping),
  ];
}

/** @param {string[]} saves */
function savesRow(saves) {
  const names = saves.map((name) => h("p", { class: "value" }, h("bdi", {}, name.replace(/^kit\//, ""))));
  return h("div", { class: "item" }, h("h3", {}, t("merge.inSaves")), h("div", {}, names));
}

/** @type {(entry: Entry, version: number) => Record<"signIn" | "others" | "bookkeeping", HTMLElement[]>} */
function fieldRows(entry, version) {
  /** @type {ReturnType<typeof fieldRows>} */
  const rows = { signIn: [], others: [], bookkeeping: [] };
  for (const [i, field] of entry.fields.entries()) {
    const row = fieldRow(field, { entry: entry.index, version, field: i });
    if (field.minor) rows.bookkeeping.push(row);
    else if (field.role === "username" || field.role === "password") rows.signIn.push(row);
    else rows.others.push(row);
  }
  return rows;
}

/** @type {(entry: Entry, status: import("./status.js").Status) => HTMLElement[]} */
function attachmentRows(entry, status) {
  return entry.attachments.map((file) =>
    h(
      "div",
      { class: "item" },
      h("h3", {}, t("entry.attachment")),
      h("p", { class: "value" }, h("bdi", {}, file.title), " · ", size(file.size)),
      fileActions(file, status),
    ),
  );
}

/** @type {(old: Entry, version: number, title: string, status: import("./status.js").Status) => HTMLElement} */
function earlierVersion(old, version, title, status) {
  const { signIn, others } = fieldRows(old, version);
  const heading = h("h3", {}, versionHeading(old, title));
  return h("section", { class: "version" }, heading, signIn, others, attachmentRows(old, status));
}

/**
 * A version's date, and its title if the entry has had another since.
 * @type {(old: Entry, title: string) => Child}
 */
export function versionHeading(old, title) {
  const date = old.modified ? t("entry.version", dateTime(new Date(old.modified))) : t("entry.undatedVersion");
  return [date, old.title !== title && [" · ", h("bdi", {}, old.title)]];
}

/** @param {Field} field */
export function plainValue({ value = "", role }) {
  const date = new Date(role === "unix-millis" ? Number(value) : NaN);
  return h(
    "p",
    { class: "value", dir: role === "url" ? "ltr" : "auto" },
    Number.isNaN(date.getTime()) ? value : dateTime(date),
  );
}

/** @param {Field} field */
export function rowName(field) {
  return field.asStored ? t("entry.asStored", fieldName(field)) : fieldName(field);
}

/** @type {(field: Field, place: FieldPlace) => HTMLElement} */
function fieldRow(field, place) {
  const name = rowName(field);
  const fetchValue = () => core.call("value", place);
  const mask = () => h("p", { class: "value masked", role: "img", "aria-label": t("secret.hidden") }, "••••••••••");
  const holder = h("div", {}, field.secret ? mask() : plainValue(field));
  let revealed = false;
  const toggle = async () => {
    const value = await fetchValue().catch(ignoreIfOutdated);
    if (value === undefined) return;
    revealed = !revealed;
    fill(holder, revealed ? revealedSecret(value) : mask());
    holder.classList.toggle("below", holder.querySelector(".seed") !== null);
    fill(/** @type {Element} */ (reveal.lastChild), t(revealed ? "secret.hide" : "secret.show"));
    setAttributes(reveal, { "aria-label": t(revealed ? "secret.hideNamed" : "secret.showNamed", name) });
  };
  const reveal = button(t("secret.show"), toggle, {
    icon: "eye",
    class: "small",
    "aria-label": t("secret.showNamed", name),
  });
  const qr = field.qr && qrButton(t("qr.button"), "text", () => core.call("fieldQR", place), t("qr.named", name));
  return h(
    "div",
    { class: "item" },
    h("h3", {}, h("bdi", {}, name)),
    holder,
    actions(field.secret && reveal, copyButton(name, fetchValue), qr),
  );
}
