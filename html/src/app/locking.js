// What a lock does to the state. Only the files that were given outlive it.
import { showChoose, showTogether, showUnlock, showVaults } from "../app.js";
import { core } from "../core/client.js";
import { dropCards, hasCards } from "../open/cards.js";
import { isPlain } from "../open/describe.js";
import { stopWatchingIdle, watchIdle, wipePage } from "../read/lock.js";
import { t } from "../ui/i18n.js";
import { isBusy } from "../ui/task.js";
import { hasOpenVault, outermost, setState, state } from "./state.js";

/** Cards that have been given open every vault, so with them the page locks even while none is open. */
export function lockWhenIdle() {
  if (hasOpenVault() || hasCards()) watchIdle(() => lock(t("lock.idle")));
  else stopWatchingIdle();
  core.onCrash = hasOpenVault() ? (failure) => lock(t(failure.code, ...failure.args), true) : undefined;
}

export function lockByHand() {
  if (!isBusy()) lock(t("lock.done"));
}

/** @type {(message: Phrase, isCrash?: boolean) => void} */
function lock(message, isCrash = false) {
  const at = outermost();
  dropCards();
  closeVault();
  if (!at) return showChoose();
  const { level, index = 0, asOne } = at;
  const vault = level.found.vaults[index];
  if (!vault) return showVaults(level);
  const options = { message: isPlain(vault) && !isCrash ? t("lock.plain") : message };
  // One save by itself would pass for the merged vault.
  if (asOne) showTogether(level, asOne, options);
  else showUnlock(level, index, options);
}

/** Closes every open vault. The page is then blank, until the caller shows a step. */
export function closeVault() {
  setState({ step: "choose", given: state.given });
  lockWhenIdle();
  core.restart();
  wipePage();
}
