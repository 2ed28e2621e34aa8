// "I only half remember it": the lines that the owner remembers, and the search that starts from them.
import { core } from "../core/client.js";
import { button } from "../ui/controls.js";
import { PRIVATE_INPUT, fill, h } from "../ui/dom.js";
import { t } from "../ui/i18n.js";
import { notice } from "../ui/notice.js";
import { warnings } from "./describe.js";

/**
 * @typedef {import("./unlock.js").Opener} Opener
 * @typedef {{text: string, tried: string}} Remembered
 */

/**
 * The fields stand in the place of the passphrase, once the user asks for them.
 * They send the event "remembered" when they appear, go or change.
 * @param {HTMLElement[]} replaced
 * @param {Remembered} [kept]
 */
export function rememberedFields(replaced, kept) {
  const element = h("div", { class: "remembered" });
  const changed = () => element.dispatchEvent(new Event("remembered", { bubbles: true }));
  const startOver = () => {
    // Tries with other lines or another key file do not count. A number that was just typed is meant for these.
    if (tried.dataset.isUsed) tried.value = "";
    changed();
  };
  const typedAnew = () => {
    delete tried.dataset.isUsed;
    changed();
  };
  const lines = h("textarea", { ...PRIVATE_INPUT, rows: 4, dir: "auto", oninput: startOver });
  const tried = h("input", { type: "number", min: 0, max: Number.MAX_SAFE_INTEGER, step: 1, oninput: typedAnew });
  lines.value = kept?.text ?? "";
  tried.value = kept?.tried ?? "";
  tried.dataset.isUsed = "true";
  const fields = h(
    "div",
    { class: "remembered" },
    h("label", { class: "field" }, t("remembered.lines"), lines),
    h("p", { class: "muted" }, t("remembered.how")),
    h("label", { class: "field" }, t("remembered.tried"), tried),
  );

  const show = (/** @type {boolean} */ isShown) => {
    fields.hidden = !isShown;
    for (const each of replaced) each.hidden = isShown;
    fill(toggle, t(isShown ? "remembered.leave" : "remembered.offer"));
  };
  const turn = () => {
    show(Boolean(fields.hidden));
    changed();
    (fields.hidden ? replaced[0].querySelector("input") : lines)?.focus();
  };
  const toggle = button(t("remembered.offer"), turn, { class: "link" });
  fill(element, fields, h("div", { class: "offer" }, toggle));
  show(Boolean(kept));

  return {
    element,
    lines,
    tried,
    startOver,
    isShown: () => !fields.hidden,
    draft: () => (fields.hidden ? undefined : { text: lines.value, tried: tried.value }),
    clear() {
      lines.value = "";
      tried.value = "";
    },
    /** @param {boolean} isBusy */
    hold(isBusy) {
      tried.dataset.isUsed = "true";
      lines.readOnly = isBusy;
      tried.readOnly = isBusy;
      toggle.disabled = isBusy;
    },
  };
}

/**
 * Returns the opener that counts the tries and times the first. It then offers the rest of the search.
 * @param {ReturnType<typeof rememberedFields>} fields
 * @param {HTMLElement} place for what it says
 * @param {(opener: Opener) => void} run
 * @returns {Opener}
 */
export function rememberedSearch({ lines, tried }, place, run) {
  const given = () => ({ passphrase: "", cards: [], remembered: lines.value, tried: tried.valueAsNumber || 0 });

  /** @type {(options: Parameters<Opener>[1]) => Parameters<Opener>[1]} */
  const keepingPosition = (options) => ({
    ...options,
    onProgress(progress) {
      if (progress.stage === "remembered") tried.value = String(progress.done);
      options.onProgress?.(progress);
    },
  });

  /** @type {(counted: Requests["countRemembered"]["reply"], label: Phrase, ...sentences: Child[]) => void} */
  const offerRest = (counted, label, ...sentences) => {
    const start = button(label, () => run(rest(counted)), { class: "primary" });
    const paragraphs = sentences.filter(Boolean).map((sentence) => h("p", {}, sentence));
    fill(place, warnings(counted.notes), notice("info", paragraphs, start));
  };

  /** @type {(counted: Requests["countRemembered"]["reply"], error: unknown) => undefined} */
  const offerToGoOn = (counted, error) => {
    if (/** @type {Failure} */ (error).kind !== "cancelled") throw error;
    const stopped = t("remembered.stopped", given().tried, counted.tries);
    offerRest(counted, t("remembered.goOn"), stopped, t("remembered.later"));
  };

  /** @type {(counted: Requests["countRemembered"]["reply"]) => Opener} */
  const rest = (counted) => (params, options) => {
    fill(place, warnings(counted.notes));
    const searching = core.call("unlock", { ...params, ...given() }, keepingPosition(options));
    return searching.catch((error) => offerToGoOn(counted, error));
  };

  return async (params, options) => {
    const request = { ...params, ...given() };
    const counted = await core.call("countRemembered", request, options);
    fill(place, warnings(counted.notes));
    const sampling = core.call("sampleRemembered", request, keepingPosition(options));
    const sample = await sampling.catch((error) => offerToGoOn(counted, error));
    if (!sample || sample.summary) return sample?.summary;
    tried.value = String(sample.tried);
    offerRest(
      counted,
      t("remembered.start"),
      request.tried > 0 ? t("remembered-going-on", request.tried, counted.tries) : t("remembered-count", counted.tries),
      t(`remembered.takes.${sample.takes.unit}`, sample.takes.count),
      t("remembered.canStop"),
    );
  };
}
