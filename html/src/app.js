// Moves between the three steps. All that outlives a lock is here: the encrypted files.
import { core, ignoreIfOutdated } from "./core/client.js";
import { chooseStep, vaultChoice } from "./open/choose.js";
import { fileName, isPlain } from "./open/describe.js";
import { unlockStep } from "./open/unlock.js";
import { readStep } from "./read/read.js";
import { wipePage, watchIdle } from "./read/lock.js";
import { releasePreviews } from "./read/preview.js";
import { button } from "./ui/controls.js";
import { isBusy, runTask } from "./ui/task.js";
import { showDialog } from "./ui/dialog.js";
import { h } from "./ui/dom.js";
import { showStep } from "./ui/frame.js";
import { t } from "./ui/i18n.js";
import { problem, toast } from "./ui/notice.js";

/**
 * @typedef {object} Context What the steps before reading need.
 * @property {Found} found
 * @property {"user" | "sample" | "kit"} origin
 * @property {typeof acceptFiles} accept
 * @property {(index: number, added: NamedBlob[]) => void} addCopy
 * @property {() => void} startOver
 * @property {(index: number) => void} choose
 * @property {HTMLElement} [wayOut] set where the vaults lie inside an open one
 */

/** @type {NamedBlob[]} */
let files = [];
/** @type {Context["origin"]} */
let origin = "user";
let copiesAdded = 0;
/** @type {Found | undefined} */
let found;
/** @type {((file: NamedBlob) => void) | undefined} */
let useAsKeyFile;
/** @type {(() => import("./open/credential.js").Draft) | undefined} what was given on the last unlock step */
let draft;
/** @type {(() => void) | undefined} set while a vault is open */
let stopWatchingIdle;
/** @type {{found: Found, index: number}[]} the open vaults around those on screen, the outermost first */
let outer = [];

/** @param {Failure} [failure] */
export function startOver(failure) {
  found = useAsKeyFile = undefined;
  if (!failure) draft = undefined;
  if (failure?.kind !== "incomplete") files = [];
  origin = "user";
  showStep(1, chooseStep({ accept: acceptFiles, failure }));
}

/** @param {NamedBlob} kit */
export function takeKit(kit) {
  return acceptFiles([kit], "kit");
}

/**
 * Adds to the files so far, for a missing companion may be among them.
 * @param {NamedBlob[]} added
 * @param {Context["origin"]} from
 */
export async function acceptFiles(added, from = "user") {
  if (outer.length > 0 && useAsKeyFile && added.length === 1) return useAsKeyFile(added[0]);
  if (stopWatchingIdle || origin !== "user" || from !== "user") {
    if (stopWatchingIdle) closeVault();
    if (!useAsKeyFile || from !== "user") [files, found] = [[], undefined];
  }
  const names = new Set(added.map((file) => file.name));
  const [before, filesBefore] = [found, files];
  files = [...files.filter((file) => !names.has(file.name)), ...added];
  try {
    found = await detect();
  } catch (error) {
    return startOver(/** @type {Failure} */ (error));
  }

  const { vaults } = found;
  const fresh = vaults.filter(({ name }) => names.has(name) || !before?.vaults.some((old) => old.name === name));
  if (useAsKeyFile && added.length === 1 && fresh.every(({ guess }) => guess)) {
    [files, found] = [filesBefore, before];
    await detect().catch(startOver);
    return useAsKeyFile?.(added[0]);
  }
  origin = from;
  if (before && fresh.length === 0) toast(t("choose.added"));
  if (vaults.length === 1) showUnlock(0);
  else if (before && fresh.length === 1) showUnlock(vaults.indexOf(fresh[0]));
  else showChoice();
}

/** @returns {Promise<Found>} */
async function detect() {
  const readable = files.filter(({ unreadable }) => !unreadable);
  const skipped = files
    .filter(({ unreadable }) => unreadable)
    .map(({ name, unreadable = "" }) => ({ code: "read-failed", args: [name, unreadable] }));
  const detected = await runTask((options) => core.detect(readable, options)).catch((failure) => {
    throw skipped.length > 0 && failure.kind !== "cancelled" ? { ...skipped[0], kind: "failed" } : failure;
  });
  return { ...detected, warnings: [...skipped, ...detected.warnings] };
}

/**
 * Another copy usually has the same name, so it gets a folder of its own.
 * @type {Context["addCopy"]}
 */
async function addCopy(index, added) {
  const { name } = context().found.vaults[index];
  if (stopWatchingIdle) closeVault();
  copiesAdded++;
  files = [...files, ...added.map((file) => ({ ...file, name: `copy-${copiesAdded + 1}/${file.name}` }))];
  try {
    found = await detect();
  } catch (error) {
    return startOver(/** @type {Failure} */ (error));
  }
  const at = Math.max(
    found.vaults.findIndex((vault) => vault.name === name),
    0,
  );
  if (await core.call("hasCopy", { vault: at }).catch(ignoreIfOutdated)) return showUnlock(at, t("copy.added"), true);
  showChoice();
  showDialog(t("copy.other"), h("p", {}, t("copy.otherWhy")));
}

/** @returns {Context} */
function context() {
  const flow = { accept: acceptFiles, addCopy, startOver, choose: showUnlock, wayOut: wayOut() };
  return { found: /** @type {Found} */ (found), origin: outer.length > 0 ? "user" : origin, ...flow };
}

function wayOut() {
  const around = outer.at(-1);
  const name = around && fileName(around.found.vaults[around.index]);
  return name ? button(t("inner.back", name), () => isBusy() || leave(), { class: "quiet", icon: "back" }) : undefined;
}

/**
 * Goes into one of the open vault's files, which stays open meanwhile.
 * @type {(index: number, file: FileRow) => Promise<void>}
 */
async function enter(index, file) {
  try {
    const inner = await runTask((options) => core.call("enter", { file: file.index }, options));
    outer.push({ found: context().found, index });
    found = inner;
  } catch (error) {
    const failure = /** @type {Failure} */ (error);
    if (failure.kind !== "cancelled") showDialog(t("inner.failed"), problem(failure));
    return;
  }
  releasePreviews();
  if (context().found.vaults.length === 1) showUnlock(0);
  else showChoice();
}

async function leave() {
  const summary = await runTask((options) => core.call("leave", {}, options)).catch(ignoreIfOutdated);
  const around = summary && outer.pop();
  if (!around) return;
  releasePreviews();
  found = around.found;
  showRead(around.index, summary);
}

function back() {
  draft = undefined;
  if (context().found.vaults.length > 1) showChoice();
  else startOver();
}

function showChoice() {
  useAsKeyFile = undefined;
  showStep(1, vaultChoice(context()));
}

/**
 * @param {number} index
 * @param {Phrase} [message]
 * @param {boolean} [repair] whether the user has asked for one already
 */
function showUnlock(index, message, repair = false) {
  const step = unlockStep(context(), index, {
    message,
    repair,
    draft: draft?.(),
    back,
    opened: (summary) => showRead(index, summary),
  });
  useAsKeyFile = step.useAsKeyFile;
  draft = step.draft;
  showStep(2, step.element);
}

/**
 * @param {number} index
 * @param {Summary} summary
 */
function showRead(index, summary) {
  const lock = (/** @type {Phrase} */ message, isCrash = false) => {
    const outermost = outer[0]?.index ?? index;
    closeVault();
    showUnlock(outermost, isPlain(context().found.vaults[outermost]) && !isCrash ? t("lock.plain") : message);
  };
  useAsKeyFile = draft = undefined;
  stopWatchingIdle?.();
  stopWatchingIdle = watchIdle(() => lock(t("lock.idle")));
  core.onCrash = (failure) => lock(t(failure.code, ...failure.args), true);
  const actions = {
    lock: () => lock(t("lock.done")),
    reopened: (/** @type {Summary} */ next) => showRead(index, next),
    addCopy: (/** @type {NamedBlob[]} */ added) => addCopy(index, added),
    enter: (/** @type {FileRow} */ file) => enter(index, file),
    wayOut: wayOut(),
  };
  showStep(3, readStep(context().found, index, summary, actions));
}

/** Closes the open vault, and any that are open inside it. */
function closeVault() {
  found = outer[0]?.found ?? found;
  outer = [];
  useAsKeyFile = draft = undefined;
  stopWatchingIdle?.();
  stopWatchingIdle = core.onCrash = undefined;
  core.restart();
  wipePage();
}
