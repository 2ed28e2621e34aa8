export class DamagedPart extends Error {}

/**
 * Undoes pack in tools/build: gzip, then five characters for each four bytes,
 * as digits of base 85 from "(" on, with "~" in place of "<". gzip's checksum finds rot.
 * @param {string} text
 * @returns {Promise<ArrayBuffer>}
 */
export async function unpack(text) {
  const packed = new DataView(new ArrayBuffer(Math.floor(text.length / 5) * 4));
  for (let at = 0, out = 0; out < packed.byteLength; out += 4) {
    let word = 0;
    for (const end = at + 5; at < end; at++) {
      const letter = text.charCodeAt(at);
      word = 85 * word + (letter === 126 ? 60 : letter) - 40;
    }
    packed.setUint32(out, word);
  }
  return gunzip(packed);
}

/**
 * Uses no Blob, for WebKit's workers can read none from file://.
 * @param {DataView<ArrayBuffer>} packed
 */
async function gunzip(packed) {
  const source = new ReadableStream({
    start(controller) {
      controller.enqueue(new Uint8Array(packed.buffer));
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
