// Starts the core under a watchdog: a start that makes no progress is tried again, and then given up.
import { CoreWorker } from "./core-worker.js";
import { arrivalOf, embedded } from "./embedded.js";

/** Seconds of silence that each attempt is allowed. The last suits a very slow computer. */
const PATIENCE = [10, 45];

/** @typedef {{worker: CoreWorker, fastPaths: string[]}} Launched */

/** @type {unknown} the compiled modules, which a later worker need not compile again */
let parts;

/** @type {(code: string, ...args: string[]) => Failure} */
const cannotStart = (code, ...args) => ({ kind: "failed", code, args });

/** @returns {Promise<Launched>} rejected with a Failure */
export async function launch() {
  for (const seconds of PATIENCE) {
    const launched = await attempt(seconds);
    if (launched) return launched;
  }
  throw cannotStart("cannot.stalled");
}

/**
 * @param {number} patience
 * @returns {Promise<Launched | undefined>} nothing if it stalled
 */
async function attempt(patience) {
  await arrivalOf("worker");
  const worker = newWorker();
  /** @type {Promise<any>} */
  const ending = new Promise(
    (resolve) => (worker.onMessage = (message) => message.type !== "step" && resolve(message)),
  );
  await arrivalOf("wasm");
  const texts = !parts && { core: embedded("wasm"), kdf: embedded("kdf"), stream: embedded("stream") };
  worker.post({ type: "start", texts, parts });
  const outcome = await Promise.race([ending, stallOf(worker, patience, ending)]);
  const { result, error } = JSON.parse(outcome.reply ?? "{}");
  if (outcome.type === "ready" && !error) {
    parts = outcome.parts;
    return { worker, fastPaths: result ?? [] };
  }

  worker.end();
  if (outcome.type === "stalled") return undefined;
  if (outcome.type === "error") throw cannotStart("cannot.workers");
  if (outcome.outOfMemory) throw cannotStart("memory-ran-out");
  throw error ?? cannotStart("cannot.crashed", outcome.cause);
}

function newWorker() {
  try {
    return new CoreWorker();
  } catch {
    throw cannotStart("cannot.workers");
  }
}

/**
 * Counts ticks and not the clock, so that a busy page or a sleeping computer is no stall.
 * @param {CoreWorker} worker
 * @param {number} patience
 * @param {Promise<unknown>} ending calls the watchdog off
 * @returns {Promise<{type: "stalled"}>}
 */
function stallOf(worker, patience, ending) {
  return new Promise((resolve) => {
    let silentTicks = 0;
    const watchdog = setInterval(() => {
      silentTicks++;
      if (silentTicks < patience) return;
      clearInterval(watchdog);
      resolve({ type: "stalled" });
    }, 1000);
    worker.onAlive = () => (silentTicks = 0);
    ending.then(() => clearInterval(watchdog));
  });
}
