// The page's own words. internal/message checks those of the core.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { ONE_OF_EACH, ROOT, filesUnder, openJson, testVault } from "../../test/support/project.js";

const read = (name) => fs.readFileSync(path.join(ROOT, name), "utf8");
const json = (name) => JSON.parse(read(name));
const [english, spanish] = [json("html/i18n/en.json"), json("html/i18n/es.json")];
const core = json("dist/parts/phrases.json");
const inEnglish = (key) => english[key] ?? core.en[key];
const source = filesUnder(path.join(ROOT, "html/src"))
  .map((name) => read(`html/src/${name}`))
  .join("\n");
const all = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);

test("Spanish has every message, with the same arguments", () => {
  const shape = (catalog) =>
    Object.entries(catalog).map(([key, text]) => [key, text !== "", all(text, /\{(\d)\}/g).sort()]);
  assert.deepEqual(shape(spanish), shape(english));
});

test("every key that the code names exists, and every key is used", () => {
  const groups = new Set([...Object.keys(english).map((key) => key.split(".")[0]), "state", "type"]);
  const named = all(source, /"([a-zA-Z]+\.[\w.-]+)"/g).filter(
    (key) => groups.has(key.split(".")[0]) && key !== "vault.dat",
  );
  assert.deepEqual(
    named.filter((key) => !inEnglish(key)),
    [],
  );
  const computed = all(source, /t\(`([a-z.]+\.)\$\{/g);
  assert.deepEqual(
    Object.keys(english).filter(
      (key) => !named.includes(key.replace(/\.one$/, "")) && !computed.some((prefix) => key.startsWith(prefix)),
    ),
    [],
  );
});

test("every stage, format, type and built-in field has its words", () => {
  const keys = all(read("internal/work/progress/progress.go"), /= "(\w+)"/g).map((stage) => `stage.${stage}`);
  const sameInSpanish = /^(ID|URI|URL|UUID|CVV|PIN|OTP|TOTP)$/;
  for (const vault of ONE_OF_EACH.map(testVault)) {
    const { entries } = openJson(vault.paths, vault.passphrase);
    keys.push(`where.${vault.format}`, ...entries.map(({ type }) => `type.${type}`));
    // Selvum publishes no list of its fields, and unknown structures have none.
    const fields = entries
      .filter(({ type }) => vault.format !== "selvum" && type !== "other")
      .flatMap((entry) => entry.fields);
    assert.deepEqual(
      fields
        .map(({ label }) => label)
        .filter((label) => label && !core.es[`label.${label}`] && !sameInSpanish.test(label)),
      [],
    );
  }
  assert.deepEqual(
    keys.filter((key) => !inEnglish(key)),
    [],
  );
});
