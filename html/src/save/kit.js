// "Make my own kit": a copy of this page with the vault inside, still encrypted.
import { core } from "../core/client.js";
import { pristinePage } from "../core/embedded.js";
import { button, checkbox } from "../ui/controls.js";
import { showDialog } from "../ui/dialog.js";
import { PRIVATE_INPUT, h } from "../ui/dom.js";
import { t } from "../ui/i18n.js";
import { explain, notice } from "../ui/notice.js";
import { saveAndTell, showFailure } from "./save.js";

/**
 * @param {Found} found
 * @param {number} index
 */
export function showKitDialog({ vaults, note }, index) {
  const noteField = h("textarea", { ...PRIVATE_INPUT, rows: 3, dir: "auto" });
  noteField.value = note;
  const [allOption, all] = checkbox(t("kit.all", vaults.length), { checked: true });

  const make = async () => {
    const size = (all.checked ? vaults : [vaults[index]]).reduce((sum, vault) => sum + vault.size, 0);
    const params = { vault: index, all: all.checked, note: noteField.value };
    close();
    const page = await pristinePage().catch(showFailure);
    if (!page) return;
    saveAndTell({
      request: (options) => core.call("kit", params, { ...options, files: [page] }),
      name: "my-rescate-kit.html",
      size: Math.min(size, 1e9),
    });
  };
  const content = [
    h("p", {}, t("kit.what")),
    vaults.length > 1 && allOption,
    h("label", { class: "field" }, t("kit.note"), noteField),
    notice("warning", [explain({ code: "note-not-encrypted", args: [] }), h("p", {}, t("kit.noSecrets"))]),
  ];
  const close = showDialog(t("kit.title"), content, {
    buttons: button(t("kit.submit"), make, { class: "primary" }),
    dismiss: t("dialog.cancel"),
  });
}

/** @type {(vault: VaultInfo, exportEncrypted: () => void) => void} */
export function refuseKit(vault, exportEncrypted) {
  const exportInstead = () => {
    close();
    exportEncrypted();
  };
  const close = showDialog(
    t("kit.title"),
    notice("warning", explain({ code: "kit.notEncrypted", args: [vault.name] })),
    {
      buttons: button(t("kit.exportInstead"), exportInstead, { class: "primary" }),
    },
  );
}
