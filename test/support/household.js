// Made-up files, and folders of them.
import crypto from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { filesUnder, sha256 } from "./project.js";

export const noise = (size, seed = "") => crypto.createHash("shake128", { outputLength: size }).update(seed).digest();

/** Eight pixels by one. */
export const PICTURE = Buffer.from("R0lGODlhCAABAIAAAAtrYgAAACwAAAAACAABAAACA4RvBQA7", "base64");

export const hashesOf = (files) =>
  Object.fromEntries(Object.entries(files).map(([name, data]) => [name, sha256(data)]));

/** Returns a folder's files as path → content. */
export const readTree = (dir) =>
  Object.fromEntries(filesUnder(dir).map((name) => [name, fs.readFileSync(path.join(dir, name))]));
