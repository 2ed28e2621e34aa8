import { discard } from "./memory.js";

const BATCH = 1 << 15; // 512 KiB, which stays in the processor's cache

/**
 * Encrypts one block many times over, in place. CBC over zeros feeds each
 * block to the next, so block n is the IV encrypted n times.
 * @param {Uint8Array} block
 * @param {Uint8Array} keyBytes
 * @param {number} rounds
 */
export async function aesChain(block, keyBytes, rounds) {
  const { subtle } = globalThis.crypto;
  const key = await subtle.importKey("raw", keyBytes.slice(), "AES-CBC", false, ["encrypt"]);
  const zeros = new Uint8Array(16 * Math.min(rounds, BATCH));
  const iv = /** @type {Uint8Array<ArrayBuffer>} */ (block);
  for (let left = rounds; left > 0; left -= BATCH) {
    const size = 16 * Math.min(left, BATCH);
    const chain = await subtle.encrypt({ name: "AES-CBC", iv }, key, zeros.subarray(0, size));
    block.set(new Uint8Array(chain, size - 16, 16));
    discard(chain);
  }
  return block;
}
