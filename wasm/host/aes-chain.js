import { discard } from "./memory.js";

const BATCH = 1 << 15; // 512 KiB, which stays in the processor's cache
const ROUNDS_BETWEEN_REPORTS = 1 << 22;

/**
 * Encrypts one block many times over, in place. CBC over zeros feeds each
 * block to the next, so block n is the IV encrypted n times.
 * @param {Uint8Array} block
 * @param {Uint8Array} keyBytes
 * @param {number} rounds
 * @param {import("./kdf-kernel.js").Report} report
 */
export async function aesChain(block, keyBytes, rounds, report) {
  const { subtle } = globalThis.crypto;
  const key = await subtle.importKey("raw", keyBytes.slice(), "AES-CBC", false, ["encrypt"]);
  const zeros = new Uint8Array(16 * Math.min(rounds, BATCH));
  const iv = /** @type {Uint8Array<ArrayBuffer>} */ (block);
  for (let done = 0; done < rounds; done += BATCH) {
    if (done > 0 && done % ROUNDS_BETWEEN_REPORTS === 0) report(done, rounds);
    const size = 16 * Math.min(rounds - done, BATCH);
    const chain = await subtle.encrypt({ name: "AES-CBC", iv }, key, zeros.subarray(0, size));
    block.set(new Uint8Array(chain, size - 16, 16));
    discard(chain);
  }
  return block;
}
