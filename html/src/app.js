// The page's steps, and the ways between them. app/ has the state, and what adding, entering and locking do to it.
import { acceptFiles, showGiven, startAfresh, trySample } from "./app/adding.js";
import { innerFlow, wayOutOf } from "./app/inside.js";
import { closeVault, lockByHand, lockWhenIdle } from "./app/locking.js";
import { hasOpenVault, setState, state } from "./app/state.js";
import { showComparison } from "./merge/compare.js";
import { togetherStep } from "./merge/together.js";
import { hasCards } from "./open/cards.js";
import { askForVaultsFolder, chooseStep, vaultChoice } from "./open/choose.js";
import { fileName } from "./open/describe.js";
import { ownFiles } from "./open/given.js";
import { unlockStep } from "./open/unlock.js";
import { readStep } from "./read/read.js";
import { catchBack } from "./ui/back.js";
import { setStepAside, showStep } from "./ui/frame.js";
import { isBusy } from "./ui/task.js";

/**
 * @typedef {import("./app/state.js").Level} Level
 * @typedef {import("./app/state.js").State} State
 *
 * @typedef {object} Context What the steps before reading need.
 * @property {Found} found
 * @property {boolean} isSample
 * @property {typeof acceptFiles} accept
 * @property {() => void} chooseAnother goes to the first step, and keeps the files
 * @property {(index: number) => void} choose
 * @property {(group: number[], comparesFirst: boolean) => void} openAsOne
 * @property {() => void} showList
 * @property {HTMLElement} [wayOut] set where the vaults lie inside an open one
 */

/**
 * Every step goes on screen through here.
 * @param {State} next
 * @param {() => void} draw
 */
function goTo(next, draw) {
  setState(next);
  lockWhenIdle();
  if (next.back) catchBack();
  draw();
}

/** @param {{failure?: Failure, given?: import("./app/state.js").Given, back?: () => void}} options */
export function showChoose({ failure, given: all = state.given, back } = {}) {
  const given = ownFiles(all);
  const typed = failure && !state.given.isSample ? state.typed : undefined;
  const element = chooseStep({
    given,
    failure,
    accept: acceptFiles,
    trySample,
    startAfresh,
    showVaults: () => showGiven(given),
  });
  goTo({ step: "choose", given, typed, back }, () => showStep(1, element));
}

/** The user has gone forward to the first step, so Back returns to their vaults. */
function chooseAnother() {
  const given = ownFiles(state.given);
  showChoose({ back: given.hasVaults ? () => showGiven(given) : undefined });
}

/** @param {Level} level */
export function showVaults(level) {
  if (level.found.vaults.length === 1) showUnlock(level, 0);
  else showList(level);
}

/** @param {Level} level */
export function showList({ given, found, outer }) {
  const context = contextOf({ given, found, outer });
  const back = () => (context.wayOut ? context.wayOut.click() : showChoose());
  const element = found.vaults.length > 0 ? vaultChoice(context) : askForVaultsFolder(context);
  goTo({ step: "list", given, found, outer, typed: state.typed, back }, () => showStep(1, element));
}

/**
 * @param {Level} level
 * @param {number} index
 * @param {{message?: Phrase, repair?: boolean}} options repair is set if the user has asked for one already
 */
export function showUnlock({ given, found, outer }, index, { message, repair = false } = {}) {
  const level = { given, found, outer };
  const context = contextOf(level);
  const toList = () => {
    setState({ ...state, typed: undefined });
    showList(level);
  };
  const leave = () => (context.wayOut ? context.wayOut.click() : showChoose());
  const hasList = found.vaults.length > 1;
  const { element, draft, useAsKeyFile } = unlockStep(context, index, {
    message,
    repair,
    draft: hasCards() ? undefined : state.typed?.(),
    back: hasList ? toList : chooseAnother,
    opened: (summary) => showRead(level, index, summary),
  });
  const back = hasList ? toList : leave;
  goTo({ step: "unlock", ...level, index, typed: draft, useAsKeyFile, back }, () => showStep(2, element));
}

/**
 * @param {Level} level
 * @param {number[]} group
 * @param {{comparesFirst?: boolean, message?: Phrase}} options
 */
export function showTogether({ given, found, outer }, group, { comparesFirst, message }) {
  const level = { given, found, outer };
  const back = () => showList(level);
  /** @type {(summary: Summary, asOne: number[]) => void} */
  const opened = (summary, asOne) => {
    showRead({ ...level, asOne }, asOne[0], summary);
    if (comparesFirst && summary.merged) showComparison(summary.merged);
  };
  const { element, useAsKeyFile } = togetherStep(level, group, { message, accept: acceptFiles, back, opened });
  goTo({ step: "unlock", ...level, index: group[0], useAsKeyFile, back }, () => showStep(2, element));
}

/**
 * Shows what the core has open.
 * @type {(level: Level, index: number, summary: Summary) => void}
 */
export function showRead({ given, found, outer, asOne }, index, summary) {
  const level = { given, found, outer, asOne };
  const wayOut = wayOutOf(level);
  const closeThen = (/** @type {() => void} */ showFirstStep) => {
    closeVault();
    if (found.vaults.length > 1) showList(level);
    else showFirstStep();
  };
  const back = () => (wayOut ? wayOut.click() : closeThen(showChoose));
  /** @type {State} */
  const reading = { step: "read", ...level, index, back };

  /** @returns {Level} with this vault or archive around it */
  const within = () => {
    const putBack = setStepAside();
    const resume = (/** @type {Summary} */ now) => {
      // A repair that was made inside may have changed what there is to list.
      if (JSON.stringify(now) !== JSON.stringify(summary)) return showRead(level, index, now);
      goTo(reading, putBack);
    };
    const name = summary.archive?.name ?? fileName(found.vaults[index]);
    return { given, found, outer: [...outer, { found, index, asOne, name, resume }] };
  };
  const element = readStep(found, index, summary, {
    ...innerFlow(within, index),
    lock: lockByHand,
    reopened: (next) => showRead(level, index, next),
    addCopy: acceptFiles,
    wayOut,
    another: () => closeThen(chooseAnother),
  });
  goTo(reading, () => showStep(3, element));
}

/** @returns {boolean} whether the page has a step to go back to */
export function goBack() {
  const { back, step } = state;
  // An unlock stops when its form goes. Other work must end first.
  const mayLeave = !isBusy() || (step === "unlock" && !hasOpenVault());
  if (mayLeave) back?.();
  return Boolean(back) || !mayLeave;
}

/**
 * @param {Level} level
 * @returns {Context}
 */
function contextOf(level) {
  return {
    found: level.found,
    isSample: level.given.isSample && level.outer.length === 0,
    accept: acceptFiles,
    chooseAnother,
    choose: (index) => showUnlock(level, index),
    openAsOne: (group, comparesFirst) => showTogether(level, group, { comparesFirst }),
    showList: () => showList(level),
    wayOut: wayOutOf(level),
  };
}
