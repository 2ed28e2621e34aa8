// Runs the KDF kernel over a memory of its own, which holds nothing once a job is done.

const PAGE = 65536;
const BLOCK = 1024;
const WORK_AREA = 4 * BLOCK; // as in wasm/kernels/argon2.go

/**
 * @typedef {(done: number, total: number) => void} Report
 * @typedef {{kind: "reserve", size: number}} ReserveJob
 * @typedef {{kind: "argon2", input: Uint8Array, passes: number, lanes: number, laneLength: number, type: number, version: number}} Argon2Job
 * @typedef {{kind: "scrypt", input: Uint8Array, n: number}} ScryptJob
 * @typedef {ReserveJob | Argon2Job | ScryptJob} Job
 */

export class KdfKernel {
  /** @param {WebAssembly.Module} module */
  constructor(module) {
    this.memory = new WebAssembly.Memory({ initial: 1 });
    /** @type {Record<string, any>} */
    this.exports = new WebAssembly.Instance(module, { env: { memory: this.memory } }).exports;
    this.used = 0;
  }

  /**
   * Throws a RangeError where memory runs out. Call wipe afterwards.
   * @param {Job} job
   * @param {Report} report
   * @returns {Uint8Array}
   */
  run(job, report) {
    if (job.kind === "reserve") return this.reserve(job.size);
    try {
      return job.kind === "argon2" ? this.argon2(job, report) : this.scrypt(job, report);
    } finally {
      job.input.fill(0);
    }
  }

  wipe() {
    new Uint8Array(this.memory.buffer, 0, this.used).fill(0);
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
   * @param {number} size
   */
  reserve(size) {
    const input = new Uint8Array(2 * BLOCK);
    this.argon2({ kind: "argon2", input, passes: 8, lanes: 1, laneLength: 512, type: 2, version: 0x13 }, () => {});
    this.wipe();
    this.claim(size);
    return new Uint8Array();
  }

  /**
   * @param {Argon2Job} job
   * @param {Report} report
   */
  argon2({ input, passes, lanes, laneLength, type, version }, report) {
    const laneSize = laneLength * BLOCK;
    const area = this.claim(lanes * laneSize);
    for (let lane = 0; lane < lanes; lane++) {
      area.set(input.subarray(2 * lane * BLOCK, 2 * (lane + 1) * BLOCK), lane * laneSize);
    }
    const segments = 4 * passes * lanes;
    const betweenReports = Math.ceil((1 << 17) / laneLength);
    for (let i = 0; i < segments; i++) {
      const step = Math.floor(i / lanes);
      this.exports.argon2Segment(step >>> 2, step & 3, i % lanes, passes, lanes, laneLength, type, version);
      if ((i + 1) % betweenReports === 0) report(i + 1, segments);
    }
    const last = new Uint8Array(BLOCK);
    for (let end = laneSize; end <= area.length; end += laneSize) {
      for (let i = 0; i < BLOCK; i++) last[i] ^= area[end - BLOCK + i];
    }
    return last;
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

/**
 * Returns a helper thread's message handler.
 * @param {(message: object) => void} post
 * @returns {(message: {module: WebAssembly.Module, job: Job}) => void}
 */
export function serveKdf(post) {
  /** @type {KdfKernel | undefined} */
  let kernel;
  return ({ module, job }) => {
    try {
      kernel ??= new KdfKernel(module);
      post({ result: kernel.run(job, (done, total) => post({ done, total })) });
    } catch (error) {
      const { name, message } = /** @type {Error} */ (error);
      post({ error: { name, message } });
    }
    kernel?.wipe();
  };
}
