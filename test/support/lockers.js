// Has real programs lock files with a passphrase: GnuPG, RNP, Info-ZIP and 7-Zip.
import path from "node:path";
import { findProgram, must, scratch, writeTree } from "./project.js";

const GPG = findProgram("RESCATE_GPG", ["gpg"], "gnupg");
const RNP = findProgram("RESCATE_RNP", ["rnp"], "rnp");
const ZIP = findProgram("RESCATE_ZIP", ["zip"], "zip");
const SEVEN_ZIP = findProgram("RESCATE_7ZIP", ["7zz", "7z"], "7zip");

/** Runs a program among files, given as path → content, and returns the path of what it wrote. */
function written(files, name, program, argsFor) {
  const [cwd, out] = [writeTree(files), path.join(scratch(), name)];
  must([program], argsFor(out), { cwd, env: { ...process.env, LC_ALL: "C.UTF-8" } });
  return out;
}

/** `gpg -c`, at a low cost unless `options` say otherwise. */
export function gpg(name, content, passphrase, options = []) {
  const usual = ["--homedir", scratch(), "--batch", "--no-autostart", "--no-symkey-cache", "--s2k-count", "65536"];
  const key = ["--pinentry-mode", "loopback", "--passphrase", passphrase];
  return written({ [name]: content }, `${name}.gpg`, GPG, (out) => [
    ...usual,
    ...key,
    ...options,
    "-o",
    out,
    "-c",
    name,
  ]);
}

export function rnp(name, content, passphrase, options) {
  const usual = ["--homedir", scratch(), "--password", passphrase];
  return written({ [name]: content }, `${name}.pgp`, RNP, (out) => [...usual, ...options, "--output", out, "-c", name]);
}

export const zip = (files, options) => written(files, "files.zip", ZIP, (out) => ["-qr", ...options, out, "."]);

/** Makes a ZIP's offsets count the stub before it. */
export const adjustOffsets = (archive) => must([ZIP], ["-qA", archive]);

/** Given an archive, it adds to that. */
export const sevenZip = (files, options, archive) =>
  written(files, "files.zip", SEVEN_ZIP, (out) => ["a", "-tzip", ...options, archive ?? out, "."]);
