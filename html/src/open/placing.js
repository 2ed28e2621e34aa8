// Finds a place for new files among the earlier ones. Another copy usually has the same name, so it gets a folder.

const CHUNK = 1 << 20;

/**
 * @typedef {import("./given.js").Given} Given
 * @typedef {import("../core/client.js").CallOptions} CallOptions
 *
 * @typedef {object} Placed
 * @property {Given} given with the new files
 * @property {number[]} places where those are among its files
 * @property {boolean} isNew false if every one of them was there already
 * @property {boolean} hasReplaced one has taken the place of a file that has changed since it was given
 *
 * @typedef {object} Wish
 * @property {VaultInfo} [near] the vault that they are for, whose folder is tried first
 * @property {boolean} replaces the page has asked for a file again
 *
 * @typedef {"new" | "same" | "replaces" | "differs"} Fit How a file relates to an earlier one of its name.
 */

/** @type {(given: Given, added: NamedBlob[], wish: Wish, options: CallOptions) => Promise<Placed>} */
export async function placeAmong(given, added, wish, options) {
  const files = [...given.files];
  const placeOf = new Map(files.map(({ name }, place) => [name, place]));
  const placed = { given: { ...given, files }, places: /** @type {number[]} */ ([]), isNew: false, hasReplaced: false };
  const earlier = (/** @type {string} */ name) => files[placeOf.get(name) ?? -1];

  for (const group of withDistinctNames(added)) {
    for (const number of folderNumbers(placed.given.copies, wish.near)) {
      const moved = group.map((file) => ({ ...file, name: folder(number) + file.name }));
      const fits = await fitsOf(moved, earlier, wish.replaces && !placed.isNew, options);
      if (!fits) continue;
      moved.forEach((file, i) => {
        const place = placeOf.get(file.name) ?? files.length;
        if (fits[i] !== "same") files[place] = file;
        placeOf.set(file.name, place);
        placed.places.push(place);
      });
      placed.given.copies = Math.max(placed.given.copies, number);
      placed.isNew ||= fits.some((fit) => fit !== "same");
      placed.hasReplaced ||= fits.includes("replaces");
      break;
    }
  }
  return { ...placed, places: [...new Set(placed.places)] };
}

/** @param {number} number */
function folder(number) {
  return number === 1 ? "" : `copy-${number}/`;
}

/**
 * The folders so far, and then as many new ones as it takes.
 * @param {number} last
 * @param {VaultInfo} [near]
 */
function* folderNumbers(last, near) {
  const preferred = Number(near?.name.match(/^copy-(\d+)\//)?.[1]);
  if (preferred <= last) yield preferred;
  for (let number = 1; ; number++) yield number;
}

/**
 * One drop can hold two files of one name, as from a search of the whole disk.
 * @param {NamedBlob[]} files
 */
function withDistinctNames(files) {
  /** @type {NamedBlob[][]} */
  const groups = [];
  const counts = new Map();
  for (const file of files) {
    const count = counts.get(file.name) ?? 0;
    counts.set(file.name, count + 1);
    (groups[count] ??= []).push(file);
  }
  return groups;
}

/**
 * Files that came together stay together, so one that differs sends them all to the next folder.
 * @param {NamedBlob[]} files
 * @param {(name: string) => NamedBlob | undefined} earlier
 * @param {boolean} replaces
 * @param {CallOptions} options
 * @returns {Promise<Fit[] | undefined>}
 */
async function fitsOf(files, earlier, replaces, { signal, onProgress }) {
  /** @type {Fit[]} */
  const fits = [];
  for (const file of files) {
    const old = earlier(file.name);
    if (!old) {
      fits.push("new");
      continue;
    }
    onProgress?.({ stage: "scan", done: fits.length, total: files.length });
    const fit = replaces || old.unreadable ? "replaces" : await compare(old.blob, file.blob, signal);
    if (fit === "differs") return undefined;
    fits.push(fit);
  }
  return fits;
}

/**
 * It compares every byte, because two copies with different damage have the same size and the same date.
 * A browser refuses to read a file that has changed since it was given. Such a file is of no more use.
 * @type {(old: Ranges, now: Ranges, signal?: AbortSignal) => Promise<Fit>}
 */
async function compare(old, now, signal) {
  for (let at = 0; at === 0 || at < old.size; at += CHUNK) {
    if (signal?.aborted) throw { kind: "cancelled", code: "cancelled", args: [] };
    const [ours, theirs] = await Promise.all([chunkOf(old, at), chunkOf(now, at)]);
    if (!ours) return "replaces";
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
