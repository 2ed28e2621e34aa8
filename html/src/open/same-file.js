// Tells whether a file is one that was given before.

const CHUNK = 1 << 20;

/**
 * It compares every byte, because two copies with different damage have the same size and the same date.
 * A browser refuses to read a file that has changed since it was given. Such a file is gone.
 * @type {(old: NamedBlob, now: NamedBlob, signal?: AbortSignal) => Promise<"same" | "differs" | "gone">}
 */
export async function compare({ blob: old, unreadable }, { blob: now }, signal) {
  if (unreadable) return "gone";
  for (let at = 0; at === 0 || at < old.size; at += CHUNK) {
    if (signal?.aborted) throw { kind: "cancelled", code: "cancelled", args: [] };
    const [ours, theirs] = await Promise.all([chunkOf(old, at), chunkOf(now, at)]);
    if (!ours) return "gone";
    if (!theirs || old.size !== now.size || !areEqual(ours, theirs)) return "differs";
  }
  return "same";
}

/** @type {(blob: Ranges, at: number) => Promise<Uint8Array | undefined>} */
async function chunkOf(blob, at) {
  try {
    return new Uint8Array(await blob.slice(at, Math.min(at + CHUNK, blob.size)).arrayBuffer());
  } catch {
    return undefined;
  }
}

/** @type {(a: Uint8Array, b: Uint8Array) => boolean} */
function areEqual(a, b) {
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return a.length === b.length;
}
