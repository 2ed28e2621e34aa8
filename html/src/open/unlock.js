// Step 2: unlock. Each failure comes with the way on that suits it.
import { core, ignoreIfOutdated } from "../core/client.js";
import { showKitDialog } from "../save/kit.js";
import { saveOriginals } from "../save/save.js";
import { actions, button, checkbox, folded } from "../ui/controls.js";
import { fill, h } from "../ui/dom.js";
import { t } from "../ui/i18n.js";
import { noteList, notice, problem } from "../ui/notice.js";
import { progressMeter, whileBusy } from "../ui/task.js";
import { anotherCopyOffer } from "./copy.js";
import { credentialFields } from "./credential.js";
import { isNearMiss, isPlain, kitNote, repairWords, technicalDetails, vaultLine, warnings } from "./describe.js";
import { picker } from "./drop.js";

/**
 * @typedef {import("../app.js").Context} Context
 * @typedef {import("./credential.js").Draft} Draft
 * @typedef {{nearMisses?: boolean, salvage?: boolean}} Effort
 */

/**
 * @param {Context} context
 * @param {number} index
 * @param {{message?: Phrase, repair: boolean, draft?: Draft, back: () => void, opened: (summary: Summary) => void}} flow
 */
export function unlockStep(context, index, { message, repair, draft, back, opened }) {
  const { found, origin, accept, wayOut } = context;
  const isInner = Boolean(wayOut);
  const vault = found.vaults[index];
  const credential = credentialFields(vault, index, draft);
  const [drillOption, drill] = checkbox(t("drill.option"));
  const addFiles = (primary = false) => [
    picker(t("choose.addFile"), accept, { primary }),
    picker(t("choose.addFolder"), accept, { folder: true }),
  ];

  const chooseAgain = () => [
    picker(t("choose.again"), accept, { primary: true }),
    vault.name.includes("/") && picker(t("choose.folderAgain"), accept, { folder: true }),
    h("p", { class: "muted" }, t("choose.textKept")),
  ];

  const anotherCopy = (/** @type {Failure} */ { kind }) =>
    kind === "damaged" && !isInner && anotherCopyOffer(vault, (added) => context.addCopy(index, added));

  const body = h("div");
  const askForCredential = (salvage = false) => {
    const form = unlockForm({ vault, index, credential, drill, salvage, isInner, opened, chooseAgain, anotherCopy });
    fill(body, origin === "sample" && sampleHint(credential.input), form);
    // There is nothing to ask, unless the user has just closed it. The step is in the page by then.
    if (isPlain(vault) && (salvage || !message)) queueMicrotask(() => form.requestSubmit());
    core.call("reserve", { vault: index }).catch(ignoreIfOutdated);
    credential.input.focus();
  };
  const obstacle = repair && vault.salvageable ? null : vault.problem;
  if (obstacle) {
    const offer =
      vault.salvageable && button(repairWords(vault).label, () => askForCredential(true), { class: "primary" });
    const explained = problem(obstacle, offer, obstacle.kind === "incomplete" && !isInner && addFiles(true));
    fill(body, h("div", { role: "alert" }, explained, anotherCopy(obstacle)));
  } else {
    askForCredential(repair);
  }

  const more = actions(
    button(t("kit.title"), () => showKitDialog(found, index)),
    origin === "kit" ? button(t("kit.originals"), () => saveOriginals(vault, index), { icon: "save" }) : addFiles(),
  );
  const title = t(isPlain(vault) ? "unlock.plainTitle" : "unlock.title");
  const element = h(
    "section",
    { class: "card narrow" },
    h("h1", { tabindex: -1, "data-focus": Boolean(obstacle) }, obstacle ? t("unlock.cannotYet") : title),
    message && h("div", { role: "status" }, notice("good", h("p", {}, message))),
    kitNote(found),
    vaultLine(vault),
    warnings([...found.warnings, ...(vault.guess ? [{ code: "guessed", args: [] }] : []), ...vault.notes]),
    body,
    technicalDetails(vault),
    !vault.problem && !isPlain(vault) && !isInner && folded(t("unlock.more"), drillOption, more),
    actions(
      wayOut ??
        button(t(found.vaults.length > 1 ? "choose.backToList" : "choose.other"), back, {
          class: "quiet",
          icon: "back",
        }),
    ),
  );
  return { element, useAsKeyFile: credential.useAsKeyFile, draft: credential.draft };
}

/** @param {HTMLInputElement} input */
function sampleHint(input) {
  const fillIn = () => {
    input.value = SAMPLE_PASSPHRASE;
    input.focus();
  };
  const text = h("p", {}, t("unlock.sample"), " ", h("code", {}, SAMPLE_PASSPHRASE));
  return notice("info", text, button(t("unlock.fillIn"), fillIn, { class: "small" }));
}

/**
 * @param {object} options
 * @param {VaultInfo} options.vault
 * @param {number} options.index
 * @param {ReturnType<typeof credentialFields>} options.credential
 * @param {HTMLInputElement} options.drill
 * @param {boolean} options.salvage
 * @param {boolean} options.isInner ending the worker would close the vault around it too
 * @param {(summary: Summary) => void} options.opened
 * @param {() => Child} options.chooseAgain
 * @param {(failure: Failure) => Child} options.anotherCopy
 */
function unlockForm({ vault, index, credential, drill, salvage, isInner, opened, chooseAgain, anotherCopy }) {
  const { input } = credential;
  const outcome = h("div", { role: "alert" });
  const label = salvage ? repairWords(vault).submit : t(isPlain(vault) ? "unlock.open" : "unlock.submit");
  const submit = h("button", { class: "primary wide", "data-focus": isPlain(vault) }, label);
  const controls = h("div", {}, submit);

  /** @param {Effort} effort */
  async function attempt(effort) {
    if (input.readOnly) return;
    const [meter, cancel] = [progressMeter(), new AbortController()];
    // The user may go back while a long search runs.
    const onProgress = (/** @type {Progress} */ progress) =>
      form.isConnected ? meter.update(progress) : cancel.abort();
    const options = { onProgress, signal: cancel.signal, forceful: !isInner };
    input.readOnly = true;
    input.focus();
    fill(outcome);
    fill(
      controls,
      meter.element,
      button(t("dialog.cancel"), () => cancel.abort()),
    );
    try {
      const params = { vault: index, passphrase: input.value, ...effort };
      const summary = await whileBusy(() => core.call("unlock", params, { ...options, files: credential.keyFiles() }));
      input.value = "";
      if (!form.isConnected) return isInner || core.restart(); // the user has left this vault meanwhile
      if (!drill.checked) return opened(summary);
      fill(outcome, drillResult(await core.call("drill", {}, options), summary));
      core.restart();
    } catch (error) {
      const failure = /** @type {Failure} */ (error);
      const offer = failure.code === "choose-again" ? chooseAgain() : wayOn(vault, failure, effort, attempt);
      fill(outcome, problem(failure, offer), anotherCopy(failure));
    }
    input.readOnly = false;
    input.dispatchEvent(new Event("input"));
    fill(controls, submit);
    input.focus();
  }

  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    attempt({ salvage });
  };
  const onkeyfile = () => fill(outcome); // it was about another key
  const form = h("form", { onsubmit, onkeyfile, autocomplete: "off" }, credential.elements, outcome, controls);
  return form;
}

/** @type {(vault: VaultInfo, failure: Failure, tried: Effort, attempt: (effort: Effort) => void) => Child} */
function wayOn(vault, { kind, mayBeNearMiss, mayBeRepaired }, tried, attempt) {
  const offer = (/** @type {Phrase} */ label, /** @type {Phrase} */ why, /** @type {Effort} */ more) => [
    button(label, () => attempt({ ...tried, ...more })),
    h("p", { class: "muted" }, why),
  ];
  if (mayBeNearMiss && !tried.nearMisses) return offer(t("nearMiss.try"), t("nearMiss.tryWhy"), { nearMisses: true });
  if (!mayBeRepaired || tried.salvage) return false;
  if (kind === "damaged") return offer(repairWords(vault).label, repairWords(vault).why, { salvage: true });
  return offer(t("repair.header"), t("repair.headerWhy"), { salvage: true, nearMisses: false });
}

/** @type {(result: Saved, summary: Summary) => Child} */
function drillResult({ notes, outcome, repaired }, { warnings }) {
  const flawless = !outcome && !warnings.some(isNearMiss) && repaired.length === 0;
  const verdict = h("p", { class: "lead" }, t(flawless ? "drill.passed" : "drill.failed"));
  return notice(flawless ? "good" : "problem", [
    verdict,
    noteList([...warnings, ...notes, ...(outcome ? [outcome] : [])]),
  ]);
}
