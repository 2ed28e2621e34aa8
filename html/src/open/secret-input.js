import { button } from "../ui/controls.js";
import { PRIVATE_INPUT, fill, h, newId, setAttributes } from "../ui/dom.js";
import { t } from "../ui/i18n.js";

/**
 * A masked field that can be revealed, and that warns of Caps Lock.
 * @param {Phrase} name
 * @param {() => void} onChange called when the text, or whether it is shown, changes
 */
export function secretInput(name, onChange = () => {}) {
  const id = newId();
  const label = h("label", { for: id }, name);
  const capsLock = h("p", { class: "caution", role: "status" });
  const watchCapsLock = (/** @type {KeyboardEvent} */ event) => {
    const on = event.getModifierState?.("CapsLock") ?? false;
    if (on !== capsLock.hasChildNodes()) fill(capsLock, on && t("unlock.capsLock"));
  };
  const input = h("input", { ...PRIVATE_INPUT, id, type: "password", oninput: onChange, onpaste: keepLinesApart });
  setAttributes(input, { onkeydown: watchCapsLock, onkeyup: watchCapsLock });
  const toggle = button(
    t("secret.show"),
    () => {
      input.type = input.type === "password" ? "text" : "password";
      fill(/** @type {Element} */ (toggle.lastChild), t(input.type === "text" ? "secret.hide" : "secret.show"));
      input.focus();
      onChange();
    },
    { icon: "eye" },
  );
  return {
    input,
    label,
    element: h("div", { class: "field" }, label, h("div", { class: "with-button" }, input, toggle), capsLock),
  };
}

/**
 * Some browsers join pasted lines with nothing between, or keep only the first.
 * @param {ClipboardEvent} event
 */
function keepLinesApart(event) {
  const pasted = event.clipboardData?.getData("text/plain") ?? "";
  if (!/[\r\n]/.test(pasted)) return;
  event.preventDefault();
  const input = /** @type {HTMLInputElement} */ (event.target);
  const line = pasted.replace(/[\r\n]+$/, "").replace(/[\r\n]+/g, " ");
  input.setRangeText(line, input.selectionStart ?? 0, input.selectionEnd ?? 0, "end");
  input.dispatchEvent(new Event("input"));
}
