// The page's one state, and the transitions between its steps.
import { core, ignoreIfOutdated } from "./core/client.js";
import { dropCards, hasCards } from "./open/cards.js";
import { askForVaultsFolder, chooseStep, vaultChoice } from "./open/choose.js";
import { fileName, isPlain } from "./open/describe.js";
import { NOTHING_GIVEN, findVaults, withCopy, withFiles } from "./open/given.js";
import { unlockStep } from "./open/unlock.js";
import { readStep } from "./read/read.js";
import { stopWatchingIdle, watchIdle, wipePage } from "./read/lock.js";
import { releasePreviews } from "./read/preview.js";
import { button } from "./ui/controls.js";
import { isBusy, runTask } from "./ui/task.js";
import { showDialog } from "./ui/dialog.js";
import { h } from "./ui/dom.js";
import { showStep } from "./ui/frame.js";
import { t } from "./ui/i18n.js";
import { problem, toast } from "./ui/notice.js";

/**
 * @typedef {import("./open/given.js").Given} Given
 * @typedef {import("./open/given.js").Origin} Origin
 * @typedef {() => import("./open/credential.js").Draft} Typed What was given on the last unlock step.
 *
 * @typedef {object} Level The vaults on screen.
 * @property {Given} given
 * @property {Found} found
 * @property {Around[]} outer the open vaults and archives that these lie in, the outermost first
 *
 * @typedef {{found: Found, index: number, name: string}} Around
 *
 * @typedef {{step: "choose", given: Given, typed?: Typed}} Choosing
 * @typedef {Level & {step: "list", typed?: Typed}} Listing
 * @typedef {Level & {step: "unlock", typed: Typed, useAsKeyFile?: (file: NamedBlob) => void}} Unlocking
 * @typedef {Level & {step: "read", index: number, typed?: undefined}} Reading
 * @typedef {Choosing | Listing | Unlocking | Reading} State
 *
 * @typedef {object} Context What the steps before reading need.
 * @property {Found} found
 * @property {Origin} origin
 * @property {typeof acceptFiles} accept
 * @property {(index: number, added: NamedBlob[]) => void} addCopy
 * @property {() => void} startOver
 * @property {(index: number) => void} choose
 * @property {() => void} showList
 * @property {HTMLElement} [wayOut] set where the vaults lie inside an open one
 */

/** @type {State} */
let state = { step: "choose", given: NOTHING_GIVEN };

function isInsideAVault() {
  return state.step !== "choose" && state.outer.length > 0;
}

function hasOpenVault() {
  return state.step === "read" || isInsideAVault();
}

/**
 * After a failure, it keeps what was typed. It also keeps the files, if only a companion is missing.
 * @param {Failure} [failure]
 */
export function startOver(failure) {
  dropCards();
  stopWatchingIdle();
  const given = failure?.kind === "incomplete" ? state.given : NOTHING_GIVEN;
  state = { step: "choose", given: { ...given, origin: "user" }, typed: failure && state.typed };
  showStep(1, chooseStep({ accept: acceptFiles, failure }));
}

/** @param {Level} level */
function showList({ given, found, outer }) {
  state = { step: "list", given, found, outer, typed: state.typed };
  lockCardsWhenIdle(state);
  const draw = found.vaults.length > 0 ? vaultChoice : askForVaultsFolder;
  showStep(1, draw(contextOf(state)));
}

/**
 * @param {Level} level
 * @param {number} index
 * @param {Phrase} [message]
 * @param {boolean} [repair] whether the user has asked for one already
 */
function showUnlock(level, index, message, repair = false) {
  const { given, found, outer } = level;
  const { element, draft, useAsKeyFile } = unlockStep(contextOf(level), index, {
    message,
    repair,
    draft: hasCards() ? undefined : state.typed?.(),
    back: () => goBack(level),
    opened: (summary) => showRead(level, index, summary),
  });
  state = { step: "unlock", given, found, outer, typed: draft, useAsKeyFile };
  lockCardsWhenIdle(level);
  showStep(2, element);
}

/**
 * Cards that have been given open every vault, so the page locks even while none is open.
 * @param {Level} level
 */
function lockCardsWhenIdle(level) {
  if (hasCards() && level.outer.length === 0)
    watchIdle(() => lock({ ...level, step: "read", index: 0 }, t("lock.idle")));
}

/** @type {(level: Level, index: number, summary: Summary) => void} */
function showRead({ given, found, outer }, index, summary) {
  /** @type {Reading} */
  const reading = { step: "read", given, found, outer, index };
  state = reading;
  watchIdle(() => lock(reading, t("lock.idle")));
  core.onCrash = (failure) => lock(reading, t(failure.code, ...failure.args), true);
  const name = summary.archive?.name ?? fileName(found.vaults[index]);
  const within = { given, found, outer: [...outer, { found, index, name }] };
  const element = readStep(found, index, summary, {
    lock: () => lock(reading, t("lock.done")),
    reopened: (next) => showRead(reading, index, next),
    addCopy: (added) => addCopy(reading, index, added),
    enter: (file) =>
      enterVaults(within, t("inner.failed"), (options) => core.call("enter", { file: file.index }, options)),
    findVaults: () => enterVaults(within, t("archive.noVault"), (options) => core.call("findVaults", {}, options)),
    browse: (file) => browse(within, index, file),
    wayOut: wayOutOf(reading),
    another:
      hasCards() && outer.length === 0 && found.vaults.length > 1 ? () => (closeVault(), showList(reading)) : undefined,
  });
  showStep(3, element);
}

/** @param {Level} level */
function goBack(level) {
  state = { ...level, step: "list", typed: undefined };
  if (level.found.vaults.length > 1) showList(level);
  else startOver();
}

/** @type {(reading: Reading, message: Phrase, isCrash?: boolean) => void} */
function lock(reading, message, isCrash = false) {
  const { found, index } = reading.outer[0] ?? reading;
  const hadNoLock = isPlain(found.vaults[index]) && !isCrash;
  dropCards();
  closeVault();
  showUnlock({ given: reading.given, found, outer: [] }, index, hadNoLock ? t("lock.plain") : message);
}

/** Closes every open vault. The page is then blank, until the caller shows a step. */
function closeVault() {
  state = { step: "choose", given: state.given };
  stopWatchingIdle();
  core.onCrash = undefined;
  core.restart();
  wipePage();
}

/**
 * Goes to the vaults that lie in the open one, which stays open meanwhile.
 * @param {Level} within
 * @param {Phrase} ifFailed
 * @param {(options: import("./core/client.js").CallOptions) => Promise<Found>} find
 */
async function enterVaults(within, ifFailed, find) {
  const found = await runTask(find).catch((failure) => tellUnlessCancelled(ifFailed, failure));
  if (!found) return;
  releasePreviews();
  const level = { ...within, found };
  if (found.vaults.length === 1) showUnlock(level, 0);
  else showList(level);
}

/**
 * Goes into an archive. The vault on screen stays the same one.
 * @type {(within: Level, index: number, file: FileRow) => Promise<void>}
 */
async function browse(within, index, file) {
  const listing = runTask((options) => core.call("browse", { file: file.index }, options));
  const summary = await listing.catch((failure) => tellUnlessCancelled(t("inner.failed"), failure));
  if (!summary) return;
  releasePreviews();
  showRead(within, index, summary);
}

/** @type {(title: Phrase, failure: Failure) => void} */
function tellUnlessCancelled(title, failure) {
  if (failure.kind !== "cancelled") showDialog(title, problem(failure));
}

/** @param {Level} level */
async function leaveFile({ given, outer }) {
  const summary = await runTask((options) => core.call("leave", {}, options)).catch(ignoreIfOutdated);
  if (!summary || !isInsideAVault()) return;
  releasePreviews();
  const { found, index } = outer[outer.length - 1];
  showRead({ given, found, outer: outer.slice(0, -1) }, index, summary);
}

/** @param {NamedBlob} kit */
export function takeKit(kit) {
  return acceptFiles([kit], "kit");
}

/**
 * Adds to the files so far, because a missing companion may be among the new ones.
 * One file that is no vault is taken as the key file, where the vault on screen can have one.
 * @param {NamedBlob[]} added
 * @param {Origin} origin
 */
export async function acceptFiles(added, origin = "user") {
  const takeKeyFile = state.step === "unlock" && added.length === 1 && state.useAsKeyFile;
  if (takeKeyFile && isInsideAVault()) return takeKeyFile(added[0]);

  dropCards();
  const before = stateToAddTo(origin);
  const given = withFiles(before.given, added);
  const found = await scan(given);
  if (!found) return;

  const { vaults } = found;
  const known = before.step === "choose" ? undefined : before.found.vaults;
  const names = new Set(added.map((file) => file.name));
  const fresh = vaults.filter(({ name }) => names.has(name) || !known?.some((old) => old.name === name));
  if (takeKeyFile && known && fresh.every(({ guess }) => guess)) {
    if (await scan(before.given)) takeKeyFile(added[0]);
    return;
  }

  const level = { given: { ...given, origin }, found, outer: [] };
  if (known && fresh.length === 0) toast(t("choose.added"));
  if (vaults.length === 1) showUnlock(level, 0);
  else if (known && fresh.length === 1) showUnlock(level, vaults.indexOf(fresh[0]));
  else showList(level);
}

/**
 * New files start afresh if a vault is open, and never mix with the sample or a kit.
 * The exceptions are a key file for a kit, and the folder that a large stick's page asks for.
 * @param {Origin} origin of the new files
 * @returns {State}
 */
function stateToAddTo(origin) {
  const wasOpen = hasOpenVault();
  if (wasOpen) closeVault();
  const waitsForKeyFile = state.step === "unlock" && state.useAsKeyFile;
  const waitsForFolder = state.step === "list" && state.found.vaults.length === 0;
  const canMix = origin === "user" && (state.given.origin === "user" || waitsForKeyFile || waitsForFolder);
  return canMix && !wasOpen ? state : { step: "choose", given: NOTHING_GIVEN };
}

/**
 * Has the core look for vaults. If it finds none, the page starts over and says why.
 * @param {Given} given
 */
async function scan(given) {
  state = { ...state, given };
  return findVaults(given).catch(startOver);
}

/** @type {(level: Level, index: number, added: NamedBlob[]) => Promise<void>} */
async function addCopy(level, index, added) {
  const { name } = level.found.vaults[index];
  if (hasOpenVault()) closeVault();
  const given = withCopy(level.given, added);
  const found = await scan(given);
  if (!found) return;

  const withBoth = { given, found, outer: [] };
  const at = Math.max(found.vaults.map((vault) => vault.name).indexOf(name), 0);
  const isCopy = await core.call("hasCopy", { vault: at }).catch(ignoreIfOutdated);
  if (isCopy) return showUnlock(withBoth, at, t("copy.added"), true);
  showList(withBoth);
  showDialog(t("copy.other"), h("p", {}, t("copy.otherWhy")));
}

/**
 * @param {Level} level
 * @returns {Context}
 */
function contextOf(level) {
  return {
    found: level.found,
    origin: level.outer.length > 0 ? "user" : level.given.origin,
    accept: acceptFiles,
    addCopy: (index, added) => addCopy(level, index, added),
    startOver,
    choose: (index) => showUnlock(level, index),
    showList: () => showList(level),
    wayOut: wayOutOf(level),
  };
}

/** @param {Level} level */
function wayOutOf(level) {
  const around = level.outer.at(-1);
  if (!around) return undefined;
  const label = t("inner.back", around.name);
  return button(label, () => isBusy() || leaveFile(level), { class: "quiet", icon: "back" });
}
