import { embedded } from "./embedded.js";

/** @type {string | undefined} */
let address;

/**
 * Starts a worker on the page's own script. The one Trusted Types policy that
 * the page allows ignores its input, so it can vouch for nothing else.
 */
export function startWorker() {
  if (!address) {
    const script = new Blob([embedded("wasm-exec"), embedded("worker")], { type: "text/javascript" });
    const url = URL.createObjectURL(script);
    const policy = /** @type {any} */ (globalThis).trustedTypes?.createPolicy("worker", { createScriptURL: () => url });
    address = /** @type {string} */ (policy?.createScriptURL("") ?? url);
  }
  return new Worker(address);
}
