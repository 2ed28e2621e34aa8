// The Node runner: `open` and `create`, on the very wasm that is inside the page beside it.
import { createHash } from "node:crypto";
import fs from "node:fs";
import readline from "node:readline";
import tty from "node:tty";
import vm from "node:vm";
import { Writable } from "node:stream";
import { isMainThread } from "node:worker_threads";
import { compileParts, runCore } from "../host/core.js";
import { DamagedPart } from "../host/unpack.js";
import { exposeFileSystem, serveAsHelper, threads } from "./platform.js";
import { clearTempFilesAtExit } from "./temp-files.js";

const PAGE = "RESCATE_OFFLINE.html";
const PAGE_FILE = new URL(PAGE, import.meta.url);
const ADVICE = `\nPut a good copy of ${PAGE} beside this file.`;

/**
 * @param {string} message
 * @returns {never}
 */
function fail(message) {
  fs.writeSync(2, `rescate: ${message.replaceAll("\n", "\n  ")}\n`);
  process.exit(1);
}

/** @returns {(id: string) => string} */
function readPage() {
  const page = fs.existsSync(PAGE_FILE) ? fs.readFileSync(PAGE_FILE, "utf8") : fail(`The page is missing.${ADVICE}`);
  return (id) => {
    const opening = ` id="${id}">`;
    const start = page.indexOf(opening);
    if (start < 0) fail(`The page is damaged.${ADVICE}`);
    const rest = page.slice(start + opening.length);
    return rest.slice(0, rest.search(/<\/(script|noembed)>/));
  };
}

/**
 * Reads a line with no echo.
 * @param {string} label
 * @returns {Promise<string>}
 */
function prompt(label) {
  const output = new Writable({ write: (_chunk, _encoding, done) => done() });
  const lines = readline.createInterface({ input: process.stdin, output, terminal: true, historySize: 0 });
  fs.writeSync(2, label);
  return new Promise((resolve, reject) => {
    lines.once("line", resolve).once("close", () => reject(new Error("cancelled")));
  }).finally(() => {
    lines.close();
    fs.writeSync(2, "\n");
  });
}

/** Go's runtime writes this way only as it dies, with a trace that would help no user. */
function catchLastWords() {
  let lastWords = "";
  /** @type {any} */ (globalThis).fs.writeSync = (/** @type {number} */ _, /** @type {Uint8Array} */ text) => {
    lastWords += Buffer.from(text);
    return text.length;
  };
  return () => lastWords;
}

async function main() {
  const element = readPage();
  exposeFileSystem();
  clearTempFilesAtExit(/** @type {any} */ (globalThis).fs);
  vm.runInThisContext(element("rescate-wasm-exec"));
  const lastWords = catchLastWords();
  const terminal = {
    args: process.argv.slice(2),
    stdinIsTerminal: tty.isatty(0),
    stdoutIsTerminal: tty.isatty(1),
    stderrIsTerminal: tty.isatty(2),
    setting: (/** @type {string} */ name) => process.env[name] ?? "",
    displayLanguage: process.platform === "win32" ? Intl.DateTimeFormat().resolvedOptions().locale : "",
    prompt,
    pageHash: () => createHash("sha256").update(fs.readFileSync(PAGE_FILE)).digest("hex"),
  };
  const texts = { core: element("rescate-wasm"), kdf: element("rescate-kdf"), stream: element("rescate-stream") };
  const parts = await compileParts(texts);
  const status = await runCore(parts, {
    ...threads(new URL(import.meta.url)),
    shell: () => ({ terminal }),
  });
  if (lastWords()) throw new Error(lastWords().split("\n")[0]);
  process.exit(status);
}

if (isMainThread) {
  main().catch((error) => {
    if (error instanceof DamagedPart) fail(`The page is damaged.${ADVICE}`);
    const outOfMemory = error instanceof RangeError || /out of memory|cannot allocate/i.test(error.message);
    fail(outOfMemory ? CRASH_MESSAGES.outOfMemory : CRASH_MESSAGES.internal.replace("{0}", () => error.message));
  });
} else {
  serveAsHelper();
}
