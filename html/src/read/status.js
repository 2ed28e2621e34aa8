// What the user should know of an open vault: a near miss, a repair, damage.
import { core } from "../core/client.js";
import { anotherCopyOffer } from "../open/copy.js";
import { repairWords, warnings } from "../open/describe.js";
import { findNotice } from "../open/right-passphrase.js";
import { saveRepaired, showFailure } from "../save/save.js";
import { button } from "../ui/controls.js";
import { fill, h } from "../ui/dom.js";
import { t } from "../ui/i18n.js";
import { noteList, notice } from "../ui/notice.js";
import { runTask } from "../ui/task.js";
import { searchOn } from "./searching.js";

/**
 * @typedef {object} Status
 * @property {HTMLElement} element
 * @property {() => boolean} salvaging whether the user has asked to repair and salvage
 * @property {() => Promise<boolean>} startSalvage true if the vault still lists the same things
 * @property {() => void} askForCopy
 * @property {(repaired: Note[]) => void} showRepaired
 * @property {(file: FileRow) => void} enter opens a file that is a vault itself
 * @property {(file: FileRow) => void} browse lists a file that is an archive
 */

/**
 * @param {VaultInfo} vault
 * @param {Summary} summary
 * @param {import("./read.js").Flow} flow
 * @returns {Status}
 */
export function vaultStatus(vault, summary, { reopened, addCopy, enter, browse }) {
  let { salvage } = summary;
  const repairs = h("div", { role: "status" });

  /** @param {Note[]} repaired */
  function showRepaired(repaired) {
    const save = button(t("repair.saveCopy"), () => saveRepaired(status), { icon: "save", class: "small" });
    fill(repairs, repaired.length > 0 && notice("good", noteList(repaired), save));
  }

  async function startSalvage() {
    const next = await runTask((options) => core.call("salvage", {}, options)).catch(showFailure);
    if (!next) return false;
    const countWarnings = (/** @type {Summary} */ { warnings, nearMisses }) => warnings.length + nearMisses.length;
    const listsTheSame =
      summary.damage.length === 0 && next.size === summary.size && countWarnings(next) === countWarnings(summary);
    if (!listsTheSame) reopened(next);
    salvage = true;
    return listsTheSame;
  }

  const others = summary.warnings.filter((note) => note.code !== "unwrapped");
  const repair = !salvage && button(repairWords(vault.forDamage).label, startSalvage, { class: "small" });
  const copyPlace = h("div");
  const askForCopy = () => fill(copyPlace, vault.takesCopies && anotherCopyOffer(vault, addCopy));
  if (summary.damage.length > 0) askForCopy();
  showRepaired(summary.repaired);
  const element = h(
    "div",
    { class: "status" },
    summary.nearMisses.length > 0 && findNotice(summary.nearMisses, summary.corrected),
    summary.damage.length > 0 && notice("problem", noteList(summary.damage), repair),
    summary.canSearchOn && searchOn(startSalvage),
    copyPlace,
    repairs,
    warnings(others),
  );
  const status = { element, salvaging: () => salvage, startSalvage, askForCopy, showRepaired, enter, browse };
  return status;
}
