// Runs the command's export.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { NATIVE, ROOT, caseIn, openJson, run, scratch, scratchFile } from "./project.js";
import { OUTSIDE_VAULTS, skipOutside } from "./suite.js";

const NEW_PASSPHRASE = "a new passphrase ñ";
const keyFlags = ({ keyFile }) => (keyFile ? ["--key-file", keyFile] : []);

export const opened = (vault, ...flags) => openJson(vault.paths, vault.passphrase, [...keyFlags(vault), ...flags]);

/** Returns the export as a vault, with the command's status and what it said. */
export function tryExport(vault, kind, ...flags) {
  const file = path.join(scratch(), kind === "kdbx" ? "new.kdbx" : "new.json");
  const args = ["export", "--format", kind, "--output", file, "--passphrase-file", "-", ...keyFlags(vault), ...flags];
  if (kind === "kdbx" || kind === "aegis") args.push("--new-passphrase-file", scratchFile("new", NEW_PASSPHRASE));
  const { status, stderr } = run(NATIVE, [...args, ...vault.paths], { input: `${vault.passphrase}\n` });
  return { file, paths: [file], passphrase: NEW_PASSPHRASE, status, said: stderr };
}

export function exported(vault, kind) {
  const result = tryExport(vault, kind);
  assert.equal(result.status, 0, result.said);
  return result;
}

/** The cases of some groups that open, as [name, vault]: our own, and the outside ones. Call it outside any test. */
export function casesThatOpen(...groups) {
  if (!OUTSIDE_VAULTS) skipOutside(groups.join(", "));
  const cases = new Map();
  for (const home of [OUTSIDE_VAULTS, path.join(ROOT, "testdata/vaults")].filter(Boolean)) {
    for (const group of groups.filter((name) => fs.existsSync(path.join(home, name)))) {
      const folders = fs.readdirSync(path.join(home, group), { withFileTypes: true }).filter((e) => e.isDirectory());
      for (const { name } of folders) cases.set(`${group}/${name}`, caseIn(home, `${group}/${name}`));
    }
  }
  return [...cases].filter(([, vault]) => !vault.refused);
}
