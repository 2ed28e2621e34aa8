// A vault that is one small text file: no list, and the text behind one Show.
import { core } from "../core/client.js";
import { actions, button } from "../ui/controls.js";
import { fill, h } from "../ui/dom.js";
import { size, t } from "../ui/i18n.js";
import { problem } from "../ui/notice.js";
import { copyButton } from "./clipboard.js";
import { innerVaultButton, saveButton } from "./file.js";
import { detailHeading } from "./row.js";

/** @type {(file: FileRow, status: import("./status.js").Status) => HTMLElement} */
export function textView(file, status) {
  const place = h("div", { class: "below preview" });
  const fetchText = () => core.call("text", {});
  const draw = (/** @type {string} */ text) => h("pre", { class: "text", tabindex: 0, dir: "auto" }, text);
  const toggle = async () => {
    fill(place, !place.hasChildNodes() && (await fetchText().then(draw, problem)));
    fill(/** @type {Element} */ (show.lastChild), t(place.hasChildNodes() ? "secret.hide" : "secret.show"));
  };
  const show = button(t("secret.show"), toggle, { icon: "eye", class: "primary", "data-focus": true });
  const copy = copyButton(() => file.title, fetchText);
  const tools = actions(show, copy, saveButton(file, status, "small"), innerVaultButton(file, status, "small"));
  return h(
    "section",
    { class: "card detail one-text" },
    h("div", {}, detailHeading(file, size(file.size)), h("div", { class: "item lone" }, tools, place)),
  );
}
