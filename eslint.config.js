import css from "@eslint/css";
import js from "@eslint/js";
import globals from "globals";
import { floorRule } from "./tools/eslint-floor.js";

const MARKUP_SINKS = ["innerHTML", "outerHTML", "insertAdjacentHTML", "srcdoc"];
const OUTSIDE_WORLD = ["fetch", "XMLHttpRequest", "WebSocket", "localStorage", "sessionStorage", "indexedDB", "caches"];
// It empties the file that is picked, which may be the vault.
const SAVE_PICKER = "showSaveFilePicker";
// What the build defines, and wasm_exec.js.
const GIVEN = Object.fromEntries(
  ["Go", "FORMATS", "CALM_NOTES", "CORE_PHRASES", "CRASH_MESSAGES", "SAMPLE_PASSPHRASE", "CHECKSUMS"].map((name) => [
    name,
    "readonly",
  ]),
);
// Methods of ours that share a name with a new one of the browser's.
const OWN_METHODS = ["detect", "draw", "fetch", "run"];
// Methods of objects that only a browser which has them can give.
const PROBED_METHODS = ["createPolicy", "createScriptURL", "createWritable"];
const NEWER_CSS = {
  // The floor has the first two. Where the others are missing, only the looks change a little.
  allowProperties: ["container-type", "outline", "accent-color", "forced-color-adjust", "overflow-anchor"],
  allowAtRules: ["container"],
  allowFunctions: ["fit-content"],
};

export default [
  { ignores: ["dist/", "cmd/rescate/built/", ".tools/", "testdata/vaults/"] },
  {
    files: ["**/*.js", "**/*.mjs"],
    rules: {
      ...js.configs.recommended.rules,
      eqeqeq: "error",
      "no-eval": "error",
      "no-var": "error",
      "prefer-const": "error",
    },
  },
  {
    files: ["html/src/**/*.js", "wasm/host/**/*.js"],
    languageOptions: { ecmaVersion: 2025, globals: { ...globals.browser, ...GIVEN } },
    plugins: { rescate: { rules: { floor: floorRule } } },
    rules: {
      "rescate/floor": ["error", ...OWN_METHODS, ...PROBED_METHODS],
      "no-restricted-globals": ["error", ...OUTSIDE_WORLD, SAVE_PICKER],
      "no-restricted-properties": ["error", ...[...MARKUP_SINKS, SAVE_PICKER].map((property) => ({ property }))],
    },
  },
  {
    files: ["html/styles/*.css"],
    language: "css/css",
    plugins: { css },
    // What all three engines had by the end of 2022 is in the oldest browsers that the page supports.
    rules: { "css/use-baseline": ["error", { available: 2022, ...NEWER_CSS }] },
  },
  {
    files: ["{wasm/node,tools}/**/*.js", "testdata/**/*.{js,mjs}"],
    languageOptions: { globals: { ...globals.node, ...GIVEN } },
  },
  // These run under Node, and hand functions to a browser.
  {
    files: ["{test,html/test,bench}/**/*.js"],
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
  },
];
