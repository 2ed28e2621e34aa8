// The page's line to the core, which runs in a worker.
import { launch } from "./launch.js";
import { measure } from "./measure.js";

/**
 * @typedef {object} CallOptions
 * @property {NamedBlob[]} [files]
 * @property {Sink} [sink]
 * @property {string} [saveAs] names the sink in messages
 * @property {(progress: Progress) => void} [onProgress]
 * @property {AbortSignal} [signal]
 * @property {boolean} [forceful] cancel by ending the worker, for work that cannot be asked to stop
 * @typedef {CallOptions & {resolve: (result: any) => void, reject: (failure: Failure) => void, writing: Promise<unknown>, wasDropped?: boolean}} Call
 */

/** @type {(kind: string, code: string, ...args: string[]) => Failure} */
const failure = (kind, code, ...args) => ({ kind, code, args });
const CANCELLED = failure("cancelled", "cancelled");
/** @type {Offer} */
const CHOOSE_AGAIN = {
  remedy: "chooseAgain",
  effort: { nearMisses: false, salvage: false },
  takes: { unit: "", count: 0 },
};
const NEED_NO_VAULT = ["detect", "look", "typedCodes", "judgePassphrase", "lockFiles", "checkLocked"];

class Core {
  /** @type {string[]} the primitives that have passed their test on a fast path */
  fastPaths = [];
  /** @type {((failure: Failure) => void) | undefined} */
  onCrash;
  /** @type {(failure: Failure) => void} */
  onFailedStart = () => {};
  /** @type {import("./core-worker.js").CoreWorker | undefined} none while it starts */
  #worker;
  /** @type {Promise<void>} */
  #ready = Promise.resolve();
  /** @type {Promise<void> | undefined} */
  #finishedStart;
  /** @type {Map<number, Call>} */
  #calls = new Map();
  #nextId = 0;
  /** @type {{files: NamedBlob[], found: Found} | undefined} */
  #detected;
  /** @type {Failure | undefined} why a new worker did not find the vaults that are on screen */
  #stale;

  start() {
    const ready = this.#start();
    ready.then(() => (this.#finishedStart = ready));
    this.#ready = ready;
  }

  async #start() {
    const launched = await launch().catch(this.onFailedStart);
    if (!launched) return;
    this.#worker = launched.worker;
    this.#worker.onMessage = (message) => this.#receive(message);
    this.fastPaths = launched.fastPaths;
    if (this.#detected) await this.#detectAgain(this.#detected);
  }

  /** @param {{files: NamedBlob[], found: Found}} before */
  async #detectAgain({ files, found }) {
    try {
      const now = await this.#send("detect", {}, { files });
      this.#stale = changeBetween(found, now);
    } catch (error) {
      this.#stale = /** @type {Failure} */ (error);
    }
    // The core is not asked again while it is stale, so it cannot make this offer itself.
    if (this.#stale?.code === "choose-again") this.#stale.offers = [CHOOSE_AGAIN];
  }

  /**
   * Ends the worker, and every key and secret with it. A new one gets the same encrypted files.
   * @param {Failure} why what the calls under way fail with
   */
  restart(why = CANCELLED) {
    if (!this.#worker) return; // one that is still starting knows no secret
    this.#worker.end();
    this.#worker = undefined;
    for (const call of this.#calls.values()) {
      call.writing.then(async () => call.sink?.end(false)).catch(() => {});
      call.reject(why);
    }
    this.#calls.clear();
    this.start();
  }

  /**
   * @param {NamedBlob[]} files
   * @param {CallOptions} [options]
   * @returns {Promise<Found>}
   */
  async detect(files, options) {
    this.#detected = undefined;
    await measure(files, options ?? {});
    const found = await this.call("detect", {}, { ...options, files });
    this.#detected = { files, found };
    this.#stale = undefined;
    return found;
  }

  /** @type {(files: NamedBlob[], addition: Requests["look"]["params"], options: CallOptions) => Promise<Prospect>} */
  async look(files, addition, options) {
    await measure(files, options);
    return this.call("look", addition, { ...options, files });
  }

  /**
   * When a vault's file, or the archive that holds it, was last changed.
   * @param {VaultInfo} vault
   */
  modified({ source }) {
    const holder = this.#detected?.files.find(({ name }) => `${source}/`.startsWith(`${name}/`))?.blob;
    return holder instanceof File ? new Date(holder.lastModified) : undefined;
  }

  /** The names of the files that the user chose. */
  fileNames() {
    return this.#detected?.files.map(({ name }) => name) ?? [];
  }

  /**
   * @template {keyof Requests} Op
   * @param {Op} op
   * @param {Requests[Op]["params"]} params
   * @param {CallOptions} options
   * @returns {Promise<Requests[Op]["reply"]>} rejected with a Failure
   */
  async call(op, params, options = {}) {
    const ready = this.#ready;
    // Once the core is ready, a request leaves at once, so that it works while the caller draws.
    if (ready !== this.#finishedStart) await ready;
    if (ready !== this.#ready || !this.#worker || options.signal?.aborted) throw CANCELLED;
    if (this.#stale && !NEED_NO_VAULT.includes(op)) throw this.#stale;
    return this.#send(op, params, options);
  }

  /** @type {Core["call"]} */
  #send(op, params, options = {}) {
    const { saveAs = "", signal, forceful } = options;
    const id = this.#nextId++;
    signal?.addEventListener("abort", () => {
      if (!this.#calls.has(id)) return;
      if (forceful) this.restart();
      else this.#worker?.post({ type: "cancel", id });
    });
    return new Promise((resolve, reject) => {
      const files = this.#worker?.lend(options.files ?? []);
      this.#calls.set(id, { ...options, resolve, reject, writing: Promise.resolve() });
      this.#worker?.post({ type: "request", id, op, params: JSON.stringify(params), files, saveAs });
    });
  }

  /** @param {any} message */
  #receive(message) {
    const call = this.#calls.get(message.id);
    if (message.type === "crashed") {
      this.#crashed(message);
    } else if (message.type === "progress") {
      call?.onProgress?.(message);
    } else if (message.type === "output" && call) {
      this.#output(call, message);
    } else if (call) {
      const { result, error } = JSON.parse(message.reply);
      this.#calls.delete(message.id);
      if (call.wasDropped) call.reject(CANCELLED);
      else if (error) call.reject(error);
      else call.resolve(result);
    }
  }

  /** @param {{outOfMemory: boolean, cause: string}} crash */
  #crashed({ outOfMemory, cause }) {
    const why = outOfMemory ? failure("out-of-memory", "memory-ran-out") : failure("failed", "internal-error", cause);
    if (this.onCrash) this.onCrash(why);
    else this.restart(why);
  }

  /**
   * Passes steps to the sink in order. After one fails, the file is not kept.
   * Nor is it once the user has cancelled, which a busy worker may not have heard yet.
   * @param {Call & {error?: {name: string, message: string}}} call
   * @param {{id: number, action: keyof Sink, path: string, chunk: Uint8Array<ArrayBuffer>, keep: boolean}} step
   */
  #output(call, { id, action, path, chunk, keep }) {
    const worker = this.#worker;
    call.writing = call.writing.then(async () => {
      let savedAs;
      if (call.signal?.aborted) {
        call.wasDropped = true;
        call.error ??= { name: "AbortError", message: "cancelled" };
      }
      try {
        if (action === "end") savedAs = await call.sink?.end(keep && !call.error);
        else if (!call.error) await (action === "begin" ? call.sink?.begin(path) : call.sink?.write(chunk));
      } catch (error) {
        const { name, message } = /** @type {Error} */ (error);
        call.error ??= { name, message };
      }
      const answer = { type: "written", id, error: call.error, savedAs, buffer: chunk?.buffer };
      worker?.post(answer, chunk ? [chunk.buffer] : []);
      if (action === "end") call.error = undefined;
    });
  }
}

export const core = new Core();

/**
 * The page names a vault by its place in the list, so the list must be the same.
 * @param {Found} before
 * @param {Found} now
 * @returns {Failure | undefined}
 */
function changeBetween(before, now) {
  const count = Math.max(before.vaults.length, now.vaults.length);
  for (let i = 0; i < count; i++) {
    const [was, is] = [before.vaults[i], now.vaults[i]];
    if (JSON.stringify(was) === JSON.stringify(is)) continue;
    return failure("failed", "choose-again", (was ?? is).name);
  }
}

/**
 * Use this on calls that only draw or help. It is no fault if a lock cuts them off.
 * A file that has changed is reported later, when the user tries to unlock it.
 * @param {unknown} error
 */
export function ignoreIfOutdated(error) {
  const { kind, code } = /** @type {Failure} */ (error);
  if (kind !== "cancelled" && code !== "choose-again") throw error;
}
