// The page's one state: the step on screen, and the files that it is about.
import { NOTHING_GIVEN } from "../open/given.js";

/**
 * @typedef {import("../open/given.js").Given} Given
 * @typedef {() => import("../open/credential.js").Draft} Typed What was given on the last unlock step.
 *
 * @typedef {object} Level The vaults on screen.
 * @property {Given} given
 * @property {Found} found
 * @property {number[]} [asOne] the places of the saves that are open as one, while they are
 * @property {Around[]} outer the open vaults and archives that these lie in, the outermost first
 *
 * @typedef {object} Around
 * @property {Found} found
 * @property {number} index
 * @property {number[]} [asOne]
 * @property {string} name
 * @property {(summary: Summary) => void} resume shows it again, as the user left it
 *
 * @typedef {object} Always
 * @property {Typed} [typed]
 * @property {() => void} [back] what the browser's Back does; without it, that leaves the page
 *
 * @typedef {{step: "choose", given: Given}} Choosing
 * @typedef {Level & {step: "list"}} Listing
 * @typedef {Level & {step: "unlock", index: number, useAsKeyFile?: (file: NamedBlob) => void}} Unlocking
 * @typedef {Level & {step: "read", index: number}} Reading
 * @typedef {Always & (Choosing | Listing | Unlocking | Reading)} State
 */

/** @type {State} */
export let state = { step: "choose", given: NOTHING_GIVEN };

/** @param {State} next */
export function setState(next) {
  state = next;
}

export function isInsideAVault() {
  return state.step !== "choose" && state.outer.length > 0;
}

export function hasOpenVault() {
  return state.step === "read" || isInsideAVault();
}

/**
 * The user's own vaults, and the one that they are at or in.
 * @returns {{level: Level, index?: number, asOne?: number[]} | undefined}
 */
export function outermost() {
  if (state.step === "choose") return undefined;
  const { found, index, asOne } = state.outer[0] ?? { index: undefined, ...state };
  return { level: { given: state.given, found, outer: [] }, index, asOne };
}

/** The one of the user's own vaults that they are at or in. */
export function currentVault() {
  const at = outermost();
  return at?.index === undefined ? undefined : at.level.found.vaults[at.index];
}
