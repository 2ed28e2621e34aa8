import english from "../../i18n/en.json" with { type: "json" };
import spanish from "../../i18n/es.json" with { type: "json" };
import { refreshPhrases } from "./dom.js";

/** @type {Record<string, Record<string, string>>} */
const catalogs = {
  en: { ...CORE_PHRASES.en, ...english },
  es: { ...CORE_PHRASES.es, ...spanish },
};

let language =
  navigator.languages.map((tag) => tag.toLowerCase().split("-")[0]).find((code) => code in catalogs) ?? "en";

export function currentLanguage() {
  return language;
}

/** @param {string} code */
export function setLanguage(code) {
  document.documentElement.lang = language = code;
  refreshPhrases();
}

/**
 * @param {string} key
 * @param {...(string | number | Phrase)} args
 * @returns {Phrase}
 */
export function t(key, ...args) {
  /** @param {string | number | Phrase} arg */
  const say = (arg) => {
    if (typeof arg === "function") return arg();
    if (typeof arg === "number") return arg.toLocaleString(language);
    // A right-to-left name must not reorder the sentence around it.
    return /[\u0590-\u08ff\ufb1d-\ufeff]/.test(arg) ? `\u2068${arg}\u2069` : arg;
  };
  return () => {
    const singular = args[0] === 1 && catalogs[language][`${key}.one`];
    return (singular || (catalogs[language][key] ?? key)).replace(/\{(\d)\}/g, (_, n) => say(args[n] ?? ""));
  };
}

/**
 * A field's name. One that the owner chose stays as it is.
 * @param {{name: string, label: string}} field
 * @returns {Phrase}
 */
export function fieldName({ name, label }) {
  return () => catalogs[language][`label.${label}`] || label || name || t("entry.unnamedField")();
}

/**
 * @param {number} bytes
 * @returns {Phrase}
 */
export function size(bytes) {
  const power = Math.min(Math.floor(Math.log10(Math.max(bytes, 1)) / 3), 4);
  const unit = ["B", "kB", "MB", "GB", "TB"][power];
  return () => `${(bytes / 1000 ** power).toLocaleString(language, { maximumFractionDigits: 1 })}\u00a0${unit}`;
}

/**
 * @param {Date} date
 * @param {Intl.DateTimeFormatOptions} style
 * @returns {Phrase}
 */
export function dateTime(date, style = { dateStyle: "medium", timeStyle: "short" }) {
  return () => date.toLocaleString(language, style);
}
