// Made-up logins, and the losses that a failing drive or a broken download leaves in a file.
import fs from "node:fs";
import path from "node:path";
import { NATIVE, run, scratch, scratchFile, sha256 } from "./project.js";

export const PASSPHRASE = "snowy owl 7";
export const SECTOR = 512;

export const logins = (count) =>
  Array.from({ length: count }, (_, i) => ({ title: `Site ${i} ñ`, password: sha256(`login ${i}`).slice(0, 24) }));

export function protonExport(list) {
  const items = list.map(({ title, password }, i) => ({
    itemId: `item-${i}`,
    state: 1,
    data: { metadata: { name: title, note: "" }, type: "login", content: { password }, extraFields: [] },
  }));
  return JSON.stringify({ userId: "u", vaults: { share: { name: "Home", display: {}, items } }, version: "1.31.0" });
}

/** Writes a changed copy of a file. */
export const changed = (file, change) => scratchFile(path.basename(file), change(fs.readFileSync(file)));
export const withHole = (file, at, size = SECTOR) =>
  changed(file, (data) => data.fill(0, at, Math.min(at + size, data.length)));
export const withoutEnd = (file, size) => changed(file, (data) => data.subarray(0, -size));

/** Opens a file and extracts it. `pairs` has each entry's title and password. */
export function recover(file, flags = []) {
  const out = scratch();
  const args = ["open", "--json", "--extract", out, "--passphrase-file", "-", ...flags, file];
  const { status, stdout, stderr } = run(NATIVE, args, { input: PASSPHRASE });
  const entries = JSON.parse(stdout).entries ?? [];
  const passwordOf = ({ fields = [] }) => fields.find(({ name }) => name === "password")?.value;
  const pairs = entries.map((entry) => ({ title: entry.title, password: passwordOf(entry) }));
  return { status, told: stdout + stderr, entries, pairs, out };
}
