// The real age and unzip programs. age takes a passphrase only from a terminal, so `script` gives it one.
import path from "node:path";
import { NATIVE, findProgram, must, scratch, writeTree } from "./project.js";

const AGE = findProgram("RESCATE_AGE", ["age"], "age");
const SCRIPT = findProgram("RESCATE_SCRIPT", ["script"], "bsdutils");
const UNZIP = findProgram("RESCATE_UNZIP", ["unzip"], "unzip");

/** @param {string[]} typed the lines that age asks for */
function age(flag, from, to, typed) {
  const env = { ...process.env, SHELL: "/bin/sh", AGE, FROM: from, TO: to };
  must([SCRIPT], ["-qec", `"$AGE" ${flag} -o "$TO" "$FROM"`, "/dev/null"], { env, input: `${typed.join("\n")}\n` });
  return to;
}

export const ageDecrypt = (file, passphrase) => age("-d", file, path.join(scratch(), "plain.zip"), [passphrase]);
export const ageEncrypt = (file, passphrase) => age("-p", file, `${file}.age`, [passphrase, passphrase]);

/** Returns the folder that it has unpacked to. Any warning of unzip's is a failure. */
export function unzip(archive) {
  const out = scratch();
  must([UNZIP], ["-q", archive, "-d", out], { env: { ...process.env, LC_ALL: "C.UTF-8" } });
  return out;
}

/** The methods of a ZIP's members, as unzip names them. */
export function methodsIn(archive) {
  const members = must([UNZIP], ["-Z", archive]).match(/^[-d].*$/gm);
  return members.map((line) => line.split(/ +/)[5]);
}

/** Has Rescate lock files, given as path → content. */
export function lockDocuments(files, passphrase) {
  const out = path.join(scratch(), "papers.zip.age");
  must(NATIVE, ["create", "--passphrase-file", "-", writeTree(files), out], { input: passphrase });
  return { paths: [out], passphrase };
}
