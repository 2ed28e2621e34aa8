// Writes a case of testdata/vaults.
import fs from "node:fs";
import path from "node:path";
import { writeTree } from "./project.js";

/** `files` maps each name under vault/ to its content. */
export function saveCase(id, files, want) {
  const home = path.join(import.meta.dirname, "../../testdata/vaults", id);
  fs.rmSync(home, { recursive: true, force: true });
  writeTree(files, path.join(home, "vault"));
  fs.writeFileSync(path.join(home, "case.json"), `${JSON.stringify({ format: path.dirname(id), ...want }, null, 1)}\n`);
}
