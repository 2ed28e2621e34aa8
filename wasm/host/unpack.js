export class DamagedPart extends Error {}

/** The value of each character: from '"' on, with "~" in place of "<". */
const DIGITS = Uint8Array.from({ length: 256 }, (_, letter) => (letter === 126 ? 60 : letter) - 34);
const LETTERS_AT_ONCE = 1 << 16; // a multiple of 16, which makes whole bytes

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
      controller.enqueue(fromBase91(text.slice(done, done + LETTERS_AT_ONCE)));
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

/**
 * Two digits stand for 13 bits.
 * @param {string} text
 */
function fromBase91(text) {
  const letters = new TextEncoder().encode(text);
  const bytes = new Uint8Array(Math.floor((letters.length * 13) / 16));
  for (let at = 0, out = 0, bits = 0, count = 0; at < letters.length; at += 2) {
    bits |= (91 * DIGITS[letters[at]] + DIGITS[letters[at + 1]]) << count;
    for (count += 13; count >= 8; count -= 8) {
      bytes[out++] = bits;
      bits >>= 8;
    }
  }
  return bytes;
}
