// Holds saved bytes in memory, for a download or a preview. A file is kept only once the core has authenticated all of it.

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

/** @type {(blob: Blob, name: string) => void} */
export function download(blob, name) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
  downloads.add(link.href);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** @param {string} name */
export function downloadSink(name) {
  return memorySink((blob) => download(blob, name));
}
