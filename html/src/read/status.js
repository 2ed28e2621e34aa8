// What the user should know of an open vault: a slip, a repair, damage.
import { core } from "../core/client.js";
import { warnings } from "../open/describe.js";
import { saveRepaired, showFailure } from "../save/save.js";
import { button } from "../ui/controls.js";
import { fill, h } from "../ui/dom.js";
import { t } from "../ui/i18n.js";
import { explain, noteList, notice } from "../ui/notice.js";
import { runTask } from "../ui/task.js";
import { revealedSecret } from "./secret.js";

/**
 * @typedef {object} Status
 * @property {HTMLElement} element
 * @property {() => boolean} salvaging whether the user has asked to mend and salvage
 * @property {() => Promise<boolean>} startSalvage true if the vault still lists the same things
 * @property {(mended: Mended[]) => void} showMended
 */

/**
 * @param {Summary} summary
 * @param {(summary: Summary) => void} reopened
 * @returns {Status}
 */
export function vaultStatus(summary, reopened) {
  let { salvage } = summary;
  const repairs = h("div", { role: "status" });

  /** @param {Mended[]} mended */
  function showMended(mended) {
    const save = button(t("rescue.saveRepaired"), () => saveRepaired(mended), { icon: "save", class: "small" });
    fill(
      repairs,
      mended.length > 0 && notice("good", noteList(mended.map(({ name }) => ({ code: "mended", args: [name] }))), save),
    );
  }

  async function startSalvage() {
    /** @type {Summary | void} */
    const next = await runTask((options) => core.call("salvage", {}, options)).catch(showFailure);
    if (!next) return false;
    if (summary.damage.length > 0) reopened(next);
    salvage = true;
    return summary.damage.length === 0;
  }

  const slips = summary.warnings.filter(({ code }) => code.startsWith("slip-"));
  const others = summary.warnings.filter((note) => !slips.includes(note) && note.code !== "unwrapped");
  const rescue = !salvage && button(t("rescue.salvage"), startSalvage, { class: "small" });
  showMended(summary.mended);
  const element = h(
    "div",
    { class: "status" },
    summary.corrected && slipNotice(slips),
    summary.damage.length > 0 && notice("problem", noteList(summary.damage), rescue),
    repairs,
    warnings(others),
  );
  return { element, salvaging: () => salvage, startSalvage, showMended };
}

/** @param {Note[]} slips */
function slipNotice(slips) {
  const place = h("div");
  const toggle = async () => {
    const passphrase = !place.hasChildNodes() && (await core.call("corrected"));
    fill(place, passphrase && revealedSecret(passphrase));
    fill(/** @type {Element} */ (reveal.lastChild), t(passphrase ? "secret.hide" : "rescue.showRight"));
  };
  const reveal = button(t("rescue.showRight"), toggle, { icon: "eye", class: "small" });
  return notice("good", [slips.map(explain), place], reveal);
}
