// WebCrypto for the core. Bytes come as an address and a length, and the first pair is the result.

/**
 * @param {SubtleCrypto} subtle
 * @param {import("./memory.js").CoreMemory} memory
 * @returns {Record<string, (...args: any[]) => Promise<void>>}
 */
export function webCryptoPaths(subtle, memory) {
  /** @type {(address: number, length: number, algorithm: string | HmacImportParams, usage: KeyUsage) => Promise<CryptoKey>} */
  const importKey = (address, length, algorithm, usage) =>
    subtle.importKey("raw", memory.copy(address, length), algorithm, false, [usage]);

  return {
    async pbkdf2(out, outLength, password, passwordLength, salt, saltLength, hash, iterations) {
      const key = await importKey(password, passwordLength, "PBKDF2", "deriveBits");
      const params = { name: "PBKDF2", hash, iterations, salt: memory.copy(salt, saltLength) };
      memory.fill(out, outLength, await subtle.deriveBits(params, key, 8 * outLength));
    },

    async hashRepeated(out, outLength, unit, unitLength, hash, zeros, count) {
      const message = new Uint8Array(zeros + count);
      const units = message.subarray(zeros);
      units.set(memory.view(unit, unitLength));
      for (let filled = unitLength; filled < count; filled *= 2) units.copyWithin(filled, 0, filled);
      memory.fill(out, outLength, await subtle.digest(hash, message));
      message.fill(0);
      discard(message.buffer);
    },

    // CBC over zeros feeds each block to the next, so block n is the IV encrypted n times.
    async aesRounds(value, valueLength, keyAddress, keyLength, rounds) {
      const batch = 1 << 15; // 512 KiB, which stays in the processor's cache
      const key = await importKey(keyAddress, keyLength, "AES-CBC", "encrypt");
      const zeros = new Uint8Array(16 * Math.min(rounds, batch));
      const result = memory.copy(value, valueLength);
      const transform = async (/** @type {Uint8Array<ArrayBuffer>} */ iv) => {
        for (let left = rounds; left > 0; left -= batch) {
          const size = 16 * Math.min(left, batch);
          const chain = await subtle.encrypt({ name: "AES-CBC", iv }, key, zeros.subarray(0, size));
          iv.set(new Uint8Array(chain, size - 16, 16));
          discard(chain);
        }
      };
      await Promise.all([transform(result.subarray(0, 16)), transform(result.subarray(16))]);
      memory.fill(value, valueLength, result);
    },

    async decryptCbc(out, outLength, sealed, sealedLength, keyAddress, keyLength, iv, ivLength) {
      const key = await importKey(keyAddress, keyLength, "AES-CBC", "decrypt");
      const params = { name: "AES-CBC", iv: memory.copy(iv, ivLength) };
      memory.fill(out, outLength, await subtle.decrypt(params, key, memory.view(sealed, sealedLength)));
    },

    async hmac(out, outLength, keyAddress, keyLength, message, messageLength) {
      const key = await importKey(keyAddress, keyLength, { name: "HMAC", hash: "SHA-256" }, "sign");
      memory.fill(out, outLength, await subtle.sign("HMAC", key, memory.view(message, messageLength)));
    },

    // The table is laid out by OpenGCM in wasm/internal/fastpath. All its messages are in flight at once.
    async openGcm(table, tableLength, keyAddress, keyLength) {
      const key = await importKey(keyAddress, keyLength, "AES-GCM", "decrypt");
      const words = new Uint32Array(memory.copy(table, tableLength).buffer);
      const open = async (/** @type {number} */ row) => {
        const [nonce, nonceLength, associated, associatedLength, sealed, sealedLength, out] = words.subarray(8 * row);
        const additionalData = memory.copy(associated, associatedLength);
        const params = { name: "AES-GCM", iv: memory.copy(nonce, nonceLength), additionalData };
        const plain = await subtle.decrypt(params, key, memory.view(sealed, sealedLength));
        memory.fill(out, sealedLength - 16, plain);
        memory.fill(table + 32 * row + 28, 1, Uint8Array.of(1));
        discard(plain);
      };
      // Wait for all, even after a failure: a late one would write into memory that has been reused.
      const outcomes = await Promise.allSettled(Array.from({ length: words.length / 8 }, (_, row) => open(row)));
      for (const outcome of outcomes) {
        if (outcome.status === "rejected" && outcome.reason?.name !== "OperationError") throw outcome.reason;
      }
    },
  };
}

/**
 * Frees a buffer now, where the browser can, and not whenever it next collects.
 * @param {ArrayBuffer & {transfer?: (length: number) => unknown}} buffer
 */
function discard(buffer) {
  buffer.transfer?.(0);
}
