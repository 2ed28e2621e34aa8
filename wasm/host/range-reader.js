// Reads ranges of the user's files. Fresh memory costs more than decrypting it, so
// large reads that follow each other share one stream and one buffer.
import { rangeFromPage } from "./page-services.js";

const STREAM_FROM = 512 << 10;
const BUFFER_SIZE = 1 << 20;
const PIECE = 16 << 20;

/**
 * @typedef {{name: string, blob: Blob, key: number}} PageFile Of a file that the page keeps to itself, the blob has only a size.
 * @typedef {(file: PageFile, offset: number, size: number, deliver: (at: number, bytes: Uint8Array) => void) => Promise<number>} Read
 */

export class RangeReader {
  /** @type {{blob: Blob, position: number, reader: ReadableStreamBYOBReader} | undefined} */
  #cursor;
  #buffer = new ArrayBuffer(0);
  /** @type {Promise<unknown>} */
  #queue = Promise.resolve();
  /** From file://, WebKit lets only the page read a file. The first read finds that out. */
  #throughPage = false;

  /** @type {Read} */
  read(file, offset, size, deliver) {
    if (size < STREAM_FROM || this.#throughPage || !file.blob.slice) return this.#sliced(file, offset, size, deliver);
    // Where a stream cannot be had, or fails, plain slices do the job or give the real error.
    const turn = this.#queue
      .then(() => this.#streamed(file, offset, size, deliver))
      .catch(() => {
        this.#cursor = undefined;
        return this.#sliced(file, offset, size, deliver);
      });
    this.#queue = turn.catch(() => {});
    return turn;
  }

  /** @type {Read} */
  async #streamed({ blob }, offset, size, deliver) {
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

  /** @type {Read} */
  async #sliced(file, offset, size, deliver) {
    for (let done = 0; done < size; done += PIECE) {
      const wanted = Math.min(PIECE, size - done);
      const piece = await this.#slice(file, offset + done, offset + done + wanted);
      if (piece.byteLength !== wanted) throw new Error("The file has shrunk");
      deliver(done, new Uint8Array(piece));
    }
    return size;
  }

  /** @type {(file: PageFile, start: number, end: number) => Promise<ArrayBuffer>} */
  async #slice({ blob, key }, start, end) {
    if (this.#throughPage || !blob.slice) return rangeFromPage(key, start, end);
    try {
      return await blob.slice(start, end).arrayBuffer();
    } catch {
      const piece = await rangeFromPage(key, start, end);
      this.#throughPage = true;
      return piece;
    }
  }
}
