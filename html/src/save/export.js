// The export dialog. It recommends an export that is encrypted.
import { core, ignoreIfOutdated } from "../core/client.js";
import { secretInput } from "../open/secret-input.js";
import { button } from "../ui/controls.js";
import { showDialog } from "../ui/dialog.js";
import { fill, h } from "../ui/dom.js";
import { t } from "../ui/i18n.js";
import { explain, notice } from "../ui/notice.js";
import { printEntries } from "./print.js";
import { saveAndTell } from "./save.js";

/**
 * @param {Summary} summary
 * @param {string} [preferred] the kind that is chosen at first
 */
export function showExportDialog(summary, preferred) {
  const first = secretInput(t("export.newPassphrase"));
  const second = secretInput(t("export.again"));
  const below = h("div");
  const complaint = h("div", { role: "alert" });
  // Only the page can print, so the core does not list that.
  const print = { kind: "print", isRecommended: false, isEncrypted: false, warnings: summary.printWarnings };
  const choices = [...summary.exports, print];
  let chosen = choices.find(({ kind }) => kind === preferred) ?? choices[0];

  /** @param {ExportChoice} choice */
  const choose = (choice) => {
    chosen = choice;
    fill(below, choice.isEncrypted ? [first.element, second.element] : notice("warning", choice.warnings.map(explain)));
    fill(complaint);
    for (const option of options) option.classList.toggle("chosen", option.querySelector(":checked") !== null);
  };
  const options = choices.map((choice) => drawOption(choice, choice === chosen, () => choose(choice)));

  const submit = () => {
    const passphrase = chosen.isEncrypted ? first.input.value : "";
    if (chosen.isEncrypted && (!passphrase || passphrase !== second.input.value)) {
      fill(
        complaint,
        notice("problem", explain({ code: passphrase ? "new-passphrase-differs" : "new-passphrase-empty", args: [] })),
      );
      return first.input.focus();
    }
    close();
    if (chosen === print) printEntries(summary.damage);
    else saveExport(chosen.kind, passphrase);
  };
  const onkeydown = (/** @type {KeyboardEvent} */ event) => {
    if (event.key !== "Enter" || !(event.target instanceof HTMLInputElement)) return;
    event.preventDefault();
    if (event.target === first.input) second.input.focus();
    else submit();
  };
  const form = h(
    "form",
    { autocomplete: "off", onkeydown },
    h("fieldset", {}, h("legend", {}, t("export.choose")), options),
    below,
    complaint,
  );
  const close = showDialog(t("export.title"), form, {
    buttons: button(t("export.submit"), submit, { class: "primary" }),
    dismiss: t("dialog.cancel"),
    onClose: () => (first.input.value = second.input.value = ""),
  });
  choose(chosen);
}

/** @type {(choice: ExportChoice, checked: boolean, onchange: () => void) => HTMLElement} */
function drawOption({ kind, isRecommended }, checked, onchange) {
  const radio = h("input", { type: "radio", name: "kind", value: kind, checked, onchange });
  const badge = isRecommended && [" ", h("span", { class: "badge good" }, t("export.recommended"))];
  const name = h("strong", {}, t(`export.${kind}`), badge);
  const why = h("span", { class: "muted" }, t(`export.${kind}Why`));
  return h("label", { class: "check option" }, radio, h("span", {}, name, why));
}

/** @type {(kind: string, passphrase: string) => Promise<void>} */
async function saveExport(kind, passphrase) {
  const plan = await core.call("planExport", { kind }).catch(ignoreIfOutdated);
  if (plan) await saveAndTell({ ...plan, request: (options) => core.call("export", { kind, passphrase }, options) });
}
