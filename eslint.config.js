import js from "@eslint/js";
import globals from "globals";

const MARKUP_SINKS = ["innerHTML", "outerHTML", "insertAdjacentHTML", "srcdoc"];
const OUTSIDE_WORLD = ["fetch", "XMLHttpRequest", "WebSocket", "localStorage", "sessionStorage", "indexedDB", "caches"];
// It empties the file that is picked, which may be the vault.
const SAVE_PICKER = "showSaveFilePicker";

export default [
  { ignores: ["dist/", "cmd/rescate/built/", ".tools/"] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-eval": "error", "no-var": "error", "prefer-const": "error" } },
  {
    files: ["html/src/**", "wasm/host/**"],
    languageOptions: {
      globals: { ...globals.browser, Go: "readonly", SAMPLE_PASSPHRASE: "readonly", CHECKSUMS: "readonly" },
    },
    rules: {
      "no-restricted-globals": ["error", ...OUTSIDE_WORLD, SAVE_PICKER],
      "no-restricted-properties": ["error", ...[...MARKUP_SINKS, SAVE_PICKER].map((property) => ({ property }))],
    },
  },
  { files: ["wasm/node/**", "testdata/**"], languageOptions: { globals: globals.node } },
  // These run under Node, and hand functions to a browser.
  {
    files: ["test/**", "html/test/**", "bench/**"],
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
  },
];
