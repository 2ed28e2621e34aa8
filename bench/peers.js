// What Rescate is measured beside. Each function returns the milliseconds of the work alone.
import setupArgon2id from "/node_modules/argon2id/lib/setup.js";
import * as hashWasm from "/node_modules/hash-wasm/dist/index.esm.js";
import sodium from "/node_modules/libsodium-wrappers-sumo/dist/modules-sumo-esm/libsodium-wrappers.mjs";

const PAGE = 65536;
const random = (size) => crypto.getRandomValues(new Uint8Array(size));
const picked = () => document.querySelector("input").files[0];
const password = random(20);

async function timed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

const loader = (name) => async (imports) =>
  WebAssembly.instantiate(await (await fetch(`/node_modules/argon2id/dist/${name}.wasm`)).arrayBuffer(), imports);
const argon2id = await setupArgon2id(loader("simd"), loader("no-simd"));
await sodium.ready;

window.peers = {
  argon2id: ({ kib, passes, lanes }) =>
    timed(() => argon2id({ password, salt: random(16), parallelism: lanes, passes, memorySize: kib, tagLength: 32 })),
  "hash-wasm": ({ kib, passes, lanes }) =>
    timed(() =>
      hashWasm.argon2id({
        password,
        salt: random(16),
        parallelism: lanes,
        iterations: passes,
        memorySize: kib,
        hashLength: 32,
      }),
    ),
  // libsodium has one lane only, which is the same amount of work.
  libsodium: ({ kib, passes }) =>
    timed(() =>
      sodium.crypto_pwhash(32, password, random(16), passes, kib * 1024, sodium.crypto_pwhash_ALG_ARGON2ID13),
    ),

  async pbkdf2() {
    const key = await crypto.subtle.importKey("raw", password, "PBKDF2", false, ["deriveBits"]);
    return timed(() =>
      crypto.subtle.deriveBits({ name: "PBKDF2", hash: "SHA-512", iterations: 600_000, salt: random(16) }, key, 256),
    );
  },

  /** One chain of AES-KDF in each of two workers. */
  async bareAesKdf(rounds) {
    const chain = async ({ data: rounds }) => {
      const [batch, iv] = [1 << 15, new Uint8Array(16)];
      const key = await crypto.subtle.importKey("raw", new Uint8Array(32), "AES-CBC", false, ["encrypt"]);
      const zeros = new Uint8Array(16 * batch);
      for (let done = 0; done < rounds; done += batch) {
        const blocks = await crypto.subtle.encrypt({ name: "AES-CBC", iv }, key, zeros);
        iv.set(new Uint8Array(blocks, zeros.length - 16, 16));
        if (!navigator.userAgent.includes("Chrome/")) blocks.transfer?.(0); // as in wasm/host/memory.js
      }
      postMessage("done");
    };
    const url = URL.createObjectURL(new Blob([`onmessage = ${chain}`], { type: "text/javascript" }));
    const workers = [new Worker(url), new Worker(url)];
    const inBoth = (count) =>
      Promise.all(
        workers.map((worker) => new Promise((done) => ((worker.onmessage = done), worker.postMessage(count)))),
      );
    await inBoth(1);
    return timed(() => inBoth(rounds));
  },

  /** Reads and decrypts every page of the picked DVault, with 64 in flight. */
  async barePages(passphrase) {
    const [file, stored, together] = [picked(), PAGE + 28, 16];
    const salt = new Uint8Array(await file.slice(20, 36).arrayBuffer());
    const raw = await hashWasm.argon2id({
      password: passphrase,
      salt,
      parallelism: 1,
      iterations: 2,
      memorySize: 10_000,
      hashLength: 32,
      outputType: "binary",
    });
    const key = await crypto.subtle.importKey("raw", raw, "AES-GCM", false, ["decrypt"]);
    let next = 64;
    const loop = async () => {
      while (next < file.size) {
        const batch = new Uint8Array(await file.slice(next, (next += together * stored)).arrayBuffer());
        const open = (_, i) =>
          crypto.subtle.decrypt(
            { name: "AES-GCM", iv: batch.subarray(i * stored, i * stored + 12) },
            key,
            batch.subarray(i * stored + 12, (i + 1) * stored),
          );
        await Promise.all(Array.from({ length: batch.length / stored }, open));
      }
    };
    return timed(() => Promise.all([loop(), loop(), loop(), loop()]));
  },

  /** Works in memory, and so is spared the reading that Rescate does. */
  async chachaThenBlake3(size) {
    const [key, nonce, associated, hash] = [random(32), random(12), random(40), await hashWasm.createBLAKE3()];
    const sealed = sodium.crypto_aead_chacha20poly1305_ietf_encrypt(random(PAGE), associated, null, nonce, key);
    return timed(() => {
      for (let done = 0; done < size; done += PAGE)
        hash.update(sodium.crypto_aead_chacha20poly1305_ietf_decrypt(null, sealed, associated, nonce, key));
      hash.digest();
    });
  },

  async kdbxweb(passphrase) {
    const { Credentials, Kdbx, ProtectedValue } = window.kdbxweb;
    const bytes = await picked().arrayBuffer();
    return timed(() => Kdbx.load(bytes, new Credentials(ProtectedValue.fromString(passphrase))));
  },
};
