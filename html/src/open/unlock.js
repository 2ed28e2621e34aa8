// Step 2: unlock. Each failure comes with the way on that suits it.
import { core, ignoreIfOutdated } from "../core/client.js";
import { showKitDialog } from "../save/kit.js";
import { saveOriginals } from "../save/save.js";
import { actions, button, checkbox, folded } from "../ui/controls.js";
import { fill, h } from "../ui/dom.js";
import { t } from "../ui/i18n.js";
import { noteList, notice } from "../ui/notice.js";
import { progressMeter, whileBusy } from "../ui/task.js";
import { alsoFound } from "./also-found.js";
import { cardsOffer, hasCards, heldCards } from "./cards.js";
import { credentialFields } from "./credential.js";
import { isPlain, kitNote, repairWords, technicalDetails, vaultLine, warnings } from "./describe.js";
import { filePickers, problemWithOffers } from "./offers.js";
import { rememberedSearch } from "./remembered.js";

/**
 * @typedef {import("../app.js").Context} Context
 * @typedef {import("./credential.js").Draft} Draft
 * @typedef {import("./offers.js").Takers} Takers
 * @typedef {import("../core/client.js").CallOptions} CallOptions
 */

/**
 * Sends the requests of one attempt. It gives no summary if it has said itself how to go on.
 * @typedef {(params: Requests["unlock"]["params"], options: CallOptions) => Promise<Summary | undefined>} Opener
 */

/**
 * @param {Context} context
 * @param {number} index
 * @param {{message?: Phrase, repair: boolean, draft?: Draft, back: () => void, opened: (summary: Summary) => void}} flow
 */
export function unlockStep(context, index, { message, repair, draft, back, opened }) {
  const { found, isSample, accept, wayOut } = context;
  const isInner = Boolean(wayOut);
  const vault = found.vaults[index];
  const credential = credentialFields(vault, index, draft, true);
  const [drillOption, drill] = checkbox(t("drill.option"), { checked: !isInner && heldCards().areForDrill });

  const others = found.vaults.length === 1 ? found.alsoFound : []; // otherwise the list of vaults has them

  const body = h("div");
  const askForCredential = (salvage = false) => {
    const form = unlockForm({ vault, index, credential, drill, salvage, isInner, opened, accept });
    const cards =
      !isInner &&
      cardsOffer(
        found,
        () => context.choose(index),
        () => drill.checked,
      );
    fill(body, isSample && sampleHint(credential.input, Boolean(message)), cards, form);
    // It opens by itself if nothing need be typed, unless the user has just closed it or has more to read here.
    // The microtask waits for the form.
    const needsNoTyping = isPlain(vault) || (hasCards() && !isInner);
    if (needsNoTyping && (salvage || (!message && others.length === 0))) queueMicrotask(() => form.requestSubmit());
    credential.offerKeyFiles();
    core.call("reserve", { vault: index }).catch(ignoreIfOutdated);
    credential.input.focus();
  };
  const canBeSalvaged = vault.problem?.offers?.some(({ effort }) => effort.salvage);
  const obstacle = repair && canBeSalvaged ? null : vault.problem;
  if (obstacle) {
    /** @type {Takers["retryButton"]} */
    const retryButton = ({ label }, { salvage }) =>
      button(label, () => askForCredential(salvage), { class: "primary" });
    fill(body, h("div", { role: "alert" }, problemWithOffers(vault, obstacle, { accept, retryButton })));
  } else {
    askForCredential(repair);
  }

  const more = actions(
    button(t("kit.title"), () => showKitDialog(found)),
    vault.isInKit && button(t("kit.originals"), () => saveOriginals(vault, index), { icon: "save" }),
    !vault.isInKit && filePickers(accept),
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
    alsoFound(others),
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

/**
 * @param {HTMLInputElement} input
 * @param {boolean} wasLocked a rehearsal must not teach that a lock leaves a passphrase on screen
 */
function sampleHint(input, wasLocked) {
  const fillIn = () => {
    input.value = SAMPLE_PASSPHRASE;
    input.focus();
  };
  const text = h(
    "p",
    {},
    wasLocked ? t("unlock.sampleLocked") : [t("unlock.sample"), " ", h("code", {}, SAMPLE_PASSPHRASE)],
  );
  return notice("info", text, button(t("unlock.fillIn"), fillIn, { class: "small" }));
}

/**
 * @param {object} options
 * @param {VaultInfo} options.vault
 * @param {number} options.index
 * @param {ReturnType<typeof credentialFields>} options.credential
 * @param {HTMLInputElement} options.drill
 * @param {boolean} options.salvage
 * @param {boolean} options.isInner a vault inside another must not end the worker, which holds the outer one too
 * @param {(summary: Summary) => void} options.opened
 * @param {Takers["accept"]} options.accept
 */
function unlockForm({ vault, index, credential, drill, salvage, isInner, opened, accept }) {
  const { input, remembered } = credential;
  const outcome = h("div", { role: "alert" });
  const searchStatus = h("div", { role: "status", class: "remembered" });
  const label = salvage ? repairWords(vault.forDamage).submit : t(isPlain(vault) ? "unlock.open" : "unlock.submit");
  const submit = h("button", { class: "primary wide", "data-focus": isPlain(vault) }, label);
  const controls = h("div", {}, submit);

  const usualEffort = { nearMisses: false, salvage };
  /** @type {Opener} */
  const unlock = (params, options) => core.call("unlock", params, options);
  const search = rememberedSearch(remembered, searchStatus, (opener) => attempt(usualEffort, opener));
  const field = () => (remembered.isShown() ? remembered.lines : input);

  /** @type {(effort: Effort, opener: Opener) => Promise<unknown>} */
  async function attempt(effort, opener) {
    /** @type {Takers["retryButton"]} */
    const retryButton = ({ label, why }, next) => [
      button(label, () => attempt(next, opener)),
      h("p", { class: "muted" }, why),
    ];
    if (input.readOnly) return;
    const [meter, cancel] = [progressMeter(), new AbortController()];
    // The user may go back while a long search runs.
    const onProgress = (/** @type {Progress} */ progress) =>
      form.isConnected ? meter.update(progress) : cancel.abort();
    const options = { onProgress, signal: cancel.signal, forceful: !isInner };
    input.readOnly = true;
    remembered.hold(true);
    field().focus();
    clearOutcome();
    fill(
      controls,
      meter.element,
      button(t("dialog.cancel"), () => cancel.abort()),
    );
    try {
      const keyFile = credential.keyFileName();
      const iterations = credential.iterations();
      const isTyped = isInner || isPlain(vault) || input.value !== "" || keyFile !== "";
      const cards = isTyped ? [] : heldCards().cards;
      const typed = { passphrase: input.value, keyFile, iterations, cards, remembered: "", tried: 0 };
      const params = { vault: index, ...typed, ...effort };
      const summary = await whileBusy(() => opener(params, { ...options, files: credential.keyFiles() }));
      if (summary) {
        input.value = "";
        remembered.clear();
        if (!form.isConnected) return isInner || core.restart(); // the user has left this vault meanwhile
        if (!drill.checked) return opened(summary);
        fill(outcome, drillResult(await core.call("drill", {}, options)));
        core.restart();
      }
    } catch (error) {
      fill(outcome, problemWithOffers(vault, /** @type {Failure} */ (error), { accept, retryButton }));
    }
    input.readOnly = false;
    remembered.hold(false);
    input.dispatchEvent(new Event("input"));
    fill(controls, submit);
    drawSubmit();
    (searchStatus.querySelector("button") ?? field()).focus();
  }

  function drawSubmit() {
    fill(submit, remembered.isShown() ? t("remembered.submit") : label);
    submit.hidden = searchStatus.querySelector("button.primary") !== null;
  }

  /** What was said no longer holds once the key file or the lines change. */
  function clearOutcome() {
    fill(outcome);
    fill(searchStatus);
    drawSubmit();
  }

  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    attempt(usualEffort, remembered.isShown() ? search : unlock);
  };
  const onkeyfile = () => {
    remembered.startOver();
    clearOutcome();
  };
  const handlers = { onsubmit, onkeyfile, onremembered: clearOutcome };
  const form = h("form", { ...handlers, autocomplete: "off" }, credential.elements, searchStatus, outcome, controls);
  drawSubmit();
  return form;
}

/** @param {DrillResult} result */
function drillResult({ hasPassed, notes }) {
  const verdict = h("p", { class: "lead" }, t(hasPassed ? "drill.passed" : "drill.failed"));
  return notice(hasPassed ? "good" : "problem", [verdict, noteList(notes)]);
}
