// What was recognised, in words.
import { core } from "../core/client.js";
import { folded, icon } from "../ui/controls.js";
import { h } from "../ui/dom.js";
import { dateTime, size, t } from "../ui/i18n.js";
import { explain, noteList, notice } from "../ui/notice.js";

const MOST_SHOWN = 4;

/** @param {VaultInfo} vault */
export function isPlain({ protection }) {
  return protection === "not-encrypted";
}

/** @param {Remedy} remedy one for damage */
export function repairWords(remedy) {
  if (remedy === "salvage") return { label: t("salvage.only"), why: t("salvage.onlyWhy"), submit: t("salvage.only") };
  return { label: t("repair.orSalvage"), why: t("repair.orSalvageWhy"), submit: t("salvage.unlock") };
}

/** @param {{format: string, guess: boolean}} vault */
export function vaultKind({ format, guess }) {
  const app = FORMATS.find(({ name }) => name === format)?.displayName ?? format;
  return t(guess ? "vault.perhaps" : "vault.of", app);
}

/** @param {VaultInfo} vault */
export function fileName({ name }) {
  return name.replace(/^kit\//, "");
}

/** @param {VaultInfo} vault */
export function vaultLine(vault) {
  const modified = core.modified(vault);
  const date = vault.saved ? t("vault.saved", vault.saved) : modified && dateTime(modified);
  const facts = [
    h("bdi", {}, fileName(vault)),
    " · ",
    size(vault.size),
    date && [" · ", date],
    vault.isEarlier && [" · ", h("span", { class: "caution" }, t("vault.earlier"))],
    vault.problem && [" · ", t("vault.hasProblem")],
  ];
  return h(
    "span",
    { class: "vault" },
    h("span", { class: "tile" }, icon(vault.problem || isPlain(vault) ? "alert" : "lock")),
    h("span", {}, h("strong", {}, vaultKind(vault)), h("span", { class: "muted" }, facts)),
  );
}

/** @param {VaultInfo} vault */
export function technicalDetails(vault) {
  /** @type {[Phrase, string][]} */
  const facts = [
    [t("vault.version"), vault.version],
    [t("vault.cipher"), vault.cipher],
    [t("vault.kdf"), vault.kdf],
    [t("vault.files"), String(vault.files)],
  ];
  const rows = facts.filter(([, value]) => value).map(([name, value]) => [h("dt", {}, name), h("dd", {}, value)]);
  return folded(t("vault.details"), h("dl", { class: "facts" }, rows));
}

/**
 * Only a kit and a stick have an age.
 * @param {Found} found
 */
export function isFromKit({ age }) {
  return age.length > 0;
}

/** @param {Found} found */
export function kitNote({ note, age }) {
  const caption = h("figcaption", {}, t("kit.noteFrom"));
  const isOld = (/** @type {Note} */ { code }) => !CALM_NOTES.includes(code);
  return [
    note && h("figure", { class: "kit-note" }, caption, h("p", { class: "value", dir: "auto" }, note)),
    age.filter((each) => !isOld(each)).map(({ code, args }) => h("p", { class: "muted" }, t(code, ...args))),
    warnings(age.filter(isOld)),
  ];
}

/** @param {Note[]} notes */
export function warnings(notes) {
  const isCalm = (/** @type {Note} */ { code }) => CALM_NOTES.includes(code) || code.startsWith("spelling-");
  const show = (/** @type {Note} */ note) => notice(isCalm(note) ? "info" : "warning", explain(note));
  const rest = notes.slice(MOST_SHOWN);
  return [
    notes.slice(0, MOST_SHOWN).map(show),
    rest.length > 0 && folded(t("notice.more", rest.length), noteList(rest)),
  ];
}
