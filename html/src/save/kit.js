// "Make my own kit": a copy of this page with the vault inside, still encrypted.
import { core } from "../core/client.js";
import { pristinePage } from "../core/embedded.js";
import { isPlain } from "../open/describe.js";
import { button, checkbox } from "../ui/controls.js";
import { showDialog } from "../ui/dialog.js";
import { PRIVATE_INPUT, fill, h } from "../ui/dom.js";
import { t } from "../ui/i18n.js";
import { explain, notice } from "../ui/notice.js";
import { showCards } from "./cards.js";
import { cardsOption, lockOption } from "./kit-options.js";
import { saveAndTell, showFailure } from "./save.js";

/**
 * @param {Found} found
 * @param {number} index
 * @param {boolean} [isOpen] whether that vault is unlocked
 */
export function showKitDialog({ vaults, note }, index, isOpen = false) {
  const noteField = h("textarea", { ...PRIVATE_INPUT, rows: 3, dir: "auto" });
  noteField.value = note;
  const [allOption, all] = checkbox(t("kit.all", vaults.length), { checked: true, onchange: () => cards.draw() });
  const chosen = () => (all.checked ? vaults.map((_, place) => place) : [index]);
  const lock = lockOption(vaults.filter(isPlain).length);
  const cards = cardsOption(vaults, () => chosen().filter((place) => !isOpen || place !== index));
  const complaint = h("div", { role: "alert" });

  const make = async () => {
    const code = lock.obstacle();
    fill(complaint, code && notice("problem", explain({ code, args: [] })));
    if (code) return complaint.scrollIntoView();
    const page = await pristinePage().catch(showFailure);
    if (!page) return;
    const files = [page];
    const order = cards.order(files);
    const params = { vault: index, all: all.checked, note: noteField.value, lockWith: lock.passphrase(), cards: order };
    if (!order) close(); // with cards it stays, so that a mistyped passphrase can be put right
    /** @type {import("./save.js").Job["request"]} */
    const request = async (options) => {
      const saved = await core.call("kit", params, { ...options, files });
      close();
      if (order) showCards(saved.cards, cards.needed());
      return saved;
    };
    const size = chosen().reduce((sum, place) => sum + vaults[place].size, 0);
    saveAndTell({ request, name: "my-rescate-kit.html", size: Math.min(size, 1e9) });
  };
  const content = [
    h("p", {}, t("kit.what")),
    vaults.length > 1 && allOption,
    h("label", { class: "field" }, t("kit.note"), noteField),
    notice("warning", [explain({ code: "note-not-encrypted", args: [] }), h("p", {}, t("kit.noSecrets"))]),
    h(
      "form",
      { autocomplete: "off", onsubmit: (/** @type {Event} */ event) => event.preventDefault() },
      lock.elements,
      cards.elements,
      complaint,
    ),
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
