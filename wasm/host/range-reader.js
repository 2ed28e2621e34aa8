// Reads ranges of the user's files. Fresh memory costs more than decrypting it, so
// large reads that follow each other share one stream and one buffer.

const STREAM_FROM = 512 << 10;
const BUFFER_SIZE = 1 << 20;
const PIECE = 16 << 20;

/** @typedef {(at: number, bytes: Uint8Array) => void} Deliver */

export class RangeReader {
  /** @type {{blob: Blob, position: number, reader: ReadableStreamBYOBReader} | undefined} */
  #cursor;
  #buffer = new ArrayBuffer(0);
  /** @type {Promise<unknown>} */
  #queue = Promise.resolve();

  /** @type {(blob: Blob, offset: number, size: number, deliver: Deliver) => Promise<number>} */
  read(blob, offset, size, deliver) {
    if (size < STREAM_FROM) return sliced(blob, offset, size, deliver);
    // Where a stream cannot be had, or fails, plain slices do the job or give the real error.
    const turn = this.#queue
      .then(() => this.#streamed(blob, offset, size, deliver))
      .catch(() => {
        this.#cursor = undefined;
        return sliced(blob, offset, size, deliver);
      });
    this.#queue = turn.catch(() => {});
    return turn;
  }

  /** @type {(blob: Blob, offset: number, size: number, deliver: Deliver) => Promise<number>} */
  async #streamed(blob, offset, size, deliver) {
    if (this.#cursor?.blob !== blob || this.#cursor.position !== offset) {
      this.#cursor?.reader.cancel().catch(() => {});
      this.#cursor = { blob, position: offset, reader: blob.slice(offset).stream().getReader({ mode: "byob" }) };
    }
    if (this.#buffer.byteLength === 0) this.#buffer = new ArrayBuffer(BUFFER_SIZE);
    for (let done = 0; done < size;) {
      const { value } = await this.#cursor.reader.read(
        new Uint8Array(this.#buffer, 0, Math.min(BUFFER_SIZE, size - done)),
      );
      if (!value?.length) throw new Error("The stream ended early");
      deliver(done, value);
      this.#buffer = value.buffer;
      this.#cursor.position += value.length;
      done += value.length;
    }
    return size;
  }
}

/** @type {(blob: Blob, offset: number, size: number, deliver: Deliver) => Promise<number>} */
async function sliced(blob, offset, size, deliver) {
  for (let done = 0; done < size; done += PIECE) {
    const wanted = Math.min(PIECE, size - done);
    const piece = await blob.slice(offset + done, offset + done + wanted).arrayBuffer();
    if (piece.byteLength !== wanted) return done;
    deliver(done, new Uint8Array(piece));
  }
  return size;
}
