// "Where is my vault?": the apps by kind, with a search.
import { folded } from "../ui/controls.js";
import { PRIVATE_INPUT, fill, h } from "../ui/dom.js";
import { t } from "../ui/i18n.js";
import { KINDS } from "./order.js";

/**
 * @typedef {Pick<(typeof FORMATS)[number], "name" | "displayName" | "otherNames" | "kind">} App
 */

/**
 * The apps that keep no file to look for. Their advice says how to get one.
 * @type {App[]}
 */
const APPS_WITH_NO_FILE = [
  { name: "app.chrome", displayName: "Chrome", otherNames: ["Edge", "Brave", "Opera", "Android"], kind: "passwords" },
  { name: "app.apple", displayName: "Apple", otherNames: ["Safari", "iCloud", "iPhone", "Mac"], kind: "passwords" },
  { name: "app.lastpass", displayName: "LastPass", otherNames: [], kind: "passwords" },
  { name: "app.authy", displayName: "Authy", otherNames: [], kind: "codes" },
];

/**
 * Leaves out case, accents and all but letters and digits, so that "and otp" finds andOTP.
 * @param {string} text
 */
function fold(text) {
  return text
    .normalize("NFD")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "");
}

/** @param {App} format */
function namesOf({ displayName, otherNames = [] }) {
  return [displayName, ...otherNames];
}

/**
 * The endings of its files are those that its advice names.
 * @param {App} format
 */
function extensionsOf({ name }) {
  return Array.from(t(`where.${name}`)().matchAll(/\.(\w{2,})/g), ([, extension]) => fold(extension));
}

export function whereIsMyVault() {
  const search = h("input", { ...PRIVATE_INPUT, type: "search", oninput: () => draw() });
  const groups = h("div", { class: "apps" });
  const verdict = h("p", { role: "status" });

  function draw() {
    const typed = fold(search.value);
    const extension = fold(search.value.split(".").pop() ?? "");
    const matches = [...APPS_WITH_NO_FILE, ...FORMATS].filter(
      (format) =>
        namesOf(format).some((name) => fold(name).includes(typed)) || extensionsOf(format).includes(extension),
    );
    fill(
      groups,
      KINDS.map((kind) => group(kind, matches, typed !== "")),
    );
    fill(verdict, t(matches.length > 0 ? "where.elsewhere" : "where.unknown"));
  }
  draw();
  return folded(t("where.title"), h("label", { class: "field" }, t("where.search"), search), groups, verdict);
}

/** @type {(kind: string, matches: App[], open: boolean) => Child} */
function group(kind, matches, open) {
  const apps = matches
    .filter((format) => format.kind === kind)
    .map((format) => {
      const name = h("summary", {}, namesOf(format).join(", "));
      return h("details", { open }, name, h("p", {}, t(`where.${format.name}`)));
    });
  return apps.length > 0 && h("section", {}, h("h2", {}, t(`kind.${kind}`)), apps);
}
