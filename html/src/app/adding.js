// What a drop or a pick does to the state. It adds to the files so far, and never discards one.
import { showChoose, showList, showUnlock, showVaults } from "../app.js";
import { unpacked } from "../core/embedded.js";
import { whatIsAsked } from "../open/asked.js";
import { dropCards, keepCardsFor } from "../open/cards.js";
import { NOTHING_GIVEN, byThemselves, findVaults, lookAt, onlyTheKit, ownFiles, withVaults } from "../open/given.js";
import { placeAmong } from "../open/placing.js";
import { tellNoCopy, tellNoVault, tellSameFile } from "../open/refusals.js";
import { showFailure } from "../save/save.js";
import { closeDialogs } from "../ui/dialog.js";
import { t } from "../ui/i18n.js";
import { toast } from "../ui/notice.js";
import { runTask } from "../ui/task.js";
import { closeVault } from "./locking.js";
import { currentVault, hasOpenVault, isInsideAVault, outermost, setState, state } from "./state.js";

/**
 * @typedef {import("./state.js").Given} Given
 * @typedef {import("./state.js").Level} Level
 * @typedef {import("../open/placing.js").Placed} Placed
 */

/** More files than this, with no vault among them, are the wrong folder. They would only slow each later search. */
const MOST_SPARE_FILES = 100;

/** @param {NamedBlob} kit */
export async function takeKit(kit) {
  await showGiven({ ...NOTHING_GIVEN, files: [kit], kit });
}

export async function trySample() {
  const blob = await unpacked("sample").catch(showFailure);
  if (blob) await showGiven({ ...byThemselves([{ name: "vault.dat", blob }], state.given), isSample: true });
}

export function startAfresh() {
  dropCards();
  showChoose({ given: onlyTheKit(state.given) });
}

/** @param {Given} given */
export async function showGiven(given) {
  const level = await adopt(given);
  if (level) showVaults(level);
}

/** @param {NamedBlob[]} added */
export async function acceptFiles(added) {
  const useAsKeyFile = state.step === "unlock" && added.length === 1 ? state.useAsKeyFile : undefined;
  if (useAsKeyFile && isInsideAVault()) return useAsKeyFile(added[0]);

  const asked = whatIsAsked();
  const own = ownFiles(state.given);
  const placing = { near: asked === "copy" || !asked ? undefined : currentVault(), replaces: asked === "again" };
  const placed = await runTask((options) => placeAmong(own, added, placing, options)).catch(showFailure);
  if (!placed) return;
  if (state.step === "choose" && !own.hasVaults) return takeFirstFiles(placed);

  const seen = await lookAt(placed, Boolean(useAsKeyFile) && asked !== "copy").catch(showFailure);
  if (!seen) return;
  if (seen.hasCodes) return takePictures(placed);
  const isCopy = placed.isNew && seen.copyOf.length > 0 && (asked === "copy" || !seen.isSure);
  if (isCopy) return takeCopy(placed, seen);
  if (asked === "copy" && !placed.isNew && seen.partOf.length + seen.copyOf.length > 0) return tellSameFile();
  if (useAsKeyFile && asked !== "copy" && mayBeKeyFile(seen)) return useAsKeyFile(added[0]);
  if (seen.partOf.length === 0) return takeSpareFiles(placed, seen);
  return takeVaults(placed, seen, asked === "copy");
}

/** @param {Prospect} seen */
function mayBeKeyFile({ isSure, partOf, copyOf, refusal }) {
  const isKnownVault = partOf.some((name) => name === currentVault()?.name);
  const isWipedVault = copyOf.length > 0 || refusal?.code === "starts-with-zeros";
  return !isSure && !isKnownVault && !isWipedVault;
}

/** @type {(failure: Failure | null, added: NamedBlob[]) => boolean} */
function isWorthKeeping(failure, added) {
  if (failure?.kind === "incomplete") return true;
  return added.length <= MOST_SPARE_FILES && (!failure || ["unsupported", "damaged"].includes(failure.kind));
}

/**
 * Has the core find the vaults among these files, in place of those that it had.
 * If it finds none, the page goes to its first step and says why.
 * @param {Given} given
 * @returns {Promise<Level | void>}
 */
async function adopt(given) {
  if (hasOpenVault()) closeVault();
  closeDialogs();
  const found = await findVaults(given.files).catch((failure) => showChoose({ failure, given }));
  return found && levelOf(given, found);
}

/** @type {(given: Given, found: Found) => Level} */
function levelOf(given, found) {
  keepCardsFor(found);
  if (given.isSample !== state.given.isSample) setState({ ...state, typed: undefined });
  return { given: withVaults(given, found), found, outer: [] };
}

/**
 * The earlier files were no vault, but may be a companion, a key file or a copy.
 * @type {(placed: Placed) => Promise<void>}
 */
async function takeFirstFiles({ given, added }) {
  closeDialogs();
  const find = (/** @type {Given} */ some) => findVaults(some.files).then((found) => levelOf(some, found));
  const orAlone = (/** @type {Failure} */ failure) => {
    if (failure.kind === "cancelled" || added.length === given.files.length) throw failure;
    return find(byThemselves(added, given));
  };
  const tell = (/** @type {Failure} */ failure) =>
    showChoose({ failure, given: isWorthKeeping(failure, added) ? given : state.given });
  await find(given).catch(orAlone).then(showVaults, tell);
}

/**
 * Pictures are read only by themselves. So new ones join the pictures so far, and any other files are set aside.
 * @param {Placed} placed
 */
async function takePictures({ given, added }) {
  const earlier = [state.given, ownFiles(state.given)].find(({ arePictures }) => arePictures)?.files ?? [];
  const fresh = added.filter(({ name }) => !earlier.some((old) => old.name === name));
  if (fresh.length === 0 && state.given.arePictures && hasOpenVault()) return toast(t("choose.already"));
  const pictures = [...earlier, ...fresh];
  await showGiven(pictures.length === given.files.length ? given : byThemselves(pictures, given));
}

/** @type {(placed: Placed, seen: Prospect) => Promise<void>} */
async function takeCopy({ given }, { copyOf }) {
  const name = copyOf.find((each) => each === currentVault()?.name) ?? copyOf[0];
  const level = await adopt(given);
  if (level) showNamed(level, [name], { message: t("copy.added"), repair: true });
}

/**
 * Files that are no vault are kept as a key file or as documents for a kit, unless that would close a vault.
 * @type {(placed: Placed, seen: Prospect) => Promise<void>}
 */
async function takeSpareFiles({ given, added, isNew }, { refusal, hasVaults, isVaultAlone }) {
  const tryAlone = isVaultAlone ? () => showGiven(byThemselves(added, given)) : undefined;
  const mayKeep = !hasOpenVault() && isWorthKeeping(refusal, added);
  if (mayKeep && state.given.isSample && !hasVaults && refusal) return showChoose({ failure: refusal, given });

  const isKept = mayKeep && hasVaults && !state.given.setAside;
  if (isKept && isNew && state.step === "choose") {
    showChoose({ given, back: state.back });
  } else if (isKept && isNew) {
    const name = currentVault()?.name;
    const level = await adopt(given);
    if (!level) return;
    showNamed(level, name ? [name] : []);
  }
  tellNoVault(refusal, { isKept: isKept || !isNew, tryAlone });
}

/** @type {(placed: Placed, seen: Prospect, wantedCopy: boolean) => Promise<void>} */
async function takeVaults({ given, isNew }, { partOf }, wantedCopy) {
  const known = state.given.isSample ? [] : (outermost()?.level.found.vaults ?? []);
  const current = partOf.filter((name) => known.length > 0 && name === currentVault()?.name);
  if (!isNew && current.length > 0 && hasOpenVault()) return toast(t("choose.already"));

  const level = await adopt(given);
  if (!level) return;
  level.found.warnings.push(...lostGuesses(known, level.found), ...lostPictures(known, level.found));
  if (wantedCopy && current.length === 0) {
    showList(level);
    return tellNoCopy();
  }
  const fresh = partOf.filter((name) => !known.some((vault) => vault.name === name));
  if (hasOtherSaves(level.found, fresh)) return showList(level); // which offers to open them as one
  showNamed(level, [fresh, current].find((names) => names.length > 0) ?? partOf);
  if (fresh.length === 0) toast(t(isNew ? "choose.added" : "choose.already"));
}

/**
 * A save that lacks a file cannot be merged, so it asks for that file first.
 * @type {(found: Found, names: string[]) => boolean}
 */
function hasOtherSaves({ groups, vaults }, names) {
  const isReady = (/** @type {VaultInfo} */ { name, problem }) =>
    names.includes(name) && problem?.kind !== "incomplete";
  return groups.some(({ areAlike, places }) => areAlike && places.some((place) => isReady(vaults[place])));
}

/**
 * A file with no header passes for a vault only by itself. Where it may be a key file, it is offered as that.
 * @type {(known: VaultInfo[], found: Found) => Note[]}
 */
function lostGuesses(known, { vaults }) {
  if (vaults.some(({ keyFile }) => keyFile)) return [];
  const isLost = (/** @type {VaultInfo} */ old) => old.guess && !vaults.some(({ name }) => name === old.name);
  return known.filter(isLost).map(({ name }) => ({ code: "choose.onlyAlone", args: [name] }));
}

/** @type {(known: VaultInfo[], found: Found) => Note[]} */
function lostPictures(known, { vaults }) {
  if (vaults.some(({ isPictures }) => isPictures)) return [];
  return known
    .filter(({ isPictures }) => isPictures)
    .map(({ name }) => ({ code: "choose.picturesAlone", args: [name] }));
}

/**
 * Goes to the vault if just one is named, and otherwise to all of them.
 * @type {(level: Level, names: string[], options?: Parameters<typeof showUnlock>[2]) => void}
 */
function showNamed(level, names, options) {
  const index = names.length === 1 ? level.found.vaults.findIndex(({ name }) => name === names[0]) : -1;
  if (index >= 0) showUnlock(level, index, options);
  else showVaults(level);
}
