export class DamagedPart extends Error {}

const LETTERS_AT_ONCE = 1 << 16; // a multiple of 4, so that each piece is whole bytes

/**
 * Undoes pack in tools/build, piece by piece. It uses no Blob, for WebKit's workers can read none from file://.
 * @param {string} text
 * @param {() => void} onPiece
 * @returns {ReadableStream<Uint8Array>} It fails, at the latest at its end, where gzip's checksum finds rot.
 */
export function unpacking(text, onPiece = () => {}) {
  let done = 0;
  const packed = new ReadableStream({
    pull(controller) {
      if (done >= text.length) return controller.close();
      controller.enqueue(fromBase64(text.slice(done, done + LETTERS_AT_ONCE)));
      done += LETTERS_AT_ONCE;
      onPiece();
    },
  });
  return packed.pipeThrough(new DecompressionStream("gzip"));
}

/**
 * @param {string} text
 * @returns {Promise<ArrayBuffer>}
 */
export async function unpack(text) {
  const reader = unpacking(text).getReader();
  /** @type {Uint8Array[]} */
  const pieces = [];
  try {
    for (let piece = await reader.read(); !piece.done; piece = await reader.read()) pieces.push(piece.value);
  } catch (cause) {
    throw new DamagedPart("A part of the page fails gzip's checks", { cause });
  }

  const whole = new Uint8Array(pieces.reduce((size, piece) => size + piece.length, 0));
  let filled = 0;
  for (const piece of pieces) {
    whole.set(piece, filled);
    filled += piece.length;
  }
  return whole.buffer;
}

/** @param {string} text */
function fromBase64(text) {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = characters.charCodeAt(i);
  return bytes;
}
