// Asks for what a vault needs, and helps while it is typed. No hint ever blocks a try.
import { core, ignoreIfOutdated } from "../core/client.js";
import { actions, button } from "../ui/controls.js";
import { fill, h, whileDrawing } from "../ui/dom.js";
import { t } from "../ui/i18n.js";
import { explain } from "../ui/notice.js";
import { keyFileRow } from "./key-file.js";
import { rememberedFields } from "./remembered.js";
import { secretInput } from "./secret-input.js";

const PHRASE_LENGTH = 12;

/**
 * For the credentials that are a file, which is then asked for first.
 * @type {Record<string, string>}
 */
const KEY_LABELS = { identity: "credential.addIdentity", "openpgp-key": "credential.addPrivateKey" };

/**
 * What the user has given so far.
 * @typedef {object} Draft
 * @property {string} fileName
 * @property {string} text
 * @property {import("./key-file.js").KeyFile} [keyFile]
 * @property {import("./remembered.js").Remembered} [remembered]
 */

/**
 * @param {VaultInfo} vault
 * @param {number} index
 * @param {Draft} [draft] is taken up if it was for a file of the same name
 * @param {boolean} canSearch
 */
export function credentialFields(vault, index, draft, canSearch = false) {
  const fileName = vault.name.split("/").pop() ?? "";
  const kept = draft?.fileName === fileName ? draft : undefined;
  const hints = h("div", { class: "hints" });
  const showHints = async () => {
    if (vault.credential !== "words" && !vault.shares) return;
    const reply = await core.call("hint", { vault: index, text: field.input.value }).catch(ignoreIfOutdated);
    if (reply) fill(hints, reply.words && wordHints(reply.words, field.input), reply.notes.map(explain));
  };
  const field = secretInput(t(`credential.${vault.credential}`), () => whileDrawing(hints, showHints()));
  field.input.dataset.focus = "";
  if (vault.credential === "words")
    fill(hints, wordHints({ typed: [], unknown: [], checksum: false, completions: [] }, field.input));

  const keyLabel = t(KEY_LABELS[vault.credential] ?? "credential.addKeyFile");
  const keyFile = keyFileRow(keyLabel, kept?.keyFile, () => field.input.focus());
  if (kept?.text) {
    field.input.value = kept.text;
    field.input.dispatchEvent(new Event("input"));
  }

  const iterations = h("input", { type: "number", min: 1, max: Number.MAX_SAFE_INTEGER, step: 1 });

  const remembered = rememberedFields([field.element, hints], kept?.remembered);
  iterations.addEventListener("input", remembered.startOver);

  const keyFirst = vault.credential in KEY_LABELS;
  const elements = [
    keyFirst && keyFile.element,
    field.element,
    hints,
    canSearch && vault.remembered && remembered.element,
    vault.recovery && recoveryOffer(vault, field),
    vault.keyFile && !keyFirst && keyFile.element,
    vault.iterations && h("label", { class: "field" }, t("credential.iterations"), iterations),
  ];
  return {
    input: field.input,
    remembered,
    keyFiles: () => {
      const { name = "", blob } = keyFile.chosen() ?? {};
      return blob ? [{ name, blob }] : [];
    },
    iterations: () => iterations.valueAsNumber || 0,
    keyFileName: () => keyFile.chosen()?.name ?? "",
    /**
     * For a request with several credentials.
     * @param {NamedBlob[]} files of that request. A key file is added to them.
     * @returns {GivenCredential}
     */
    amongOthers(files) {
      const { name = "", blob } = keyFile.chosen() ?? {};
      const place = blob ? files.push({ name, blob }) : 0;
      return { vault: index, passphrase: field.input.value, keyFile: place, offered: blob ? "" : name };
    },
    offerKeyFiles: () => vault.keyFile && keyFile.offer(core.call("keyFiles", { vault: index })),
    draft: () => ({ fileName, text: field.input.value, keyFile: keyFile.chosen(), remembered: remembered.draft() }),
    useAsKeyFile: vault.keyFile ? keyFile.choose : undefined,
    elements: vault.credential === "none" ? [] : elements,
  };
}

/**
 * The one field takes all three; the buttons only say how to type each.
 * @param {VaultInfo} vault
 * @param {ReturnType<typeof secretInput>} field
 */
function recoveryOffer(vault, field) {
  const offer = (/** @type {Phrase} */ name, /** @type {Phrase} */ label) =>
    button(name, () => (fill(field.label, label), field.input.focus()), { class: "link" });
  return h(
    "div",
    { class: "offer" },
    h("span", { class: "muted" }, t("credential.forgotten")),
    offer(t("credential.useRecoveryKey"), t("credential.recoveryKey")),
    vault.shares > 0 && offer(t("credential.useShares"), t("credential.shares", vault.shares)),
  );
}

/**
 * @param {WordHints} hints
 * @param {HTMLInputElement} input
 */
function wordHints({ typed, unknown, checksum, completions }, input) {
  const complete = (/** @type {string} */ word) => {
    input.value = `${input.value.replace(/[\p{L}\p{M}]+$/u, "")}${word} `;
    input.focus();
    input.dispatchEvent(new Event("input"));
  };
  const slots = Array.from({ length: Math.min(Math.max(typed.length, PHRASE_LENGTH), 2 * PHRASE_LENGTH) }, (_, i) => {
    const state = unknown.includes(i + 1) ? "unknown" : typed[i] ? "typed" : undefined;
    return h("li", { class: state }, typed[i] && (input.type === "text" ? typed[i] : "••••"));
  });
  let verdict;
  if (unknown.length > 0)
    verdict = h("span", { class: "caution" }, t("words.unknown", unknown.length, unknown.join(", ")));
  else if (checksum) verdict = h("span", { class: "fine" }, t("words.checksumHolds"));
  else if (typed.length === PHRASE_LENGTH && completions.length === 0)
    verdict = h("span", { class: "caution" }, t("words.checksumFails"));
  return [
    h("ol", { class: "word-slots", "aria-hidden": "true" }, slots),
    h("p", { role: "status" }, t("words.count", typed.length), " ", verdict),
    actions(completions.map((word) => button(word, () => complete(word), { class: "small" }))),
  ];
}
