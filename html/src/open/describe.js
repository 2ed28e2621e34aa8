// What was recognised, in words.
import { folded, icon } from "../ui/controls.js";
import { h } from "../ui/dom.js";
import { size, t } from "../ui/i18n.js";
import { explain, notice } from "../ui/notice.js";

/** Notes that need no action. */
const CALM_NOTES = ["unwrapped", "guessed", "trailing-bytes", ...FORMATS.flatMap(({ calmNotes }) => calmNotes ?? [])];

/** @param {VaultInfo} vault */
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
  const facts = [
    h("bdi", {}, fileName(vault)),
    " · ",
    size(vault.size),
    vault.problem && [" · ", t("vault.hasProblem")],
  ];
  return h(
    "span",
    { class: "vault" },
    h("span", { class: "tile" }, icon(vault.problem ? "alert" : "lock")),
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

/** @param {Found} found */
export function kitNote({ note }) {
  const caption = h("figcaption", {}, t("kit.noteFrom"));
  return note && h("figure", { class: "kit-note" }, caption, h("p", { class: "value", dir: "auto" }, note));
}

/** @param {Note[]} notes */
export function warnings(notes) {
  const isCalm = (/** @type {Note} */ { code }) => CALM_NOTES.includes(code) || code.startsWith("spelling-");
  return notes.slice(0, 20).map((note) => notice(isCalm(note) ? "info" : "warning", explain(note)));
}
