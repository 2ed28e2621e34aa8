// Paths, scratch folders, test vaults and the built commands.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const PAGE = path.join(ROOT, "dist/RESCATE_OFFLINE.html");
export const NATIVE = [path.join(ROOT, "dist/rescate")];
export const RUNNER = [process.execPath, path.join(ROOT, "dist/rescate.mjs")];
/** This machine, as a release names its commands. */
export const SYSTEM = `${process.platform}-${{ x64: "amd64" }[process.arch] ?? process.arch}`;

export const SAMPLE = {
  paths: [path.join(ROOT, "testdata/sample/vault.dat")],
  passphrase: fs.readFileSync(path.join(ROOT, "testdata/sample/passphrase.txt"), "utf8").trim(),
};

/** The table of formats, as the build gave it to the page. */
export const FORMATS = JSON.parse(fs.readFileSync(path.join(ROOT, "dist/parts/formats.json"), "utf8"));

/** One test vault of each format, in the table's order: the one whose case.json names the suite "shells". */
export const ONE_OF_EACH = FORMATS.map(({ name }) => {
  const ids = fs.readdirSync(path.join(ROOT, "testdata/vaults", name)).map((folder) => `${name}/${folder}`);
  return ids.find((id) => testVault(id).suites?.includes("shells"));
});

const scratchRoot = fs.mkdtempSync(path.join(os.tmpdir(), "rescate-test-"));
process.on("exit", () => fs.rmSync(scratchRoot, { recursive: true, force: true }));

export const scratch = () => fs.mkdtempSync(path.join(scratchRoot, "t"));
export const sha256 = (data) => createHash("sha256").update(data).digest("hex");

export function scratchFile(name, data) {
  const file = path.join(scratch(), name);
  fs.writeFileSync(file, data);
  return file;
}

export function filesUnder(dir) {
  const all = fs.existsSync(dir) ? fs.readdirSync(dir, { recursive: true }) : [];
  return all.filter((name) => fs.lstatSync(path.join(dir, name)).isFile()).sort();
}

/** Maps each file under dir to its SHA-256. */
export function hashTree(dir) {
  return Object.fromEntries(filesUnder(dir).map((name) => [name, sha256(fs.readFileSync(path.join(dir, name)))]));
}

/** A case of testdata/vaults: its case.json, with `dir` and `paths` for the vault's files. */
export function testVault(id) {
  return caseIn(path.join(ROOT, "testdata/vaults"), id);
}

export function caseIn(cases, id) {
  const home = path.join(cases, id);
  const dir = path.join(home, "vault");
  const want = JSON.parse(fs.readFileSync(path.join(home, "case.json"), "utf8"));
  const keyFile = want.key_file && path.join(home, want.key_file);
  return { ...want, dir, keyFile, paths: filesUnder(dir).map((name) => path.join(dir, name)) };
}

export function run([program, ...prefix], args, options = {}) {
  const result = spawnSync(program, [...prefix, ...args], { encoding: "utf8", maxBuffer: 1 << 30, ...options });
  if (result.error) throw result.error;
  return result;
}

/** Runs a command that must succeed, and returns its output. */
export function must(command, args, options) {
  const { status, stdout, stderr } = run(command, args, options);
  if (status !== 0) throw new Error(`${[...command, ...args].join(" ")} exited with ${status}: ${stderr}${stdout}`);
  return stdout;
}

export function openJson(paths, passphrase, extra = [], command = NATIVE) {
  return JSON.parse(
    must(command, ["open", "--json", "--passphrase-file", "-", ...extra, ...paths], { input: passphrase }),
  );
}

/** Writes files, given as path → content, and returns their folder. */
export function writeTree(files, dir = scratch()) {
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(dir, name)), { recursive: true });
    fs.writeFileSync(path.join(dir, name), content);
  }
  return dir;
}

/** Copies the project's source, so that a test can build it while other tests use dist/. */
export function copyOfSource(folder = "source") {
  const notSource = /^(\.git|\.tools|node_modules|dist|cmd\/rescate\/built\/(?!README).+)$/;
  const copy = path.join(scratch(), folder);
  fs.cpSync(ROOT, copy, { recursive: true, filter: (file) => !notSource.test(path.relative(ROOT, file)) });
  return copy;
}

/** Makes a vault of files, given as path → content. */
export function createVault(format, files, passphrase) {
  const [dir, out] = [writeTree(files), path.join(scratch(), format === "dvault" ? "my.lbox" : "fordan")];
  must(NATIVE, ["create", "--format", format, "--passphrase-file", "-", dir, out], { input: passphrase });
  return out;
}

/** Finds a program, or fails saying what to install. Nothing is skipped for want of one. */
export function findProgram(setting, names, debianPackage) {
  const places = names.flatMap((name) => process.env.PATH.split(path.delimiter).map((dir) => path.resolve(dir, name)));
  const found = process.env[setting] ?? places.find((file) => fs.existsSync(file));
  if (!found)
    throw new Error(`${names[0]} is missing. Install it (Debian: ${debianPackage}), or set ${setting} to its path.`);
  return found;
}

/** How long to wait for any one thing. The benchmarks, with their huge vaults, set more. */
export const PATIENCE_MS = 1000 * (process.env.RESCATE_PATIENCE ?? 30);

export async function waitFor(condition, what, timeout = PATIENCE_MS) {
  for (
    const deadline = Date.now() + timeout;
    Date.now() < deadline;
    await new Promise((done) => setTimeout(done, 10))
  ) {
    const result = await condition();
    if (result) return result;
  }
  throw new Error(`Gave up waiting for ${what}`);
}
