// WebCrypto for the core. Bytes come as an address and a length, and the first pair is the result.
import { discard } from "./memory.js";

/**
 * @param {SubtleCrypto} subtle
 * @param {import("./memory.js").CoreMemory} memory
 * @param {typeof import("./aes-chain.js").aesChain} chain
 * @returns {Record<string, (...args: any[]) => Promise<void>>}
 */
export function webCryptoPaths(subtle, memory, chain) {
  /** @type {(address: number, length: number, algorithm: string | HmacImportParams, usage: KeyUsage) => Promise<CryptoKey>} */
  const importKey = (address, length, algorithm, usage) =>
    subtle.importKey("raw", memory.copy(address, length), algorithm, false, [usage]);

  // WebCrypto copies its input before it returns, so one buffer serves every call.
  let joined = new Uint8Array(0);
  /** @type {(key: CryptoKey, start: Uint8Array, rest: Uint8Array) => Promise<ArrayBuffer>} */
  const signJoined = (key, start, rest) => {
    const size = start.length + rest.length;
    if (joined.length < size) joined = new Uint8Array(size);
    joined.set(start);
    joined.set(rest, start.length);
    return subtle.sign("HMAC", key, joined.subarray(0, size));
  };

  return {
    async pbkdf2(out, outLength, password, passwordLength, salt, saltLength, hash, iterations) {
      const key = await importKey(password, passwordLength, "PBKDF2", "deriveBits");
      const params = { name: "PBKDF2", hash, iterations, salt: memory.copy(salt, saltLength) };
      memory.fill(out, outLength, await subtle.deriveBits(params, key, 8 * outLength));
    },

    async hashRepeated(out, outLength, unit, unitLength, hash, times, count) {
      const zeros = times - 1;
      const message = new Uint8Array(zeros + count);
      const units = message.subarray(zeros);
      units.set(memory.view(unit, unitLength));
      for (let filled = unitLength; filled < count; filled *= 2) units.copyWithin(filled, 0, filled);
      // WebCrypto copies its input at once, and some browsers then hash side by side.
      const working = Array.from({ length: times }, (_, nth) => subtle.digest(hash, message.subarray(zeros - nth)));
      message.fill(0);
      discard(message.buffer);
      const sums = await Promise.all(working);
      memory.fill(out, outLength, Uint8Array.from(sums.flatMap((sum) => [...new Uint8Array(sum)])));
    },

    async aesRounds(value, valueLength, keyAddress, keyLength, rounds, report) {
      const key = memory.copy(keyAddress, keyLength);
      // The half that reports is awaited first, because no report may follow the answer.
      const second = chain(memory.copy(value + 16, 16), key, rounds, () => {});
      second.catch(() => {});
      const left = await chain(memory.copy(value, 16), key, rounds, report);
      const right = await second;
      memory.fill(value, valueLength, Uint8Array.of(...left, ...right));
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
      const failures = await failuresOf(words.length / 8, open);
      const fault = failures.find((failure) => failure.name !== "OperationError");
      if (fault) throw fault;
    },

    // The table is laid out by RunJobs. internal/crypt/batch.go says what each operation does.
    async runJobs(table, tableLength, keyAddress, keyLength, name) {
      const isHmac = name === "HMAC";
      const key = await importKey(keyAddress, keyLength, { name, hash: "SHA-256" }, isHmac ? "sign" : "encrypt");
      const words = new Uint32Array(memory.copy(table, tableLength).buffer);
      const run = async (/** @type {number} */ row) => {
        const [startAddress, startLength, inputAddress, inputLength, out, outLength] = words.subarray(6 * row);
        const start = memory.copy(startAddress, startLength);
        const input = memory.view(inputAddress, inputLength);
        const result = await (isHmac
          ? signJoined(key, start, input)
          : subtle.encrypt({ name, iv: start, counter: start, length: 128 }, key, input));
        const end = isHmac ? outLength : inputLength; // CBC adds a block of padding
        memory.fill(out, outLength, new Uint8Array(result, end - outLength, outLength));
        discard(result);
      };
      const [fault] = await failuresOf(words.length / 6, run);
      if (fault) throw fault;
    },
  };
}

/**
 * Runs all rows at once, and waits for each: a late one would write into memory that has been reused.
 * @type {(rows: number, run: (row: number) => Promise<void>) => Promise<Error[]>}
 */
async function failuresOf(rows, run) {
  const outcomes = await Promise.allSettled(Array.from({ length: rows }, (_, row) => run(row)));
  return outcomes.flatMap((outcome) => (outcome.status === "rejected" ? [outcome.reason] : []));
}
