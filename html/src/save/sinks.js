// Where saved bytes go. A file is kept only once the core has authenticated all of it.

/** Below this a download is simplest, and costs no memory to speak of. */
export const STREAM_FROM = 16 << 20;
/** A download has to be held whole. */
export const LARGEST_DOWNLOAD = 2_000_000_000;

/**
 * @param {(blob: Blob) => void} onWhole
 * @returns {Sink}
 */
export function memorySink(onWhole) {
  /** @type {Blob[]} */
  let pieces = [];
  return {
    begin() {},
    write: (chunk) => void pieces.push(new Blob([chunk])),
    end(keep) {
      if (keep) onWhole(new Blob(pieces, { type: "application/octet-stream" }));
      pieces = [];
    },
  };
}

/** @type {Set<string>} */
const downloads = new Set();

export function releaseDownloads() {
  for (const url of downloads) URL.revokeObjectURL(url);
  downloads.clear();
}

/** @param {string} name */
function downloadSink(name) {
  return memorySink((blob) => {
    const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
    downloads.add(link.href);
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  });
}

/**
 * The browser writes to a temporary file, which takes the name only on close.
 * @param {(path: string) => Promise<FileSystemFileHandle>} handleFor
 * @returns {Sink}
 */
function diskSink(handleFor) {
  /** @type {(FileSystemFileHandle & {remove?: () => Promise<void>}) | undefined} */
  let handle;
  /** @type {FileSystemWritableFileStream | undefined} */
  let stream;
  return {
    async begin(path) {
      handle = await handleFor(path);
      stream = await handle.createWritable();
    },
    async write(chunk) {
      await stream?.write(chunk);
    },
    async end(keep) {
      const [file, writing] = [handle, stream];
      handle = stream = undefined;
      let kept = false;
      try {
        await (keep ? writing?.close() : writing?.abort());
        kept = keep;
      } finally {
        // Choosing a name makes an empty file, which must not pass for the real one.
        if (!kept && file?.remove && (await file.getFile()).size === 0) await file.remove();
      }
    },
  };
}

/**
 * @param {string} name
 * @param {number} size
 * @returns {Promise<Sink | "cancelled" | "too-large">}
 */
export async function fileSink(name, size) {
  if (size >= STREAM_FROM && window.showSaveFilePicker) {
    try {
      const handle = await window.showSaveFilePicker({ suggestedName: name });
      return diskSink(async () => handle);
    } catch (error) {
      if (/** @type {Error} */ (error).name === "AbortError") return "cancelled";
    }
  }
  return size > LARGEST_DOWNLOAD ? "too-large" : downloadSink(name);
}

/**
 * Writes into a new folder inside the one that the user picks, so that nothing is overwritten.
 * @param {string} name
 * @returns {Promise<{sink: Sink, name: string} | undefined>}
 */
export async function folderSink(name) {
  const parent = await window.showDirectoryPicker?.({ mode: "readwrite" }).catch((error) => {
    if (error.name !== "AbortError") throw error;
  });
  if (!parent) return undefined;
  const isFree = (/** @type {string} */ candidate) =>
    parent.getDirectoryHandle(candidate).then(
      () => false,
      (error) => error.name !== "TypeMismatchError",
    );
  let free = name;
  for (let n = 2; !(await isFree(free)); n++) free = `${name} (${n})`;
  const root = await parent.getDirectoryHandle(free, { create: true });
  const sink = diskSink(async (path) => {
    const steps = path.split("/");
    let folder = root;
    for (const step of steps.slice(0, -1)) folder = await folder.getDirectoryHandle(step, { create: true });
    return folder.getFileHandle(steps[steps.length - 1], { create: true });
  });
  return { sink, name: free };
}
