// What the core's worker asks of the page, which answers in html/src/core/core-worker.js.

let lastId = 0;
/** @type {Map<number, (message: any) => void>} */
const listeners = new Map();

/** @param {{id: number}} message */
export function answerFromPage(message) {
  listeners.get(message.id)?.(message);
}

/**
 * The page starts each helper and relays its messages. From file://, WebKit lets no
 * worker start another, and in Firefox a worker's `new Worker` now and then never returns.
 * @returns {import("./kdf-pool.js").Thread}
 */
export function helperOfPage() {
  const id = ++lastId;
  return {
    id,
    post: (message) => self.postMessage({ type: "to-helper", id, message }),
    listen(onMessage, onBroken) {
      listeners.set(id, ({ message, broken }) => (broken ? onBroken() : onMessage(message)));
    },
    stop() {
      listeners.delete(id);
      self.postMessage({ type: "stop-helper", id });
    },
  };
}

/**
 * @param {number} file the key that the page gave the file
 * @param {number} start
 * @param {number} end
 * @returns {Promise<ArrayBuffer>}
 */
export function rangeFromPage(file, start, end) {
  const id = ++lastId;
  return new Promise((resolve, reject) => {
    listeners.set(id, ({ buffer, error }) => {
      listeners.delete(id);
      if (error) reject(error);
      else resolve(buffer);
    });
    self.postMessage({ type: "read", id, file, start, end });
  });
}
