// Unlocks several saves together. Each credential is tried on all of them, so the user types only those that differ.
import { core } from "../core/client.js";
import { heldCards } from "../open/cards.js";
import { credentialFields } from "../open/credential.js";
import { fileName, isPlain, vaultKind, vaultLine } from "../open/describe.js";
import { problemWithOffers } from "../open/offers.js";
import { actions, button, checkbox } from "../ui/controls.js";
import { fill, h } from "../ui/dom.js";
import { t } from "../ui/i18n.js";
import { notice } from "../ui/notice.js";
import { isBusy, runTask } from "../ui/task.js";

/** A whole drive may have many groups, and their offers would hide the list. */
const MOST_OFFERS = 4;

/**
 * @param {Found} found
 * @param {(group: number[], comparesFirst: boolean) => void} open
 */
export function offersToMerge({ groups, vaults }, open) {
  return groups.slice(0, MOST_OFFERS).map(({ places, areAlike }) => {
    const first = vaults[places[0]];
    const compare = button(t("merge.compare"), () => open(places, true), { class: !areAlike && "small" });
    const asOne = button(t("merge.open"), () => open(places, false), { class: areAlike ? "primary" : "small" });
    if (!areAlike) return notice("info", h("p", {}, t("merge.maybe", places.length, vaultKind(first))), asOne, compare);
    const text = [
      h("p", { class: "lead" }, t("merge.alike", places.length, fileName(first))),
      h("p", {}, t("merge.why")),
    ];
    return notice("info", text, asOne, compare);
  });
}

/**
 * @param {import("../app/state.js").Level} level
 * @param {number[]} group
 * @param {object} flow
 * @param {Phrase} [flow.message] set after a lock
 * @param {(files: NamedBlob[]) => void} flow.accept
 * @param {() => void} flow.back
 * @param {(summary: Summary, places: number[]) => void} flow.opened
 */
export function togetherStep({ found: { vaults }, outer }, group, { message, accept, back, opened }) {
  const isInner = outer.length > 0;
  const cards = isInner ? [] : heldCards().cards;
  const rows = group.map((vault) => {
    const [label, box] = checkbox(vaultLine(vaults[vault]), { checked: true, onchange: () => start(false) });
    /** @type {SaveRequest} */
    const save = { vault, effort: { nearMisses: false, salvage: false }, isLeftOut: false };
    return { save, label, box, state: h("span") };
  });
  const chosen = () => rows.filter(({ box }) => box.checked);
  /** @type {GivenCredential[]} */
  const given = [];
  /** @type {NamedBlob[]} their key files */
  const files = [];
  const list = h(
    "ul",
    { class: "saves" },
    rows.map(({ label, state }) => h("li", {}, label, state)),
  );
  const body = h("div");
  /** @type {{save: SaveRequest, fields: ReturnType<typeof credentialFields>} | undefined} what is being asked for */
  let asked;

  async function attempt() {
    if (isBusy()) return;
    body.querySelector("[role=alert]")?.replaceChildren();
    const tried = chosen();
    const saves = tried.map(({ save }) => save);
    const params = { saves, credentials: given, cards };
    const reply = await runTask((options) => core.call("together", params, { ...options, files })).catch((failure) => {
      saves.forEach((save) => (save.effort = { ...save.effort, nearMisses: false }));
      ask(saves[0], failure);
    });
    if (!reply) return;
    if (!element.isConnected) return reply.summary && !isInner && core.restart(); // the user has left meanwhile
    if (reply.summary)
      return opened(
        reply.summary,
        saves.map(({ vault }) => vault),
      );
    tried.forEach(({ save, state }, i) => fill(state, stateOf(save, reply.problems[i])));
    const waiting = saves.findIndex((save, i) => reply.problems[i] && !save.isLeftOut);
    if (waiting < 0) return back(); // every save has been left out
    ask(
      saves[waiting],
      reply.problems[waiting],
      reply.problems.some((each) => !each),
    );
  }

  /** @param {boolean} mayOpenByItself */
  function start(mayOpenByItself) {
    for (const { state } of rows) fill(state);
    if (chosen().length < 2) return void fill(body, h("p", { role: "alert" }, t("merge.needsTwo")));
    const locked = chosen().find(({ save }) => !isPlain(vaults[save.vault]));
    if (locked && cards.length === 0 && given.length === 0) ask(locked.save);
    else if (mayOpenByItself) queueMicrotask(attempt);
    else fill(body, button(t("merge.open"), attempt, { class: "primary wide" }));
  }

  /** @type {(save: SaveRequest, failure?: Failure | null, hasOthers?: boolean) => void} */
  function ask(save, failure, hasOthers = false) {
    const vault = vaults[save.vault];
    // Saves usually share their key file. The passphrase stays only for another try at the same save.
    const earlier = asked?.fields.draft();
    const text = asked?.save === save ? (earlier?.text ?? "") : "";
    const draft = earlier && { ...earlier, fileName: vault.name.split("/").pop() ?? "", text };
    const credential = credentialFields(vault, save.vault, draft);
    asked = { save, fields: credential };
    const onsubmit = (/** @type {Event} */ event) => {
      event.preventDefault();
      given.push(credential.amongOthers(files));
      save.effort = { ...save.effort, nearMisses: false };
      attempt();
    };
    /** @type {import("../open/offers.js").Takers["retryButton"]} */
    const retryButton = ({ label, why }, effort) => [
      button(label, () => ((save.effort = effort), attempt())),
      h("p", { class: "muted" }, why),
    ];
    const leaveOut = hasOthers && button(t("merge.goOn"), () => ((save.isLeftOut = true), attempt()));
    const mayBeTyped = !failure || ["wrong-passphrase", "cancelled"].includes(failure.kind);
    const submit = h("button", { class: "primary wide" }, t("unlock.submit"));
    fill(
      body,
      h(
        "form",
        { onsubmit, autocomplete: "off" },
        h("p", { class: "lead" }, failure ? t("merge.thisOne", fileName(vault)) : t("merge.once")),
        h("div", { role: "alert" }, failure && problemWithOffers(vault, failure, { accept, retryButton })),
        mayBeTyped && [credential.elements, submit],
        leaveOut && actions(leaveOut),
      ),
    );
    credential.offerKeyFiles();
    credential.input.focus();
  }

  const element = h(
    "section",
    { class: "card narrow" },
    h("h1", { tabindex: -1 }, t("merge.title")),
    message && h("div", { role: "status" }, notice("good", h("p", {}, message))),
    list,
    body,
    actions(button(t("choose.backToList"), back, { class: "quiet", icon: "back" })),
  );
  start(group.length === 2 && !message);
  const useAsKeyFile = (/** @type {NamedBlob} */ file) => asked?.fields.useAsKeyFile?.(file);
  return { element, useAsKeyFile: vaults[group[0]].keyFile ? useAsKeyFile : undefined };
}

/** @type {(save: SaveRequest, failure: Failure | null) => Child} */
function stateOf({ isLeftOut }, failure) {
  if (!failure) return h("span", { class: "fine" }, t("merge.opens"));
  return isLeftOut && h("span", { class: "caution" }, t("merge.leftOut"));
}
