// Hashes messages that differ only in their middles, four at a time, for the search for a repair.
// WebCrypto would hash their common start anew for each.

const BLOCK = 64;
const DIGEST = 32;
const LANES = 4;
const STATE = LANES * DIGEST;
const BYTES_BETWEEN_REPORTS = 1 << 28;

/**
 * The sizes in an SHA256Batch of internal/crypt. Its bytes are in this order: before, after, and the middles.
 * @typedef {{before: number, after: number, middle: number, count: number}} BatchSizes
 */

/**
 * Returns how much memory a batch needs. Its last group is filled up with middles whose digests are dropped.
 * @param {BatchSizes} sizes
 */
export function batchRoom({ before, after, middle, count }) {
  return before + after + (count + LANES) * middle + 2 * STATE;
}

/**
 * @param {Record<string, any>} kernel
 * @param {Uint8Array} area in the kernel's memory. It starts with the batch, and ends with two states.
 * @param {BatchSizes} sizes
 * @param {import("./kdf-kernel.js").Report} report
 * @returns {Uint8Array} the digests, joined
 */
export function hashBatch(kernel, area, { before, after, middle, count }, report) {
  const start = area.byteOffset;
  const state = start + area.length - STATE;
  const stateAfterBefore = state - STATE;
  const memory = new DataView(area.buffer);
  const digests = new DataView(new ArrayBuffer(count * DIGEST));
  const groupsBetweenReports = Math.ceil(BYTES_BETWEEN_REPORTS / (LANES * (middle + after)));

  kernel.sha256Start(stateAfterBefore);
  kernel.sha256Blocks(stateAfterBefore, start, 0, before / BLOCK);
  for (let first = 0; first < count; first += LANES) {
    area.copyWithin(-STATE, -2 * STATE, -STATE);
    kernel.sha256Blocks(state, start + before + after + first * middle, middle, middle / BLOCK);
    kernel.sha256Blocks(state, start + before, 0, after / BLOCK);
    for (let lane = 0; lane < Math.min(LANES, count - first); lane++) {
      for (let at = 0; at < DIGEST; at += 4) {
        const word = memory.getUint32(state + LANES * at + 4 * lane, true);
        digests.setUint32((first + lane) * DIGEST + at, word);
      }
    }
    if ((first / LANES + 1) % groupsBetweenReports === 0) report(first, count);
  }
  return new Uint8Array(digests.buffer);
}
