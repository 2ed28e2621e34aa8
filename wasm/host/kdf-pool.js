// Runs key derivations in helper threads: several at once for near misses, or one on
// several cores, and in memory that can be given back, which the core's own cannot.
import { aesChain } from "./aes-chain.js";
import { serveKdf } from "./kdf-kernel.js";
import { fillTogether, shareSize, sharesIn, teamSize } from "./lanes.js";

/**
 * @typedef {import("./kdf-kernel.js").Job} Job
 * @typedef {import("./kdf-kernel.js").Report} Report
 * @typedef {import("./kdf-kernel.js").Answer} Answer
 * @typedef {object} Thread
 * @property {(message: any, transfer: ArrayBuffer[]) => void} post
 * @property {(onMessage: (message: any) => void, onBroken: () => void) => void} listen
 * @property {() => void} stop
 */

// A helper reports many times a second. One that is silent for this long is taken for lost.
const PATIENCE_MS = 20_000;
const FEWEST_ROUNDS_FOR_A_HELPER = 1 << 18;

const quietly = () => {};

/** @type {(thread: Thread, message: object, report: Report) => Promise<Answer>} */
function ask(thread, message, report) {
  /** @type {ReturnType<typeof setTimeout>} */
  let watchdog;
  return new Promise((resolve, reject) => {
    const lost = () => reject(new Error("A helper thread does not answer"));
    const wait = () => {
      clearTimeout(watchdog);
      watchdog = setTimeout(lost, PATIENCE_MS);
    };
    thread.listen(({ result, shares, error, done, total }) => {
      wait();
      if (result || shares) resolve({ result, shares });
      else if (error) reject(error);
      else report(done, total);
    }, lost);
    wait();
    thread.post(message, sharesIn(message));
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
  #hasTeamFailed = false;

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
    // The core's self-test needs a helper, which can start while Go does.
    this.#reserving = this.#run({ kind: "wipe" }, quietly).catch(quietly);
  }

  /**
   * Readies size bytes, or with 0 gives all memory back. A failure shows when the memory is needed.
   * @param {number} size
   * @param {number} lanes
   */
  reserve(size, lanes) {
    this.#reserving = this.#reserving.then(async () => {
      if (size === 0) return this.#release();
      const team = this.#teamSize(size, lanes);
      /** @type {Job} */
      const job = { kind: "reserve", size, team, shareSize: shareSize(size, lanes, team) };
      await Promise.allSettled(Array.from({ length: team }, () => this.#run(job, quietly)));
    });
  }

  #release() {
    for (const thread of this.#idle.splice(0)) thread.stop();
  }

  /** @type {(size: number, lanes: number) => number} */
  #teamSize(size, lanes) {
    return this.#inline || this.#hasTeamFailed || this.#busy.size > 0 ? 1 : teamSize(size, lanes, this.workers);
  }

  /** @type {(out: number, outLength: number, first: number, firstLength: number, ...rest: [number, number, number, number, number, boolean, Report]) => Promise<void>} */
  argon2 = async (out, outLength, first, firstLength, passes, lanes, laneLength, type, version, isAlone, report) => {
    await this.#reserving;
    const input = this.memory.copy(first, firstLength);
    const cost = { passes, lanes, laneLength, type, version };
    const team = isAlone ? this.#teamSize(lanes * laneLength * 1024, lanes) : 1;
    const together = team > 1 ? await this.#runTogether(team, input, cost, report) : undefined;
    const last = together ?? (await this.#run({ kind: "argon2", input, ...cost }, report));
    this.memory.fill(out, outLength, last);
    input.fill(0);
    last.fill(0);
  };

  /**
   * Gives nothing if a member fails, as it does where there is no room for its copy. All are then ended.
   * @type {(team: number, input: Uint8Array, cost: import("./kdf-kernel.js").Cost, report: Report) => Promise<Uint8Array | undefined>}
   */
  async #runTogether(team, input, cost, report) {
    const threads = Array.from({ length: team }, () => this.#take());
    const sound = new Set(threads);
    const members = threads.map((thread) => (/** @type {Job} */ job) => {
      const answer = ask(thread, { module: this.module, job }, quietly);
      answer.catch(() => sound.delete(thread));
      return answer;
    });
    try {
      if (this.#inline) throw new Error("No helper can be had");
      const last = await fillTogether(members, input, cost, report);
      this.#idle.push(...threads);
      return last;
    } catch {
      this.#hasTeamFailed = true;
      await Promise.allSettled(members.map((tell, i) => sound.has(threads[i]) && tell({ kind: "wipe" })));
      for (const thread of threads) thread.stop();
    } finally {
      for (const thread of threads) this.#busy.delete(thread);
    }
  }

  /**
   * Chromium runs one worker's WebCrypto calls one after the other, so each long chain gets a helper.
   * @type {typeof aesChain}
   */
  aesChain = (input, key, rounds) => {
    if (rounds < FEWEST_ROUNDS_FOR_A_HELPER || this.workers < 2) return aesChain(input, key, rounds);
    return this.#run({ kind: "aes", input, key, rounds }, quietly);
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
    const thread = this.#take();
    try {
      const { result } = await ask(thread, { module: this.module, job }, report);
      this.#idle.push(thread);
      return /** @type {Uint8Array} */ (result);
    } catch (error) {
      thread.stop();
      if (/** @type {Error} */ (error).name === "RangeError" || this.#inline) throw error;
      this.#inline = true;
      return this.#run(job, report);
    } finally {
      this.#busy.delete(thread);
    }
  }

  #take() {
    const thread = this.#idle.pop() ?? this.#start();
    this.#busy.add(thread);
    return thread;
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
