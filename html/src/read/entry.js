// One entry. A secret is asked of the core only as it is shown, copied or made a QR code.
import { core } from "../core/client.js";
import { actions, button, folded } from "../ui/controls.js";
import { fill, h, setAttributes } from "../ui/dom.js";
import { dateTime, fieldName, size, t } from "../ui/i18n.js";
import { notice } from "../ui/notice.js";
import { copyButton } from "./clipboard.js";
import { liveCode } from "./code.js";
import { fileActions } from "./file.js";
import { qrButton } from "./qr.js";
import { detailHeading } from "./row.js";
import { revealedSecret } from "./secret.js";

/**
 * @param {number} index
 * @param {import("./status.js").Status} status
 */
export async function entryDetail(index, status) {
  /** @type {Entry} */
  const entry = await core.call("entry", { entry: index });
  const rows = (/** @type {boolean} */ minor) =>
    entry.fields.map((field, i) => field.minor === minor && fieldRow(field, index, i)).filter(Boolean);
  const bookkeeping = rows(true);
  return [
    detailHeading(entry, [t(`type.${entry.type}`), entry.folder && [" · ", h("bdi", {}, entry.folder)]]),
    entry.otp && liveCode(index),
    entry.badOtp && notice("info", h("p", {}, t("code.invalid"))),
    rows(false),
    entry.wifi && h("div", { class: "item" }, actions(qrButton(t("qr.wifi"), { entry: index, kind: "wifi" }))),
    entry.attachments.map((file) =>
      h(
        "div",
        { class: "item" },
        h("h3", {}, t("entry.attachment")),
        h("p", { class: "value" }, h("bdi", {}, file.title), " · ", size(file.size)),
        fileActions(file, status),
      ),
    ),
    bookkeeping.length > 0 && folded(t("entry.more"), bookkeeping),
  ];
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

/** @type {(field: Field, entry: number, place: number) => HTMLElement} */
function fieldRow(field, entry, place) {
  const name = fieldName(field);
  const fetchValue = () => core.call("value", { entry, field: place });
  const mask = () => h("p", { class: "value masked", role: "img", "aria-label": t("secret.hidden") }, "••••••••••");
  const holder = h("div", {}, field.secret ? mask() : plainValue(field));
  let revealed = false;
  const toggle = async () => {
    const value = await fetchValue();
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
  const qr = field.qr && qrButton(t("qr.button"), { entry, field: place }, t("qr.named", name));
  return h(
    "div",
    { class: "item" },
    h("h3", {}, h("bdi", {}, name)),
    holder,
    actions(field.secret && reveal, copyButton(name, fetchValue), qr),
  );
}
