// The linter holds the page to the oldest browsers that it supports.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { ESLint } from "eslint";
import { ROOT } from "./support/project.js";

const eslint = new ESLint({ cwd: ROOT });

for (const [filePath, code, rule] of [
  ["html/styles/new.css", "main:has(p) { color: red; }", "css/use-baseline"],
  ["html/styles/new.css", "main { & p { color: red; } }", "css/use-baseline"],
  ["html/styles/new.css", "p { color: color-mix(in srgb, red, blue); }", "css/use-baseline"],
  ["html/src/new.js", "Promise.withResolvers();", "rescate/floor"],
  ["wasm/host/new.js", "Object.groupBy([], String);", "rescate/floor"],
  ["html/src/new.js", 'URL.canParse("");', "rescate/floor"],
  ["html/src/new.js", "[].toSorted();", "rescate/floor"],
  ["html/src/new.js", "document.body.checkVisibility();", "rescate/floor"],
  ["html/src/new.js", "requestIdleCallback(String);", "rescate/floor"],
  ["html/src/new.js", "window.showSaveFilePicker();", "no-restricted-properties"],
]) {
  test(`the linter refuses ${code}`, async () => {
    const [{ messages }] = await eslint.lintText(code, { filePath });
    assert.ok(
      messages.some(({ ruleId }) => ruleId === rule),
      JSON.stringify(messages),
    );
  });
}

test("the page and the docs state the floor that is enforced", () => {
  const read = (name) => fs.readFileSync(path.join(ROOT, name), "utf8");
  for (const name of ["html/i18n/en.json", "html/i18n/es.json", "README.md", "docs/limits.md"]) {
    for (const browser of JSON.parse(read("package.json")).browserslist) {
      assert.match(read(name), new RegExp(browser.replace("chrome", "chrome \\w+ edge"), "i"), name);
    }
  }
});
