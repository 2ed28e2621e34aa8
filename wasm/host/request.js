import { RangeReader } from "./range-reader.js";

const CHUNK = 1 << 20;
const CHUNKS_IN_FLIGHT = 4;

const reader = new RangeReader();

/** One request of the page, as wasm/bridge.go sees it: its files, its output and its reply. */
export class Request {
  cancel = () => {};
  /** @type {{resolve: (value?: unknown) => void, reject: (error: unknown) => void}[]} */
  #waiting = [];
  /** @type {Promise<unknown>[]} */
  #inFlight = [];
  /** @type {ArrayBuffer[]} chunks that the page has written and sent back */
  #spare = [];

  /**
   * @param {{id: number, op: string, params: string, files: import("./range-reader.js").PageFile[], saveAs: string}} message
   * @param {import("./memory.js").CoreMemory} memory
   * @param {() => void} onDone
   */
  constructor({ id, op, params, files, saveAs }, memory, onDone) {
    this.id = id;
    this.op = op;
    this.params = params;
    this.files = files;
    this.saveAs = saveAs;
    this.memory = memory;
    this.onDone = onDone;
  }

  /** @type {(address: number, length: number, index: number, offset: number) => Promise<number>} */
  read = async (address, length, index, offset) => {
    const file = this.files[index];
    const size = Math.max(Math.min(length, file.blob.size - offset), 0);
    return reader.read(file, offset, size, (at, bytes) => this.memory.fill(address + at, length - at, bytes));
  };

  /**
   * Waits only when the page is some chunks behind, so that memory stays flat. `end` waits for all.
   * @param {number} address
   * @param {number} length
   */
  async write(address, length) {
    for (let done = 0; done < length; done += CHUNK) {
      const size = Math.min(CHUNK, length - done);
      const chunk = new Uint8Array(this.#spare.pop() ?? new ArrayBuffer(CHUNK), 0, size);
      chunk.set(this.memory.view(address + done, size));
      this.#send({ action: "write", chunk }, [chunk.buffer]);
      if (this.#inFlight.length > CHUNKS_IN_FLIGHT) await this.#inFlight.shift();
    }
  }

  /** @param {string} path */
  async begin(path) {
    this.#send({ action: "begin", path });
  }

  /**
   * @param {boolean} keep
   * @returns {Promise<unknown>} the path that the file got, or ""
   */
  async end(keep) {
    this.#send({ action: "end", keep });
    const answers = await Promise.all(this.#inFlight.splice(0));
    return answers.at(-1) ?? "";
  }

  /**
   * @param {object} step
   * @param {Transferable[]} transfer
   */
  #send(step, transfer = []) {
    const acknowledgement = new Promise((resolve, reject) => this.#waiting.push({ resolve, reject }));
    acknowledgement.catch(() => {}); // it is awaited later
    this.#inFlight.push(acknowledgement);
    self.postMessage({ type: "output", id: this.id, ...step }, { transfer });
  }

  /** @param {{error?: {name: string, message: string}, savedAs?: string, buffer?: ArrayBuffer}} message */
  acknowledged({ error, savedAs, buffer }) {
    if (buffer) this.#spare.push(buffer);
    const waiter = this.#waiting.shift();
    if (error) waiter?.reject(error);
    else waiter?.resolve(savedAs);
  }

  /** @type {(stage: string, done: number, total: number) => void} */
  progress = (stage, done, total) => self.postMessage({ type: "progress", id: this.id, stage, done, total });

  /** @param {string} reply */
  reply(reply) {
    this.onDone();
    self.postMessage({ type: "reply", id: this.id, reply });
  }
}
