import { actions, button } from "./controls.js";
import { h, newId } from "./dom.js";
import { t } from "./i18n.js";

/**
 * Shows a modal dialog, which leaves the DOM as it closes.
 * @param {Child} title
 * @param {Child} content
 * @param {{buttons?: Child, dismiss?: Phrase, onClose?: () => void, atTop?: boolean}} options
 *   atTop keeps its start in one place as its height changes
 * @returns {() => void} closes it
 */
export function showDialog(title, content, { buttons, dismiss = t("dialog.close"), onClose, atTop } = {}) {
  const id = newId();
  const close = () => {
    if (!dialog.isConnected) return;
    dialog.close();
    dialog.remove();
    onClose?.();
  };
  const dialog = h(
    "dialog",
    { "aria-labelledby": id, onclose: close, class: atTop && "at-top" },
    h("h2", { id, tabindex: -1, autofocus: true }, title),
    content,
    actions(buttons, button(dismiss, close)),
  );
  document.body.append(dialog);
  dialog.showModal();
  return close;
}

export function closeDialogs() {
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
}

/** @returns {boolean} whether one was open */
export function closeTopDialog() {
  const top = [...document.querySelectorAll("dialog")].at(-1);
  top?.close();
  return Boolean(top);
}
