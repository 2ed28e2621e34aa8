// Runs the KDF kernel over a memory of its own, which holds nothing once a derivation is done.
import { aesChain } from "./aes-chain.js";
import { shareSize, sharesIn } from "./lanes.js";

const PAGE = 65536;
const BLOCK = 1024;
const WORK_AREA = 4 * BLOCK; // as in wasm/kernels/argon2.go

/**
 * @typedef {(done: number, total: number) => void} Report
 * @typedef {{passes: number, lanes: number, laneLength: number, type: number, version: number}} Cost
 * @typedef {{kind: "reserve", size: number, shareSize: number, team: number}} ReserveJob
 * @typedef {{kind: "argon2", input: Uint8Array} & Cost} Argon2Job
 * @typedef {{kind: "slice", input?: Uint8Array, step: number, team: number, member: number, shares: Uint8Array[]} & Cost} SliceJob
 * @typedef {{kind: "scrypt", input: Uint8Array, n: number}} ScryptJob
 * @typedef {{kind: "aes", input: Uint8Array, key: Uint8Array, rounds: number}} AesJob
 * @typedef {ReserveJob | Argon2Job | SliceJob | ScryptJob | AesJob | {kind: "wipe"}} Job
 * @typedef {{result?: Uint8Array, shares?: Uint8Array[]}} Answer It has shares while more slices are to come.
 */

export class KdfKernel {
  /** @param {WebAssembly.Module} module */
  constructor(module) {
    this.memory = new WebAssembly.Memory({ initial: 1 });
    /** @type {Record<string, any>} */
    this.exports = new WebAssembly.Instance(module, { env: { memory: this.memory } }).exports;
    this.used = 0;
    /** @type {Uint8Array[]} the buffers in which a team's members pass their segments on */
    this.shares = [];
  }

  /**
   * Throws a RangeError where memory runs out. Call wipe afterwards.
   * @param {Exclude<Job, AesJob>} job
   * @param {Report} report
   * @returns {Answer}
   */
  run(job, report) {
    if (job.kind === "reserve") this.reserve(job);
    if (job.kind === "reserve" || job.kind === "wipe") return { result: new Uint8Array() };
    try {
      if (job.kind === "slice") return this.argon2Slice(job);
      return { result: job.kind === "argon2" ? this.argon2(job, report) : this.scrypt(job, report) };
    } finally {
      job.input?.fill(0);
    }
  }

  wipe() {
    new Uint8Array(this.memory.buffer, 0, this.used).fill(0);
    for (const share of this.shares) share.fill(0);
    this.used = 0;
  }

  /** @param {number} size */
  claim(size) {
    const missing = WORK_AREA + size - this.memory.buffer.byteLength;
    if (missing > 0) this.memory.grow(Math.ceil(missing / PAGE));
    this.used = WORK_AREA + size;
    return new Uint8Array(this.memory.buffer, WORK_AREA, size);
  }

  /**
   * The first touch of memory costs as much as the KDF, and the wipe that follows does it now.
   * A short run has the engine optimise the kernel meanwhile.
   * @param {ReserveJob} job
   */
  reserve({ size, shareSize, team }) {
    const input = new Uint8Array(2 * BLOCK);
    this.argon2({ kind: "argon2", input, passes: 8, lanes: 1, laneLength: 512, type: 2, version: 0x13 }, () => {});
    this.wipe();
    this.claim(size);
    this.readyShares(shareSize, team);
  }

  /** @type {(size: number, team: number) => void} */
  readyShares(size, team) {
    if (this.shares.length === team - 1 && this.shares.every((share) => share.length === size)) return;
    this.shares = Array.from({ length: team - 1 }, () => new Uint8Array(size));
  }

  /**
   * @param {Argon2Job} job
   * @param {Report} report
   */
  argon2({ input, passes, lanes, laneLength, type, version }, report) {
    const laneSize = laneLength * BLOCK;
    const area = this.claim(lanes * laneSize);
    startLanes(area, input, laneSize);
    const segments = 4 * passes * lanes;
    const betweenReports = Math.ceil((1 << 17) / laneLength);
    for (let i = 0; i < segments; i++) {
      const step = Math.floor(i / lanes);
      this.exports.argon2Segment(step >>> 2, step & 3, i % lanes, passes, lanes, laneLength, type, version);
      if ((i + 1) % betweenReports === 0) report(i + 1, segments);
    }
    return xorOfLastBlocks(area, upTo(lanes), laneSize);
  }

  /**
   * Takes in what the others filled in the step before, and fills this member's lanes: see lanes.js.
   * @param {SliceJob} job
   * @returns {Answer}
   */
  argon2Slice({ input, shares, step, team, member, passes, lanes, laneLength, type, version }) {
    const laneSize = laneLength * BLOCK;
    const segmentSize = laneSize / 4;
    if (!input) this.shares = shares;
    const area = this.claim(lanes * laneSize);
    const lanesOf = (/** @type {number} */ owner) => upTo(lanes).filter((lane) => lane % team === owner);
    const startOf = (/** @type {number} */ lane, /** @type {number} */ at) => lane * laneSize + (at % 4) * segmentSize;

    if (input) {
      startLanes(area, input, laneSize);
      this.readyShares(shareSize(area.length, lanes, team), team);
    }
    for (const [i, share] of shares.entries()) {
      for (const [nth, lane] of lanesOf(i < member ? i : i + 1).entries()) {
        area.set(share.subarray(nth * segmentSize, (nth + 1) * segmentSize), startOf(lane, step - 1));
      }
    }
    const isLast = step === 4 * passes - 1;
    for (const [nth, lane] of lanesOf(member).entries()) {
      this.exports.argon2Segment(step >>> 2, step & 3, lane, passes, lanes, laneLength, type, version);
      const segment = area.subarray(startOf(lane, step), startOf(lane, step) + segmentSize);
      for (const share of isLast ? [] : this.shares) share.set(segment, nth * segmentSize);
    }
    return isLast ? { result: xorOfLastBlocks(area, lanesOf(member), laneSize) } : { shares: this.shares.splice(0) };
  }

  /**
   * @param {ScryptJob} job
   * @param {Report} report
   */
  scrypt({ input, n }, report) {
    const size = input.length;
    const area = this.claim((n + 2) * size);
    const stretch = Math.min(n, 1 << 12);
    area.set(input);
    for (let done = 0; done < 2 * n; done += stretch) {
      if (done < n) this.exports.scryptFill(WORK_AREA + done * size, size, stretch);
      else this.exports.scryptMix(WORK_AREA, n, size, stretch);
      report(done + stretch, 2 * n);
    }
    return area.slice(n * size, (n + 1) * size);
  }
}

const upTo = (/** @type {number} */ length) => Array.from({ length }, (_, i) => i);

/** @type {(area: Uint8Array, firstBlocks: Uint8Array, laneSize: number) => void} */
function startLanes(area, firstBlocks, laneSize) {
  for (let lane = 0; lane * laneSize < area.length; lane++) {
    area.set(firstBlocks.subarray(2 * lane * BLOCK, 2 * (lane + 1) * BLOCK), lane * laneSize);
  }
}

/** @type {(area: Uint8Array, lanes: number[], laneSize: number) => Uint8Array} */
function xorOfLastBlocks(area, lanes, laneSize) {
  const last = new Uint8Array(BLOCK);
  for (const lane of lanes) {
    const start = (lane + 1) * laneSize - BLOCK;
    for (let i = 0; i < BLOCK; i++) last[i] ^= area[start + i];
  }
  return last;
}

/**
 * Returns a helper thread's message handler.
 * @param {(message: object, transfer?: ArrayBuffer[]) => void} post
 * @returns {(message: {module: WebAssembly.Module, job: Job}) => Promise<void>}
 */
export function serveKdf(post) {
  /** @type {KdfKernel | undefined} */
  let kernel;
  return async ({ module, job }) => {
    try {
      if (job.kind === "aes") return post({ result: await aesChain(job.input, job.key, job.rounds) });
      kernel ??= new KdfKernel(module);
      const answer = kernel.run(job, (done, total) => post({ done, total }));
      post(answer, sharesIn(answer));
      if (answer.shares) return;
    } catch (error) {
      const { name, message } = /** @type {Error} */ (error);
      post({ error: { name, message } });
    }
    kernel?.wipe();
  };
}
