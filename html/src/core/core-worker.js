// One worker of the core, with what it asks of the page in wasm/host/page-services.js: helpers, and ranges of files.
import { startWorker } from "./start-worker.js";

export class CoreWorker {
  /** @type {(message: any) => void} gets all that is not handled here */
  onMessage = () => {};
  /** Called on every message, as a sign of life. */
  onAlive = () => {};
  #worker = startWorker();
  #ended = false;
  /** @type {Map<number, Worker>} */
  #helpers = new Map();
  /** @type {Ranges[]} by their keys */
  #blobs = [];

  constructor() {
    this.#worker.onmessage = ({ data }) => this.#receive(data);
    this.#worker.onerror = (event) => {
      event.preventDefault();
      this.#receive({ type: "error" });
    };
  }

  /** @type {(message: object, transfer?: Transferable[]) => void} */
  post(message, transfer = []) {
    this.#worker.postMessage(message, transfer);
  }

  /**
   * Gives each file the key by which the worker can ask for its bytes.
   * @param {NamedBlob[]} files
   */
  lend(files) {
    return files.map(({ name, blob }) => {
      const key = this.#blobs.push(blob) - 1;
      return { name, key, blob: blob instanceof Blob ? blob : { size: blob.size } };
    });
  }

  /** Ends the worker and its helpers, and every key and secret with them. */
  end() {
    this.#ended = true;
    for (const worker of [this.#worker, ...this.#helpers.values()]) worker.terminate();
  }

  /** @param {any} message */
  #receive(message) {
    if (this.#ended) return;
    this.onAlive();
    if (message.type === "read") this.#read(message);
    else if (message.type === "to-helper") this.#tellHelper(message);
    else if (message.type === "stop-helper") this.#stopHelper(message.id);
    else this.onMessage(message);
  }

  /** @param {{id: number, file: number, start: number, end: number}} range */
  async #read({ id, file, start, end }) {
    try {
      const buffer = await this.#blobs[file].slice(start, end).arrayBuffer();
      this.post({ type: "answer", id, buffer }, [buffer]);
    } catch (error) {
      const { name, message } = /** @type {Error} */ (error);
      this.post({ type: "answer", id, error: { name, message } });
    }
  }

  /** @param {{id: number, message: any}} order */
  #tellHelper({ id, message }) {
    try {
      const helper = this.#helpers.get(id) ?? this.#startHelper(id);
      helper.postMessage(message, handOver(message.job.input));
    } catch {
      this.post({ type: "answer", id, broken: true });
    }
  }

  /** @param {number} id */
  #startHelper(id) {
    const helper = startWorker();
    helper.onmessage = ({ data }) => {
      if (data.to) this.#helpers.get(data.to)?.postMessage(data, handOver(data.job.bytes));
      else this.post({ type: "answer", id, message: data }, handOver(data.result));
    };
    helper.onerror = (event) => {
      event.preventDefault();
      this.post({ type: "answer", id, broken: true });
    };
    this.#helpers.set(id, helper);
    return helper;
  }

  /** @param {number} id */
  #stopHelper(id) {
    this.#helpers.get(id)?.terminate();
    this.#helpers.delete(id);
  }
}

/**
 * Key material is moved on, so that the page keeps no copy of it.
 * @param {Uint8Array<ArrayBuffer> | undefined} bytes
 */
function handOver(bytes) {
  return bytes ? [bytes.buffer] : [];
}
