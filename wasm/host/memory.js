/** The core's memory. A view dies when the memory grows, so none is kept across an `await`. */
export class CoreMemory {
  /** @param {WebAssembly.Memory} memory */
  constructor(memory) {
    this.memory = memory;
  }

  /**
   * @param {number} address
   * @param {number} length
   */
  view(address, length) {
    return new Uint8Array(this.memory.buffer, address, length);
  }

  /**
   * @param {number} address
   * @param {number} length
   */
  copy(address, length) {
    return this.view(address, length).slice();
  }

  /**
   * Fills a range, which data must not overrun.
   * @param {number} address
   * @param {number} length
   * @param {ArrayBuffer | Uint8Array} data
   */
  fill(address, length, data) {
    this.view(address, length).set(data instanceof Uint8Array ? data : new Uint8Array(data));
  }
}

// Chromium keeps the bytes of a detached WebCrypto result, but stops counting them, and so
// collects them far too late: by up to 1 GB. Firefox frees them at once, and reads 40% faster.
const FREES_ON_DETACH = !globalThis.navigator?.userAgent.includes("Chrome/");

/**
 * Frees a buffer now, where the browser can, and not whenever it next collects.
 * @param {ArrayBuffer & {transfer?: (length: number) => unknown}} buffer
 */
export function discard(buffer) {
  if (FREES_ON_DETACH) buffer.transfer?.(0);
}
