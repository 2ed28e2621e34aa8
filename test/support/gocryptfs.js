// Has the real gocryptfs write vaults. It needs FUSE, so only the benchmark and testdata's script use it.
import path from "node:path";
import { findProgram, must, scratch, scratchFile } from "./project.js";

const GOCRYPTFS = findProgram("RESCATE_GOCRYPTFS", ["gocryptfs"], "gocryptfs");
const FUSERMOUNT = findProgram("RESCATE_FUSERMOUNT", ["fusermount3", "fusermount"], "fuse3");

const keyFlags = (passphrase) => ["-q", "-passfile", scratchFile("passphrase", passphrase)];

/** Makes a vault, at a low cost, and returns its folder. */
export function initGocryptfs(passphrase, flags = [], dir = scratch()) {
  must([GOCRYPTFS], ["-init", "-scryptn", "10", ...keyFlags(passphrase), ...flags, dir]);
  return dir;
}

/** Runs `use` on the mounted vault, and returns its result. */
export function mounted(dir, passphrase, use, flags = []) {
  const mount = scratch();
  must([GOCRYPTFS], [...keyFlags(passphrase), ...flags, dir, mount]);
  try {
    return use(mount);
  } finally {
    must([FUSERMOUNT], ["-u", mount]);
  }
}

export function masterKeyOf(dir, passphrase) {
  const args = ["-dumpmasterkey", path.join(dir, "gocryptfs.conf")];
  const printed = must([`${GOCRYPTFS}-xray`], args, { input: passphrase });
  return printed.match(/[0-9a-f]{64}/)[0].replace(/.{8}(?!$)/g, "$&-");
}
