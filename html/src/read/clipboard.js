import { button } from "../ui/controls.js";
import { showDialog } from "../ui/dialog.js";
import { fill, h, setAttributes } from "../ui/dom.js";
import { t } from "../ui/i18n.js";
import { toast } from "../ui/notice.js";

let holdsOurText = false;

/**
 * @param {string} text
 * @returns {Promise<boolean>}
 */
async function write(text) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    // The older way, which needs no element to hold the text.
    const oncopy = (/** @type {ClipboardEvent} */ event) => {
      event.clipboardData?.setData("text/plain", text);
      event.preventDefault();
    };
    document.addEventListener("copy", oncopy);
    const copied = navigator.userActivation?.isActive !== false && document.execCommand("copy");
    document.removeEventListener("copy", oncopy);
    return copied;
  }
}

/**
 * WebKit forgets the click while the core is asked for a value. So the clipboard gets a promise of it at once.
 * @param {string | Promise<string>} value
 * @returns {Promise<boolean>}
 */
async function writeWhenReady(value) {
  if (typeof value === "string") return write(value);
  const type = "text/plain";
  const blob = value.then((text) => new Blob([text], { type }));
  blob.catch(() => {}); // the last line reports a value that cannot be had
  try {
    // eslint-disable-next-line rescate/floor -- where it is missing, the catch takes over
    await navigator.clipboard.write([new ClipboardItem({ [type]: blob })]);
    return true;
  } catch {
    return write(await value); // older browsers take no promise
  }
}

/**
 * @param {Phrase} name
 * @param {() => string | Promise<string>} value
 */
export function copyButton(name, value) {
  /** @type {(label: Phrase, spoken: Phrase) => void} */
  const relabel = (label, spoken) => {
    fill(/** @type {Element} */ (control.lastChild), label);
    setAttributes(control, { "aria-label": spoken });
  };
  const copy = async () => {
    if (!(await writeWhenReady(value()))) return showDialog(t("copy.failedTitle"), h("p", {}, t("copy.failed")));
    holdsOurText = true;
    toast(t("copy.done", name));
    relabel(t("copy.copied"), t("copy.done", name));
    setTimeout(() => relabel(t("copy.button"), t("copy.named", name)), 2000);
  };
  const control = button(t("copy.button"), copy, { icon: "copy", class: "small", "aria-label": t("copy.named", name) });
  return control;
}

// The user may select a revealed secret and copy it themselves.
document.addEventListener("copy", (event) => (holdsOurText ||= event.isTrusted && document.body.dataset.step === "3"));

/** Browsers allow this only while the page has the focus. */
export async function clearClipboard() {
  if (holdsOurText && (await write(""))) holdsOurText = false;
}
