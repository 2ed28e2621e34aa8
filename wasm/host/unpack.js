export class DamagedPart extends Error {}

/** The value of each character: from '"' on, with "~" in place of "<". */
const DIGITS = Uint8Array.from({ length: 256 }, (_, letter) => (letter === 126 ? 60 : letter) - 34);

/**
 * Undoes pack in tools/build: gzip, then two digits of base 91 for each 13 bits. gzip's checksum finds rot.
 * @param {string} text
 * @returns {Promise<ArrayBuffer>}
 */
export async function unpack(text) {
  const letters = new TextEncoder().encode(text);
  const packed = new Uint8Array(Math.floor((letters.length * 13) / 16));
  for (let at = 0, out = 0, bits = 0, count = 0; at < letters.length; at += 2) {
    bits |= (91 * DIGITS[letters[at]] + DIGITS[letters[at + 1]]) << count;
    for (count += 13; count >= 8; count -= 8) {
      packed[out++] = bits;
      bits >>= 8;
    }
  }
  return gunzip(packed);
}

/**
 * Uses no Blob, for WebKit's workers can read none from file://.
 * @param {Uint8Array<ArrayBuffer>} packed
 */
async function gunzip(packed) {
  const source = new ReadableStream({
    start(controller) {
      controller.enqueue(packed);
      controller.close();
    },
  });
  const reader = source.pipeThrough(new DecompressionStream("gzip")).getReader();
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
