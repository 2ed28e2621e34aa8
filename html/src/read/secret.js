// A secret, drawn for copying by hand.
import { h } from "../ui/dom.js";
import { t } from "../ui/i18n.js";

const SEED_LENGTHS = [12, 15, 18, 21, 24];
const LONGEST_COLOURED = 4000;
// Characters that draw nothing, pass for a plain space, or would reorder their neighbours.
const INVISIBLE = /((?![\n\t ])[\p{Cc}\p{Cf}\p{Cs}\p{Z}])/u;

/** @param {string} value */
export function revealedSecret(value) {
  const words = value.split(" ");
  if (SEED_LENGTHS.includes(words.length) && words.every((word) => /^[\p{Ll}\p{M}]{3,10}$/u.test(word))) {
    return h(
      "ol",
      { class: "secret seed" },
      words.map((word, i) => h("li", {}, word, i + 1 < words.length && " ")),
    );
  }
  if (value === "") return h("p", { class: "value muted" }, t("secret.empty"));
  const pieces = value
    .split(INVISIBLE)
    .map((piece, i) => (i % 2 ? codePoint(piece) : value.length > LONGEST_COLOURED ? piece : coloured(piece)));
  const legend = value.length <= 80 && /[0O1lI]/.test(value) && h("p", { class: "muted legend" }, t("secret.legend"));
  return [h("p", { class: "value secret", dir: "ltr" }, pieces), legend];
}

/** @param {string} character */
function codePoint(character) {
  return h(
    "span",
    { class: "invisible" },
    `U+${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")}`,
  );
}

/** @param {string} text */
function coloured(text) {
  return text
    .split(/(\d+| |\t)/)
    .map((run, i) =>
      i % 2 ? h("span", { class: /\d/.test(run) ? "digit" : run === " " ? "space" : "tab" }, run) : run,
    );
}
