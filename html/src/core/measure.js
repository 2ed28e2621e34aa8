const SLICE_MS = 50;

/** A timer would be slowed in a tab that is not in front. */
function pause() {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = resolve;
    port2.postMessage(null);
  });
}

/**
 * Asks each file for its size, with pauses. Chromium goes to the disk for that, once for each file,
 * and would otherwise freeze the page for half a minute as 100,000 files are sent to the worker.
 * @param {NamedBlob[]} files
 * @param {import("./client.js").CallOptions} options
 */
export async function measure(files, { onProgress, signal }) {
  let since = performance.now();
  for (const [done, { blob }] of files.entries()) {
    void blob.size;
    if (performance.now() - since < SLICE_MS) continue;
    onProgress?.({ stage: "scan", done, total: files.length });
    await pause();
    if (signal?.aborted) return;
    since = performance.now();
  }
}
