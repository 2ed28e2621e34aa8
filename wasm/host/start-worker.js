/** @type {string | undefined} */
let address;

/**
 * Starts a worker on the page's own script. The one Trusted Types policy that
 * the page allows ignores its input, so it can vouch for nothing else.
 * @param {string} script
 */
export function startWorker(script) {
  if (!address) {
    const url = URL.createObjectURL(new Blob([script], { type: "text/javascript" }));
    const policy = /** @type {any} */ (globalThis).trustedTypes?.createPolicy("worker", { createScriptURL: () => url });
    address = /** @type {string} */ (policy?.createScriptURL("") ?? url);
  }
  return new Worker(address);
}
