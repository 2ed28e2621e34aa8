// The page's line to the core, which runs in a worker.
import { startWorker } from "../../../wasm/host/start-worker.js";
import { embedded } from "./embedded.js";

/**
 * @typedef {object} CallOptions
 * @property {NamedBlob[]} [files]
 * @property {Sink} [sink]
 * @property {string} [saveAs] names the sink in messages
 * @property {(progress: Progress) => void} [onProgress]
 * @property {AbortSignal} [signal]
 * @property {boolean} [forceful] cancel by ending the worker, for work that cannot be asked to stop
 * @typedef {CallOptions & {resolve: (result: any) => void, reject: (failure: Failure) => void, writing: Promise<unknown>}} Call
 */

/** @type {(kind: string, code: string, ...args: string[]) => Failure} */
const failure = (kind, code, ...args) => ({ kind, code, args });

class Core {
  /** @type {string[]} the primitives that have passed their test on a fast path */
  fastPaths = [];
  /** @type {((failure: Failure) => void) | undefined} */
  onCrash;
  /** @type {Worker | undefined} */
  #worker;
  /** @type {Promise<unknown>} */
  #ready = Promise.resolve();
  /** @type {Map<number, Call>} */
  #calls = new Map();
  #nextId = 0;
  #running = false;
  /** @type {NamedBlob[]} */
  #files = [];
  /** @type {unknown} the compiled modules, which a new worker need not compile again */
  #parts;

  start() {
    this.#running = false;
    this.#ready = new Promise((resolve, reject) => {
      const script = embedded("wasm-exec") + embedded("worker");
      try {
        this.#worker = startWorker(script);
      } catch {
        return reject(failure("failed", "no-worker"));
      }
      this.#worker.onerror = (event) => {
        event.preventDefault();
        reject(failure("failed", "no-worker"));
      };
      this.#worker.onmessage = ({ data }) => this.#receive(data, resolve, reject);
      const texts = !this.#parts && { core: embedded("wasm"), kdf: embedded("kdf"), stream: embedded("stream") };
      this.#worker.postMessage({ script, texts, parts: this.#parts });
    });
    return this.#ready;
  }

  /**
   * Ends the worker, and every key and secret with it. A new one gets the same encrypted files.
   * @param {Failure} why what the calls under way fail with
   */
  restart(why = failure("cancelled", "cancelled")) {
    this.#worker?.terminate();
    for (const call of this.#calls.values()) {
      call.writing.then(() => call.sink?.end(false)).catch(() => {});
      call.reject(why);
    }
    this.#calls.clear();
    const files = this.#files;
    this.#ready = this.start().then(() => files.length && this.#send("detect", {}, { files }).catch(() => {}));
  }

  /**
   * @param {NamedBlob[]} files
   * @param {CallOptions} [options]
   * @returns {Promise<Found>}
   */
  async detect(files, options) {
    this.#files = [];
    const found = await this.call("detect", {}, { ...options, files });
    this.#files = files;
    return found;
  }

  /**
   * @param {string} op
   * @param {object} params
   * @param {CallOptions} options
   * @returns {Promise<any>} rejected with a Failure
   */
  async call(op, params = {}, options = {}) {
    const worker = this.#worker;
    await this.#ready;
    if (worker !== this.#worker || options.signal?.aborted) throw failure("cancelled", "cancelled");
    return this.#send(op, params, options);
  }

  /** @type {(op: string, params: object, options: CallOptions) => Promise<any>} */
  #send(op, params, options) {
    const { files = [], saveAs = "", signal, forceful } = options;
    const id = this.#nextId++;
    signal?.addEventListener("abort", () => {
      if (!this.#calls.has(id)) return;
      if (forceful) this.restart();
      else this.#worker?.postMessage({ type: "cancel", id });
    });
    return new Promise((resolve, reject) => {
      this.#calls.set(id, { ...options, resolve, reject, writing: Promise.resolve() });
      this.#worker?.postMessage({ type: "request", id, op, params: JSON.stringify(params), files, saveAs });
    });
  }

  /** @type {(message: any, started: (value?: unknown) => void, failed: (failure: Failure) => void) => void} */
  #receive(message, started, failed) {
    const call = this.#calls.get(message.id);
    const { result, error } = JSON.parse(message.reply ?? "{}");
    if (message.type === "ready") {
      [this.#parts, this.fastPaths, this.#running] = [message.parts, result ?? [], true];
      if (error) failed(error);
      else started();
    } else if (message.type === "crashed") {
      const why = message.outOfMemory
        ? failure("out-of-memory", "memory-ran-out")
        : failure("failed", "internal-error", message.cause);
      if (!this.#running) return failed(why);
      if (this.onCrash) this.onCrash(why);
      else this.restart(why);
    } else if (message.type === "progress") {
      call?.onProgress?.(message);
    } else if (message.type === "output" && call) {
      this.#output(call, message);
    } else if (call) {
      this.#calls.delete(message.id);
      if (error) call.reject(error);
      else call.resolve(result);
    }
  }

  /**
   * Passes steps to the sink in order. After one fails, the file is not kept.
   * @param {Call & {error?: {name: string, message: string}}} call
   * @param {{id: number, action: keyof Sink, path: string, chunk: Uint8Array<ArrayBuffer>, keep: boolean}} step
   */
  #output(call, { id, action, path, chunk, keep }) {
    const worker = this.#worker;
    call.writing = call.writing.then(async () => {
      try {
        if (action === "end") await call.sink?.end(keep && !call.error);
        else if (!call.error) await (action === "begin" ? call.sink?.begin(path) : call.sink?.write(chunk));
      } catch (error) {
        const { name, message } = /** @type {Error} */ (error);
        call.error ??= { name, message };
      }
      worker?.postMessage(
        { type: "written", id, error: call.error, buffer: chunk?.buffer },
        chunk ? [chunk.buffer] : [],
      );
    });
  }
}

export const core = new Core();

/**
 * For calls that only draw: a lock cuts them off, which is no fault.
 * @param {unknown} error
 */
export function unlessCancelled(error) {
  if (/** @type {Failure} */ (error).kind !== "cancelled") throw error;
}
