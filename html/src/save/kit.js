// "Make my own kit": a copy of this page with the vault inside, still encrypted.
import { core } from "../core/client.js";
import { pristinePage } from "../core/embedded.js";
import { isPlain, vaultLine } from "../open/describe.js";
import { button, checkbox } from "../ui/controls.js";
import { showDialog } from "../ui/dialog.js";
import { PRIVATE_INPUT, fill, h } from "../ui/dom.js";
import { t } from "../ui/i18n.js";
import { explain, notice, problem } from "../ui/notice.js";
import { runTask } from "../ui/task.js";
import { showCards } from "./cards.js";
import { cardsOption, lockOption } from "./kit-options.js";
import { saveAndTell, showFailure } from "./save.js";

/**
 * What was typed as the note, for the vaults that were on screen. It is no secret.
 * @type {WeakMap<Found, string>}
 */
const typedNotes = new WeakMap();

/** @param {Found} found */
export async function showKitDialog(found) {
  const { vaults } = found;
  const plan = await runTask((options) => core.call("planKit", {}, options)).catch(showFailure);
  if (!plan) return;
  const choice = vaultChoice(vaults, plan.obstacles, () => cards.draw());
  if (plan.obstacles.every(Boolean)) return void showDialog(t("kit.title"), choice.element);

  /** @type {() => void} */
  const keepNote = () => void typedNotes.set(found, noteField.value);
  const noteField = h("textarea", { ...PRIVATE_INPUT, rows: 3, dir: "auto", oninput: keepNote });
  noteField.value = typedNotes.get(found) ?? found.note;
  const lock = lockOption(plan.documents, vaults.filter(isPlain).length, choice.takePlainOnes);
  const cards = cardsOption(vaults, () => choice.places().filter((place) => place !== plan.open));
  const complaint = h("div", { role: "alert" });
  const totalSize = () => choice.places().reduce((sum, place) => sum + vaults[place].size, 0);

  /** @returns {Note | undefined} */
  const obstacle = () => {
    const inMiB = (/** @type {number} */ bytes) => String(Math.ceil(bytes / 2 ** 20));
    if (choice.places().length === 0) return { code: "kit.noVault", args: [] };
    if (totalSize() > plan.most) return { code: "kit-too-large", args: [inMiB(totalSize()), inMiB(plan.most)] };
    return lock.obstacle();
  };
  const complain = () => {
    const note = obstacle();
    fill(complaint, note && notice("problem", explain(note)));
    return Boolean(note);
  };
  const make = async () => {
    if (complain()) return complaint.scrollIntoView();
    const page = await pristinePage().catch(showFailure);
    if (!page) return;
    const files = [page];
    const order = cards.order(files);
    const params = { vaults: choice.places(), note: noteField.value, lockWith: lock.passphrase(), cards: order };
    if (!order) close(); // with cards it stays, so that a mistyped passphrase can be put right
    /** @type {import("./save.js").Job["request"]} */
    const request = async (options) => {
      const saved = await core.call("kit", params, { ...options, files });
      close();
      if (order) showCards(saved.cards, cards.needed());
      return saved;
    };
    saveAndTell({ request, name: "my-rescate-kit.html", size: totalSize() });
  };

  const onsubmit = (/** @type {Event} */ event) => event.preventDefault();
  const content = [
    h("p", {}, t("kit.what")),
    vaults.length > 1 && choice.element,
    h("label", { class: "field" }, t("kit.note"), noteField),
    notice("warning", [explain({ code: "note-not-encrypted", args: [] }), h("p", {}, t("kit.noSecrets"))]),
    h("form", { autocomplete: "off", onsubmit }, lock.elements, cards.elements, complaint),
  ];
  const close = showDialog(t("kit.title"), content, {
    buttons: button(t("kit.submit"), make, { class: "primary" }),
    dismiss: t("dialog.cancel"),
  });
  if (totalSize() > plan.most) complain();
}

/**
 * A plain vault can be chosen only once it is to be locked.
 * @param {VaultInfo[]} vaults
 * @param {KitPlan["obstacles"]} obstacles
 * @param {() => void} onchange
 */
function vaultChoice(vaults, obstacles, onchange) {
  const rows = vaults.map((vault, place) => {
    const obstacle = obstacles[place];
    const canGoIn = !obstacle && !isPlain(vault);
    const [label, box] = checkbox(vaultLine(vault), { checked: canGoIn, disabled: !canGoIn, onchange });
    const why = obstacle ? problem(obstacle) : isPlain(vault) && h("p", { class: "muted" }, t("kit.needsLock"));
    return { vault, box, elements: [label, why] };
  });
  const list = h(
    "fieldset",
    {},
    h("legend", {}, t("kit.which")),
    rows.map(({ elements }) => elements),
  );
  return {
    element: h("div", { class: "kit-option" }, list),
    places: () => rows.flatMap(({ box }, place) => (box.checked ? [place] : [])),
    /** @param {boolean} areLocked */
    takePlainOnes(areLocked) {
      for (const { box } of rows.filter(({ vault }) => isPlain(vault)))
        Object.assign(box, { checked: areLocked, disabled: !areLocked });
    },
  };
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
