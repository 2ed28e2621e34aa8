// Starts the Go core, in the page's worker or under Node, with the fast paths that work here.
import { aesChain } from "./aes-chain.js";
import { KdfPool } from "./kdf-pool.js";
import { CoreMemory } from "./memory.js";
import { unpack, unpacking } from "./unpack.js";
import { webCryptoPaths } from "./webcrypto.js";

/**
 * @typedef {object} Parts The compiled modules. A kernel is missing where there is no SIMD.
 * @property {WebAssembly.Module} core
 * @property {WebAssembly.Module} [kdf]
 * @property {WebAssembly.Module} [stream]
 */

/**
 * Compiles the page's three packed modules.
 * @param {{core: string, kdf: string, stream: string}} texts
 * @param {() => void} onStep
 * @returns {Promise<Parts>}
 */
export async function compileParts(texts, onStep = () => {}) {
  const compile = async (/** @type {string} */ text) => {
    const code = await unpack(text);
    onStep();
    return WebAssembly.compile(code).finally(onStep);
  };
  const optional = (/** @type {string} */ text) => compile(text).catch(() => undefined);
  // Only the plain way tells rot from other failures.
  const large = (/** @type {string} */ text) => compileWhileUnpacking(text, onStep).catch(() => compile(text));
  const [core, kdf, stream] = await Promise.all([large(texts.core), optional(texts.kdf), optional(texts.stream)]);
  return { core, kdf, stream };
}

/** @type {(text: string, onStep: () => void) => Promise<WebAssembly.Module>} */
async function compileWhileUnpacking(text, onStep) {
  const headers = { "Content-Type": "application/wasm" };
  const { readable, writable } = new TransformStream();
  const compiling = WebAssembly.compileStreaming(new Response(readable, { headers }));
  // Firefox logs an error for a response that fails, so after rot this one only ends.
  const checking = unpacking(text, onStep).pipeTo(writable, { preventAbort: true });
  checking.catch(() => writable.close()).catch(() => {});
  const [module] = await Promise.all([compiling, checking]);
  onStep();
  return module;
}

/**
 * Runs the core until it exits. wasm_exec.js must have been loaded.
 * @param {Parts} parts
 * @param {object} platform
 * @param {number} platform.cores
 * @param {() => import("./kdf-pool.js").Thread} platform.spawn starts a thread that calls serveKdf
 * @param {(memory: CoreMemory) => object} platform.shell what else the host offers: `page` or `terminal`
 * @param {(go: Go) => void} [platform.configure]
 * @returns {Promise<number>} the exit status
 */
export async function runCore(parts, { cores, spawn, shell, configure }) {
  const go = new Go();
  /** @type {Record<string, any> | undefined} */
  let kernel;
  // The kernel imports the core's memory, so it can only be made after the core.
  const forward = (/** @type {string} */ name) => [name, (/** @type {number[]} */ ...args) => kernel?.[name](...args)];
  const stream = Object.fromEntries(["chacha20", "poly1305", "blake3", "sha256Chain"].map(forward));
  const instance = await WebAssembly.instantiate(parts.core, { ...go.importObject, stream });
  const shared = /** @type {WebAssembly.Memory} */ (instance.exports.mem);
  if (parts.stream) kernel = (await WebAssembly.instantiate(parts.stream, { env: { memory: shared } })).exports;

  const memory = new CoreMemory(shared);
  const pool = parts.kdf && new KdfPool(parts.kdf, memory, cores, spawn);
  Object.assign(globalThis, {
    rescateHost: {
      hasStreamKernel: Boolean(kernel),
      kdf: pool,
      webCrypto: globalThis.crypto.subtle && webCryptoPaths(crypto.subtle, memory, pool?.aesChain ?? aesChain),
      ...shell(memory),
    },
  });
  let status = 0;
  go.exit = (code) => (status = code);
  configure?.(go);
  await go.run(instance);
  return status;
}
