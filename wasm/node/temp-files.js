// The core's temporary files may hold plaintext. However the runner ends, short of SIGKILL, they go with it.
import fs from "node:fs";

const TEMP_NAME = /\.rescate-\d+\.tmp$/; // as in internal/output/disk/temp.go
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"];

/** @type {Set<string>} */
const tempFiles = new Set();
let watching = false;

function removeAll() {
  for (const file of tempFiles) fs.rmSync(file, { force: true });
}

/** A handler waits for the event loop, so there is none until there is something to clear. */
function watchForExit() {
  watching = true;
  process.on("exit", removeAll);
  for (const signal of SIGNALS) {
    const clearAndEnd = () => {
      removeAll();
      process.off(signal, clearAndEnd);
      process.kill(process.pid, signal);
    };
    process.on(signal, clearAndEnd);
  }
}

/**
 * @typedef {(error: Error | null, result?: unknown) => void} Callback
 * @param {object} files the file system as the core sees it
 * @param {(path: string, flags: number, mode: number, done: Callback) => void} files.open synchronous
 * @param {(path: string, done: Callback) => void} files.unlink
 */
export function clearTempFilesAtExit(files) {
  const { open, unlink } = files;
  files.open = (path, flags, mode, done) => {
    const isNewTemp = TEMP_NAME.test(path) && (flags & fs.constants.O_EXCL) !== 0;
    if (isNewTemp && !watching) watchForExit();
    open(path, flags, mode, (error, descriptor) => {
      if (isNewTemp && !error) tempFiles.add(path);
      done(error, descriptor);
    });
  };
  files.unlink = (path, done) => {
    unlink(path, (error) => {
      tempFiles.delete(path);
      done(error);
    });
  };
}
