// Runs key derivations in helper threads: several at once for near misses, or one on
// several cores, and in memory that can be given back, which the core's own cannot.
// The search for a repair has its hashing done here too.
import { aesChain } from "./aes-chain.js";
import { serveKdf } from "./helper.js";
import { xorOf } from "./kdf-kernel.js";
import { shareSize, teamSize } from "./lanes.js";

/**
 * @typedef {import("./helper.js").Job} Job
 * @typedef {import("./helper.js").ReserveJob} ReserveJob
 * @typedef {import("./kdf-kernel.js").Cost} Cost
 * @typedef {import("./kdf-kernel.js").Report} Report
 * @typedef {object} Thread
 * @property {number} id by which other helpers send to it
 * @property {(message: any) => void} post
 * @property {(onMessage: (message: any) => void, onBroken: () => void) => void} listen
 * @property {() => void} stop
 */

// A helper reports many times a second. One that is silent for this long is taken for lost.
const PATIENCE_MS = 20_000;
const PATIENCE_WITH_A_BROKEN_TEAM_MS = 2000;
const FEWEST_ROUNDS_FOR_A_HELPER = 1 << 18;

const quietly = () => {};

/** @type {WeakMap<Thread, ReturnType<typeof setTimeout>>} */
const watchdogs = new WeakMap();

/** @type {(thread: Thread, message: object, report: Report, patience?: number) => Promise<Uint8Array>} */
function ask(thread, message, report, patience = PATIENCE_MS) {
  return new Promise((resolve, reject) => {
    const lost = () => reject(new Error("A helper thread does not answer"));
    const wait = () => {
      clearTimeout(watchdogs.get(thread));
      watchdogs.set(thread, setTimeout(lost, patience));
    };
    thread.listen(({ result, error, done, total }) => {
      wait();
      if (result) resolve(result);
      else if (error) reject(error);
      else report(done, total);
    }, lost);
    wait();
    thread.post(message);
  }).finally(() => clearTimeout(watchdogs.get(thread)));
}

/** @type {(size: number, lanes: number, team: number) => ReserveJob} */
function reserveJob(size, lanes, team) {
  return { kind: "reserve", size, team, shareSize: shareSize(size, lanes, team) };
}

export class KdfPool {
  /** @type {Thread[]} */
  #idle = [];
  /** @type {Set<Thread>} A worker that nothing refers to may be collected while its answer is on the way. */
  #busy = new Set();
  /** @type {Promise<unknown>} */
  #reserving = Promise.resolve();
  /** @type {WeakMap<Thread, string>} what each helper last reserved */
  #reserved = new WeakMap();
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
   * Readies the helpers for a derivation. A failure shows when they are needed.
   * @param {number} size 0 for one that needs no memory
   * @param {number} lanes
   */
  reserve(size, lanes) {
    this.#reserving = this.#reserving.then(async () => {
      const team = size > 0 ? this.#teamSize(size, lanes) : Math.min(lanes, this.workers);
      /** @type {Job} */
      const job = size > 0 ? reserveJob(size, lanes, team) : { kind: "wipe" };
      await Promise.allSettled(Array.from({ length: team }, () => this.#run(job, quietly)));
    });
  }

  /** Gives all memory back. */
  release() {
    this.#reserving = this.#reserving.then(() => {
      for (const thread of this.#idle.splice(0)) thread.stop();
    });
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
   * Gives nothing if a member fails. All are then wiped and ended.
   * @type {(size: number, input: Uint8Array, cost: Cost, report: Report) => Promise<Uint8Array | undefined>}
   */
  async #runTogether(size, input, cost, report) {
    const threads = Array.from({ length: size }, () => this.#take());
    const team = threads.map(({ id }) => id);
    const reservation = reserveJob(cost.lanes * cost.laneLength * 1024, cost.lanes, size);
    const isReady = (/** @type {Thread} */ thread) => this.#reserved.get(thread) === JSON.stringify(reservation);
    const fill = (/** @type {Thread} */ thread, /** @type {number} */ member) =>
      this.#ask(thread, { kind: "lanes", input, member, team, ...cost }, member === 0 ? report : quietly);
    try {
      if (this.#inline) throw new Error("No helper can be had");
      // No member gets a secret until all have their memory.
      await Promise.all(threads.map((thread) => isReady(thread) || this.#ask(thread, reservation, quietly)));
      const parts = await Promise.all(threads.map(fill));
      const last = xorOf(parts);
      for (const part of parts) part.fill(0);
      this.#idle.push(...threads);
      return last;
    } catch {
      this.#hasTeamFailed = true;
      await Promise.allSettled(threads.map((thread) => this.#dismiss(thread)));
    } finally {
      for (const thread of threads) this.#busy.delete(thread);
    }
  }

  /**
   * A helper answers before it wipes, so only a second answer shows that it has.
   * @param {Thread} thread
   */
  async #dismiss(thread) {
    const wipe = () =>
      ask(thread, { module: this.module, job: { kind: "wipe" } }, quietly, PATIENCE_WITH_A_BROKEN_TEAM_MS);
    await wipe()
      .then(wipe)
      .finally(() => thread.stop());
  }

  /**
   * Chromium runs one worker's WebCrypto calls one after the other, so each long chain gets a helper.
   * @type {typeof aesChain}
   */
  aesChain = async (input, key, rounds, report) => {
    if (rounds < FEWEST_ROUNDS_FOR_A_HELPER || this.workers < 2) return aesChain(input, key, rounds, report);
    await this.#reserving;
    return this.#run({ kind: "aes", input, key, rounds }, report);
  };

  /** @type {(block: number, length: number, n: number, report: Report) => Promise<void>} */
  scrypt = async (block, length, n, report) => {
    await this.#reserving;
    const input = this.memory.copy(block, length);
    const mixed = await this.#run({ kind: "scrypt", input, n }, report);
    this.memory.fill(block, length, mixed);
    input.fill(0);
    mixed.fill(0);
  };

  /** @type {(out: number, outLength: number, batch: number, length: number, ...sizes: number[]) => Promise<void>} */
  sha256Batch = async (out, outLength, batch, length, before, after, middle, count) => {
    await this.#reserving;
    const input = this.memory.copy(batch, length);
    const digests = await this.#run({ kind: "sha256", input, before, after, middle, count }, quietly);
    this.memory.fill(out, outLength, digests);
    input.fill(0);
    digests.fill(0);
  };

  /**
   * @param {Job} job
   * @param {Report} report
   * @returns {Promise<Uint8Array>}
   */
  async #run(job, report) {
    const thread = this.#take();
    try {
      const result = await this.#ask(thread, job, report);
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

  /** @type {(thread: Thread, job: Job, report: Report) => Promise<Uint8Array>} */
  async #ask(thread, job, report) {
    const result = await ask(thread, { module: this.module, job }, report);
    if (job.kind === "reserve") this.#reserved.set(thread, JSON.stringify(job));
    return result;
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
    return {
      id: 0,
      post: serveKdf((message) => deliver(structuredClone(message))),
      listen: (onMessage) => (deliver = onMessage),
      stop() {},
    };
  }
}
