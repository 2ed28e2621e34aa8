// Reads a text file as the program that saved it meant it.

/**
 * @param {Uint8Array} bytes the file, or its start
 * @returns {{text: string, isGuess: boolean} | undefined} nothing if it is no text
 */
export function decodeText(bytes) {
  const encoding = utf16Order(bytes) ?? (isMostlyUtf8(bytes) ? "utf-8" : "windows-1252");
  const text = new TextDecoder(encoding).decode(bytes);
  const strange = count(text, /[^\P{Cc}\t\n\f\r]|\ufffd/gu);
  const isGuess = encoding === "windows-1252";
  // Any bytes are some text in a code page, so that reading needs mostly plain letters too.
  const isNoise = isGuess && count(text, /[^ -~\s]/g) > 2 + text.length / 3;
  if (text.includes("\0") || isNoise || strange > 1 + text.length / 10) return undefined;
  return { text, isGuess };
}

/** @type {(text: string, pattern: RegExp) => number} */
function count(text, pattern) {
  return text.match(pattern)?.length ?? 0;
}

/**
 * Without a byte-order mark, UTF-16 shows by a zero in every second byte.
 * @param {Uint8Array} bytes
 */
function utf16Order(bytes) {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  const start = bytes.subarray(0, 400);
  const [even, odd] = [0, 1].map((place) => start.filter((byte, i) => i % 2 === place && byte === 0).length);
  if (even === 0 && odd > start.length / 4) return "utf-16le";
  if (odd === 0 && even > start.length / 4) return "utf-16be";
  return undefined;
}

/**
 * A few broken letters do not count against a text whose other accents are UTF-8.
 * @param {Uint8Array} bytes
 */
function isMostlyUtf8(bytes) {
  const text = new TextDecoder().decode(bytes);
  const broken = count(text, /\ufffd/g);
  return broken <= count(text, /[^\p{ASCII}\ufffd]/gu);
}
