// Every case of testdata/vaults, through the native command and through the page's wasm.
import { test } from "node:test";
import { usesAFastPath } from "./support/fast-paths.js";
import { NATIVE, ONE_OF_EACH, RUNNER } from "./support/project.js";
import { CASES, checkCase } from "./support/vault-cases.js";
import { IS_DEEP } from "./support/suite.js";

// The runner has the same code, so it gets the cases that depend on Node: those with a fast path, and these.
const throughRunner = [
  ...(IS_DEEP ? ONE_OF_EACH : ONE_OF_EACH.filter(usesAFastPath)),
  "selvum/ios-pbkdf2",
  "fordan/zipped",
  "fordan/aes-gcm-at-floor",
  "fordan/one-blob-missing",
  "apm/v4-legacy-profile",
  "apm/v4-from-v10.0-paranoid",
  "dvault/awkward-paths",
  "kdbx/v31-everyday",
  "age/multi-chunk",
  "near-miss/word-unreadable",
  "repair/one-byte-changed-in-page",
  "not-a-vault/photo",
];

for (const id of CASES) test(`native: ${id}`, () => checkCase(NATIVE, id));
for (const id of throughRunner) test(`runner: ${id}`, () => checkCase(RUNNER, id));
