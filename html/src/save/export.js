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

const CHOICES = ["kdbx", "aegis", "bitwarden", "json", "csv", "print"];
const ENCRYPTED = ["kdbx", "aegis"];

/**
 * @param {Summary} summary
 * @param {string} kind the one that is chosen at first
 */
export function showExportDialog(summary, kind = "kdbx") {
  const [first, second] = [secretInput(t("export.newPassphrase")), secretInput(t("export.again"))];
  const [below, complaint] = [h("div"), h("div", { role: "alert" })];
  const choices = CHOICES.filter((choice) => choice !== "aegis" || summary.codes > 0);

  const explainChoice = () => {
    const filesLeft =
      summary.files > 0 && kind !== "json" && explain({ code: "export-files-left", args: [String(summary.files)] });
    const warning = notice("warning", [explain({ code: "export-not-encrypted", args: [] }), filesLeft]);
    fill(below, ENCRYPTED.includes(kind) ? [first.element, second.element] : warning);
    fill(complaint);
    for (const option of options) option.classList.toggle("chosen", option.querySelector(":checked") !== null);
  };
  const options = choices.map((value) => {
    const radio = h("input", {
      type: "radio",
      name: "kind",
      value,
      checked: value === kind,
      onchange: () => ((kind = value), explainChoice()),
    });
    const name = h(
      "strong",
      {},
      t(`export.${value}`),
      value === "kdbx" && [" ", h("span", { class: "badge good" }, t("export.recommended"))],
    );
    return h(
      "label",
      { class: "check option" },
      radio,
      h("span", {}, name, h("span", { class: "muted" }, t(`export.${value}Why`))),
    );
  });

  const submit = () => {
    const passphrase = ENCRYPTED.includes(kind) ? first.input.value : "";
    if (ENCRYPTED.includes(kind) && (!passphrase || passphrase !== second.input.value)) {
      fill(
        complaint,
        notice("problem", explain({ code: passphrase ? "new-passphrase-differs" : "new-passphrase-empty", args: [] })),
      );
      return first.input.focus();
    }
    close();
    if (kind === "print") printEntries(summary.damage);
    else saveExport(kind, passphrase, summary);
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
  explainChoice();
}

/** @type {(kind: string, passphrase: string, summary: Summary) => Promise<void>} */
async function saveExport(kind, passphrase, summary) {
  const parts = await core.call("exportParts", { kind }).catch(ignoreIfOutdated);
  if (parts === undefined) return;
  const name = parts > 0 ? EXPORT_NAMES[kind].replace(/\.\w+$/, ".zip") : EXPORT_NAMES[kind];
  const size = kind === "kdbx" ? Math.min(summary.size, 1e9) : 0;
  await saveAndTell({ op: "export", params: { kind, passphrase }, name, size });
}
