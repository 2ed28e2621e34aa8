// Runs the KDF kernel over a memory of its own.
import { batchRoom, hashBatch } from "./sha256-batch.js";

const PAGE = 65536;
const BLOCK = 1024;
const BLOCKS_BETWEEN_REPORTS = 1 << 17; // each wakes other threads, on cores that may be busy
const WORK_AREA = 4 * BLOCK; // as in wasm/kernels/argon2.go

/**
 * @typedef {(done: number, total: number) => void} Report
 * @typedef {{passes: number, lanes: number, laneLength: number, type: number, version: number}} Cost
 */

/** Its methods throw a RangeError where memory runs out. Call wipe after each. */
export class KdfKernel {
  #memory = new WebAssembly.Memory({ initial: 1 });
  #used = 0;
  /** @type {Record<string, any>} */
  #exports;

  /** @param {WebAssembly.Module} module */
  constructor(module) {
    this.#exports = new WebAssembly.Instance(module, { env: { memory: this.#memory } }).exports;
  }

  wipe() {
    new Uint8Array(this.#memory.buffer, 0, this.#used).fill(0);
    this.#used = 0;
  }

  /** @param {number} size */
  #claim(size) {
    const missing = WORK_AREA + size - this.#memory.buffer.byteLength;
    if (missing > 0) this.#memory.grow(Math.ceil(missing / PAGE));
    this.#used = WORK_AREA + size;
    return new Uint8Array(this.#memory.buffer, WORK_AREA, size);
  }

  /**
   * The first touch of memory costs as much as the KDF, and the wipe that follows does it now.
   * A short run has the engine optimise the kernel meanwhile.
   * @param {number} size
   */
  reserve(size) {
    this.argon2(new Uint8Array(2 * BLOCK), { passes: 8, lanes: 1, laneLength: 512, type: 2, version: 0x13 }, () => {});
    this.wipe();
    this.#claim(size);
  }

  /** @type {(firstBlocks: Uint8Array, cost: Cost) => Argon2Area} */
  startArgon2(firstBlocks, cost) {
    const bytes = this.#claim(cost.lanes * cost.laneLength * BLOCK);
    return new Argon2Area(bytes, firstBlocks, cost, this.#exports.argon2Segment);
  }

  /** @type {(firstBlocks: Uint8Array, cost: Cost, report: Report) => Uint8Array} */
  argon2(firstBlocks, cost, report) {
    const area = this.startArgon2(firstBlocks, cost);
    for (let step = 0; step < area.steps; step++) {
      for (const lane of area.lanes) {
        area.fill(step, lane);
        area.reportNowAndThen(step * cost.lanes + lane, area.steps * cost.lanes, report);
      }
    }
    return area.xorOfLastBlocks(area.lanes);
  }

  /** @type {(block: Uint8Array, n: number, report: Report) => Uint8Array} */
  scrypt(block, n, report) {
    const size = block.length;
    const area = this.#claim((n + 2) * size);
    const stretch = Math.min(n, 1 << 12);
    area.set(block);
    for (let done = 0; done < 2 * n; done += stretch) {
      if (done < n) this.#exports.scryptFill(WORK_AREA + done * size, size, stretch);
      else this.#exports.scryptMix(WORK_AREA, n, size, stretch);
      report(done + stretch, 2 * n);
    }
    return area.slice(n * size, (n + 1) * size);
  }

  /** @type {(batch: Uint8Array, sizes: import("./sha256-batch.js").BatchSizes, report: Report) => Uint8Array} */
  sha256Batch(batch, sizes, report) {
    const area = this.#claim(batchRoom(sizes));
    area.set(batch);
    return hashBatch(this.#exports, area, sizes, report);
  }
}

/** Argon2's memory. A step is a slice, counted through all the passes, and a segment is one lane's part of it. */
export class Argon2Area {
  #bytes;
  #cost;
  #fillSegment;

  /**
   * @param {Uint8Array} bytes
   * @param {Uint8Array} firstBlocks two for each lane
   * @param {Cost} cost
   * @param {(...args: number[]) => void} fillSegment
   */
  constructor(bytes, firstBlocks, cost, fillSegment) {
    this.#bytes = bytes;
    this.#cost = cost;
    this.#fillSegment = fillSegment;
    this.steps = 4 * cost.passes;
    this.lanes = Array.from({ length: cost.lanes }, (_, lane) => lane);
    this.segmentSize = (cost.laneLength * BLOCK) / 4;
    for (const lane of this.lanes) {
      this.segment(0, lane).set(firstBlocks.subarray(2 * lane * BLOCK, 2 * (lane + 1) * BLOCK));
    }
  }

  /** @type {(step: number, lane: number) => Uint8Array} */
  segment(step, lane) {
    const start = (4 * lane + (step % 4)) * this.segmentSize;
    return this.#bytes.subarray(start, start + this.segmentSize);
  }

  /** @type {(step: number, lane: number) => void} */
  fill(step, lane) {
    const { passes, lanes, laneLength, type, version } = this.#cost;
    this.#fillSegment(Math.floor(step / 4), step % 4, lane, passes, lanes, laneLength, type, version);
  }

  /**
   * Call after each of so many equal parts of the work.
   * @type {(part: number, parts: number, report: Report) => void}
   */
  reportNowAndThen(part, parts, report) {
    const blocksInPart = (this.#cost.passes * this.#bytes.length) / BLOCK / parts;
    if (part % Math.ceil(BLOCKS_BETWEEN_REPORTS / blocksInPart) === 0) report(part + 1, parts);
  }

  /** @param {number[]} lanes */
  xorOfLastBlocks(lanes) {
    return xorOf(lanes.map((lane) => this.segment(3, lane).subarray(-BLOCK)));
  }
}

/** @param {Uint8Array[]} blocks */
export function xorOf(blocks) {
  const sum = new Uint8Array(BLOCK);
  for (const block of blocks) {
    for (let i = 0; i < BLOCK; i++) sum[i] ^= block[i];
  }
  return sum;
}
