// What the page carries as text: the core, the sample, the notices, and perhaps a personal kit.
import { DamagedPart, unpack } from "../../../wasm/host/unpack.js";

/** @param {string} name */
export function embedded(name) {
  return document.getElementById(`rescate-${name}`)?.textContent ?? "";
}

/**
 * Waits until the browser has read the whole of a part, or as much of the page as there is.
 * @param {string} name
 * @returns {Promise<void>}
 */
export function arrivalOf(name) {
  return new Promise((resolve) => {
    const look = () => {
      const isWhole = Boolean(document.getElementById(`rescate-${name}`)?.nextSibling);
      if (!isWhole && document.readyState === "loading") return;
      observer.disconnect();
      resolve();
    };
    const observer = new MutationObserver(look);
    observer.observe(document, { childList: true, subtree: true });
    document.addEventListener("readystatechange", look, { once: true });
    look();
  });
}

/**
 * @param {string} name
 * @returns {Promise<Blob>} rejected with a Failure
 */
export async function unpacked(name) {
  try {
    return new Blob([await unpack(embedded(name))]);
  } catch (error) {
    if (error instanceof DamagedPart) throw { kind: "failed", code: "page.damaged", args: [] };
    throw { kind: "failed", code: "internal-error", args: [String(error)] };
  }
}

/** Whether a part that a start needs fails its checksum, or the page ends early. */
export function isDamaged() {
  const changed = Object.entries(CHECKSUMS).some(([name, checksum]) => fnv1a(embedded(name)) !== checksum);
  return changed || isCutShort();
}

export function isCutShort() {
  return !document.getElementById("rescate-template"); // the last part that is always there
}

/** @param {string} text */
function fnv1a(text) {
  let hash = 0x811c9dc5;
  for (const byte of new TextEncoder().encode(text)) hash = Math.imul(hash ^ byte, 0x01000193);
  return hash >>> 0;
}

/**
 * Rebuilds the page byte for byte from its template and its inert elements,
 * and so with nothing that has been on screen.
 * @returns {Promise<NamedBlob>}
 */
export async function pristinePage() {
  const template = await (await unpacked("template")).text();
  const pieces = template.split(/\{\{rescate-([a-z-]+)\}\}/).map((piece, i) => (i % 2 ? embedded(piece) : piece));
  return { name: "page", blob: new Blob(pieces) };
}

let hasKit = false;

/** Whether vaults follow the page in its file. */
export function isKit() {
  return hasKit;
}

/**
 * Takes a kit out of the page. It may be hundreds of megabytes, so only the ranges that are read become bytes.
 * @returns {NamedBlob | undefined}
 */
export function embeddedKit() {
  const tail = document.getElementById("rescate-tail");
  const texts = /** @type {Text[]} */ (Array.from(tail?.childNodes ?? []));
  tail?.remove();
  // The container's first two lines both name it, so that one may have rotted.
  const head = texts[0]?.substringData(0, 200) ?? "";
  if (!/rescate-kit/i.test(head)) return undefined;
  hasKit = true;
  texts[0].deleteData(0, Math.max(head.indexOf("\nRESCATE-KIT "), 0));
  const slice = (/** @type {number} */ start, /** @type {number} */ end) => {
    let range = "";
    for (const text of texts) {
      if (start < text.length && end > 0) range += text.substringData(Math.max(start, 0), end - Math.max(start, 0));
      start -= text.length;
      end -= text.length;
    }
    // A rotted byte may have become a longer character, which would shift all that follows.
    const { buffer } = new TextEncoder().encode(range.replace(/[^\n -~]/g, "A"));
    return { arrayBuffer: async () => buffer };
  };
  return { name: "kit", blob: { size: texts.reduce((size, text) => size + text.length, 0), slice } };
}
