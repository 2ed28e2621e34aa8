import { showFailure } from "../save/save.js";
import { button } from "../ui/controls.js";
import { showDialog } from "../ui/dialog.js";
import { h, svg } from "../ui/dom.js";
import { t } from "../ui/i18n.js";

const QUIET_ZONE = 4;

/**
 * @param {Phrase} label
 * @param {"text" | "otp" | "wifi"} kind says how to scan it
 * @param {() => Promise<string[]>} fetchRows
 * @param {Phrase} [spoken]
 */
export function qrButton(label, kind, fetchRows, spoken) {
  const show = async () => {
    const advice = h("p", {}, t(`qr.scan.${kind}`), " ", t("qr.careful"));
    const rows = await fetchRows().catch(showFailure);
    if (rows) showDialog(t("qr.title"), [qrPicture(rows), advice]);
  };
  return button(label, show, { icon: "qr", class: "small", "aria-label": spoken });
}

/** @param {string[]} rows */
export function qrPicture(rows) {
  const side = rows.length + 2 * QUIET_ZONE;
  const modules = rows.flatMap((row, y) =>
    Array.from(row, (bit, x) => (bit === "1" ? `M${x + QUIET_ZONE} ${y + QUIET_ZONE}h1v1h-1z` : "")),
  );
  const picture = svg(
    "svg",
    { class: "qr", viewBox: `0 0 ${side} ${side}`, role: "img", "aria-label": t("qr.title") },
    svg("path", { d: modules.join("") }),
  );
  picture.style.setProperty("--modules", String(side));
  return picture;
}
