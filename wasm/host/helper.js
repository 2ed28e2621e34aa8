// A helper thread: it does one job of key derivation or hashing at a time, and then wipes its input, its
// result and its work area. The buffers that WebCrypto makes for AES-KDF are left to the browser.
import { aesChain } from "./aes-chain.js";
import { KdfKernel } from "./kdf-kernel.js";
import { Member } from "./lanes.js";

/**
 * @typedef {import("./kdf-kernel.js").Report} Report
 * @typedef {{kind: "reserve", size: number, shareSize: number, team: number}} ReserveJob
 * @typedef {{kind: "argon2", input: Uint8Array} & import("./kdf-kernel.js").Cost} Argon2Job
 * @typedef {{kind: "scrypt", input: Uint8Array, n: number}} ScryptJob
 * @typedef {{kind: "aes", input: Uint8Array, key: Uint8Array, rounds: number}} AesJob
 * @typedef {{kind: "sha256", input: Uint8Array} & import("./sha256-batch.js").BatchSizes} HashJob
 * @typedef {ReserveJob | Argon2Job | import("./lanes.js").LanesJob | ScryptJob | AesJob | HashJob | {kind: "wipe"}} Job
 */

/**
 * Returns a helper's message handler. Whoever holds the threads must pass a message that has `to` to that helper.
 * @param {(message: object, transfer?: ArrayBuffer[]) => void} post which copies the message at once
 * @returns {(message: {module: WebAssembly.Module, job: Job | import("./lanes.js").Share}) => Promise<void>}
 */
export function serveKdf(post) {
  /** @type {KdfKernel | undefined} */
  let kernel;
  const member = new Member((to, job) => post({ to, job }, [/** @type {ArrayBuffer} */ (job.bytes.buffer)]));
  return async ({ module, job }) => {
    if (job.kind === "share") return member.receive(job);
    try {
      kernel ??= new KdfKernel(module);
      const working = start(job, kernel, member, (done, total) => post({ done, total }));
      wipeInput(job); // now, because a team's work may be given up halfway
      const result = await working;
      post({ result });
      result.fill(0);
    } catch (error) {
      const { name, message } = /** @type {Error} */ (error);
      post({ error: { name, message } });
    }
    wipeInput(job);
    kernel?.wipe();
    member.wipe();
  };
}

/** @param {Job} job */
function wipeInput(job) {
  if ("input" in job) job.input.fill(0);
}

/** @type {(job: Job, kernel: KdfKernel, member: Member, report: Report) => Uint8Array | Promise<Uint8Array>} */
function start(job, kernel, member, report) {
  switch (job.kind) {
    case "argon2":
      return kernel.argon2(job.input, job, report);
    case "lanes":
      return member.fill(kernel.startArgon2(job.input, job), job, report);
    case "scrypt":
      return kernel.scrypt(job.input, job.n, report);
    case "aes":
      return aesChain(job.input.slice(), job.key, job.rounds, report);
    case "sha256":
      return kernel.sha256Batch(job.input, job, report);
    case "reserve":
      kernel.reserve(job.size);
      member.reserve(job.shareSize, job.team);
      return new Uint8Array();
    case "wipe":
      return new Uint8Array();
  }
}
