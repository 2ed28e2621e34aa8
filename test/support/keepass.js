// KeePassXC and KeePass themselves, and databases for them to read.
import fs from "node:fs";
import path from "node:path";
import { DOMParser } from "@xmldom/xmldom";
import kdbxweb from "kdbxweb";
import { ROOT, findProgram, must, run, scratch, scratchFile } from "./project.js";

/**
 * Runs keepassxc-cli on a vault, given as its paths, passphrase and key file.
 * Returns the result whether the command succeeds or not.
 */
export function tryKeePassXC(verb, { paths, passphrase, keyFile, noPassphrase }, ...args) {
  const program = findProgram("RESCATE_KEEPASSXC", ["keepassxc-cli"], "keepassxc");
  const env = { ...process.env, QT_QPA_PLATFORM: "offscreen", LC_ALL: "C.UTF-8", HOME: scratch() };
  const flags = keyFile ? ["--key-file", keyFile] : [];
  if (noPassphrase) flags.push("--no-password");
  return run([program], [verb, "--quiet", ...flags, paths[0], ...args], { input: `${passphrase}\n`, env });
}

export function keePassXC(verb, vault, ...args) {
  const { status, stdout, stderr } = tryKeePassXC(verb, vault, ...args);
  if (status !== 0) throw new Error(`keepassxc-cli ${verb} ${args.join(" ")} exited with ${status}: ${stderr}`);
  return stdout;
}

/** The database as KeePassXC holds it in memory: the root element of its XML export. */
export function asKeePassXCHolds(vault) {
  return new DOMParser().parseFromString(keePassXC("export", vault), "text/xml").documentElement;
}

export function children(element, name) {
  const isWanted = (node) => node.tagName && (!name || node.tagName === name);
  return Array.from(element?.childNodes ?? []).filter(isWanted);
}

export const child = (element, ...names) => names.reduce((parent, name) => children(parent, name)[0], element);
export const textOf = (element, ...names) => child(element, ...names)?.textContent;

export function stringsOf(entry) {
  return Object.fromEntries(children(entry, "String").map((pair) => [textOf(pair, "Key"), textOf(pair, "Value")]));
}

export function attachmentIn(vault, entry, name) {
  const saved = path.join(scratch(), "attachment");
  keePassXC("attachment-export", vault, entry, name, saved);
  return fs.readFileSync(saved);
}

/** Has KeePass 2 fill in a placeholder for each entry, and returns title → text. */
export function fillInKeePass({ paths, passphrase }, placeholder) {
  const keePass = process.env.RESCATE_KEEPASS_EXE ?? "/usr/lib/keepass2/KeePass.exe";
  const program = path.join(scratch(), "FillIn.exe");
  const compiler = findProgram("RESCATE_MCS", ["mcs"], "mono-mcs");
  must([compiler], [`-r:${keePass}`, `-out:${program}`, path.join(ROOT, "test/support/FillIn.cs")]);
  const env = { ...process.env, MONO_PATH: path.dirname(keePass), LC_ALL: "C.UTF-8", HOME: scratch() };
  const lines = must(["mono", program], [paths[0], passphrase, placeholder], { env }).split("\n");
  return Object.fromEntries(lines.filter(Boolean).map((line) => line.split("\t")));
}

/** A database whose entries are given as title → strings. */
export async function database(entries) {
  const { Consts, Credentials, Int64, Kdbx, ProtectedValue, VarDictionary } = kdbxweb;
  const passphrase = "p";
  const db = Kdbx.create(new Credentials(ProtectedValue.fromString(passphrase)), "Test");
  db.setKdf(Consts.KdfId.Aes);
  db.header.kdfParameters.set("R", VarDictionary.ValueType.UInt64, Int64.from(1000));
  for (const [title, strings] of Object.entries(entries)) {
    const { fields } = db.createEntry(db.getDefaultGroup());
    for (const [name, value] of Object.entries({ Title: title, ...strings })) fields.set(name, value);
  }
  return { paths: [scratchFile("Passwords.kdbx", Buffer.from(await db.save()))], passphrase };
}
