// Runs key derivations in helper threads: several at once for near misses, and
// in memory that can be given back, which the core's own cannot.
import { serveKdf } from "./kdf-kernel.js";

/**
 * @typedef {import("./kdf-kernel.js").Job} Job
 * @typedef {import("./kdf-kernel.js").Report} Report
 * @typedef {object} Thread
 * @property {(message: any) => void} post
 * @property {(onMessage: (message: any) => void, onBroken: () => void) => void} listen
 * @property {() => void} stop
 */

// A helper reports many times a second. One that is silent for this long is taken for lost.
const PATIENCE_MS = 20_000;

/** @type {(thread: Thread, message: object, report: Report) => Promise<Uint8Array>} */
function ask(thread, message, report) {
  /** @type {ReturnType<typeof setTimeout>} */
  let watchdog;
  return new Promise((resolve, reject) => {
    const lost = () => reject(new Error("A helper thread does not answer"));
    const wait = () => {
      clearTimeout(watchdog);
      watchdog = setTimeout(lost, PATIENCE_MS);
    };
    thread.listen(({ result, error, done, total }) => {
      wait();
      if (result) resolve(result);
      else if (error) reject(error);
      else report(done, total);
    }, lost);
    wait();
    thread.post(message);
  }).finally(() => clearTimeout(watchdog));
}

export class KdfPool {
  /** @type {Thread[]} */
  #idle = [];
  /** @type {Set<Thread>} A worker that nothing refers to may be collected while its answer is on the way. */
  #busy = new Set();
  /** @type {Promise<unknown>} */
  #reserving = Promise.resolve();
  #inline = false;

  /**
   * @param {WebAssembly.Module} module
   * @param {import("./memory.js").CoreMemory} memory
   * @param {number} workers
   * @param {() => Thread} spawn
   */
  constructor(module, memory, workers, spawn) {
    this.module = module;
    this.memory = memory;
    this.workers = workers;
    this.spawn = spawn;
  }

  /**
   * Readies size bytes, or with 0 gives all memory back. A failure shows when the memory is needed.
   * @param {number} size
   */
  reserve(size) {
    this.#reserving = this.#reserving.then(async () => {
      if (size > 0) await this.#run({ kind: "reserve", size }, () => {}).catch(() => {});
      else for (const thread of this.#idle.splice(0)) thread.stop();
    });
  }

  /** @type {(out: number, outLength: number, first: number, firstLength: number, ...rest: [number, number, number, number, number, Report]) => Promise<void>} */
  argon2 = async (out, outLength, first, firstLength, passes, lanes, laneLength, type, version, report) => {
    await this.#reserving;
    const input = this.memory.copy(first, firstLength);
    const last = await this.#run({ kind: "argon2", input, passes, lanes, laneLength, type, version }, report);
    this.memory.fill(out, outLength, last);
  };

  /** @type {(block: number, length: number, n: number, report: Report) => Promise<void>} */
  scrypt = async (block, length, n, report) => {
    await this.#reserving;
    const mixed = await this.#run({ kind: "scrypt", input: this.memory.copy(block, length), n }, report);
    this.memory.fill(block, length, mixed);
  };

  /**
   * @param {Job} job
   * @param {Report} report
   * @returns {Promise<Uint8Array>}
   */
  async #run(job, report) {
    const thread = this.#idle.pop() ?? this.#start();
    this.#busy.add(thread);
    try {
      const result = await ask(thread, { module: this.module, job }, report);
      this.#idle.push(thread);
      return result;
    } catch (error) {
      thread.stop();
      if (/** @type {Error} */ (error).name === "RangeError" || this.#inline) throw error;
      this.#inline = true;
      return this.#run(job, report);
    } finally {
      this.#busy.delete(thread);
    }
  }

  /** @returns {Thread} */
  #start() {
    try {
      if (!this.#inline) return this.spawn();
    } catch {
      this.#inline = true;
    }
    // Where no helper can be had, the kernel runs in this thread.
    /** @type {(message: any) => void} */
    let deliver = () => {};
    return { post: serveKdf((message) => deliver(message)), listen: (onMessage) => (deliver = onMessage), stop() {} };
  }
}
