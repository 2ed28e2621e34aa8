// What the core needs of Node: its file system, and threads.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { Worker, parentPort } from "node:worker_threads";
import { serveKdf } from "../host/helper.js";

/** Call before wasm_exec.js, which otherwise puts stubs in their place. */
export function exposeFileSystem() {
  Object.assign(globalThis, { fs: { ...fs, ...synchronous("open", "close", "fstat", "stat", "lstat") }, path });
}

/**
 * These take microseconds, far less than the trip through Node's thread pool.
 * @param {...string} names
 */
function synchronous(...names) {
  /** @type {(name: string) => (...args: any[]) => void} */
  const wrap =
    (name) =>
    (...args) => {
      const callback = args.pop();
      let result;
      try {
        result = /** @type {any} */ (fs)[`${name}Sync`](...args);
      } catch (error) {
        return queueMicrotask(() => callback(error));
      }
      queueMicrotask(() => callback(null, result));
    };
  return Object.fromEntries(names.map((name) => [name, wrap(name)]));
}

/** @param {URL} script a module that calls serveAsHelper when it is not the main thread */
export function threads(script) {
  /** @type {Map<number, Worker>} */
  const workers = new Map();
  return {
    cores: os.availableParallelism(),
    /** @returns {import("../host/kdf-pool.js").Thread} */
    spawn() {
      const worker = new Worker(script);
      const id = worker.threadId;
      /** @type {(message: any) => void} */
      let onMessage = () => {};
      let onBroken = () => {};
      workers.set(id, worker);
      worker.on("error", () => onBroken());
      worker.on("message", (message) => {
        if (message.to) workers.get(message.to)?.postMessage(message, [message.job.bytes.buffer]);
        else onMessage(message);
      });
      return {
        id,
        post: (message) => worker.postMessage(message),
        listen: (...listeners) => ([onMessage, onBroken] = listeners),
        stop() {
          workers.delete(id);
          worker.terminate();
        },
      };
    },
  };
}

export function serveAsHelper() {
  const port = /** @type {import("node:worker_threads").MessagePort} */ (parentPort);
  port.on(
    "message",
    serveKdf((message, transfer) => port.postMessage(message, transfer)),
  );
}
