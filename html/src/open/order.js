// The order in which vaults are listed.
import { core } from "../core/client.js";

export const KINDS = ["passwords", "codes", "files"];

/**
 * Returns the vaults' places: by kind and app, and then the newest first. Those of earlier sticks come last.
 * @param {VaultInfo[]} vaults
 */
export function inListOrder(vaults) {
  const names = new Intl.Collator(undefined, { numeric: true });
  const keys = vaults.map((vault) => {
    const app = FORMATS.findIndex(({ name }) => name === vault.format);
    const date = vault.saved ? new Date(vault.saved) : core.modified(vault);
    return [Number(vault.isEarlier), KINDS.indexOf(FORMATS[app].kind), app, -(date?.getTime() ?? 0)];
  });
  const compare = (/** @type {number} */ a, /** @type {number} */ b) =>
    keys[a].map((key, i) => key - keys[b][i]).find(Boolean) ?? names.compare(vaults[a].name, vaults[b].name);
  return vaults.map((_, place) => place).sort(compare);
}
