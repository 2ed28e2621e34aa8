// Gets files from the user: dropped or pasted anywhere on the page, or picked.
import { icon } from "../ui/controls.js";
import { showDialog } from "../ui/dialog.js";
import { h } from "../ui/dom.js";
import { t } from "../ui/i18n.js";
import { problem } from "../ui/notice.js";
import { isBusy } from "../ui/task.js";

/** @type {{owner: Element, accept: (files: NamedBlob[]) => void} | undefined} */
let diversion;

/**
 * Sends drops elsewhere, for as long as owner is in the page.
 * @type {(owner: Element, accept: (files: NamedBlob[]) => void) => void}
 */
export function divertDrops(owner, accept) {
  diversion = { owner, accept };
}

/** @param {(files: NamedBlob[]) => void} accept */
export function watchDrops(accept) {
  const hasFiles = (/** @type {DragEvent} */ event) => event.dataTransfer?.types.includes("Files");
  const highlight = (/** @type {boolean} */ on) => document.body.classList.toggle("dragging", on);
  window.addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    highlight(true);
  });
  window.addEventListener("dragleave", (event) => event.relatedTarget || highlight(false));
  window.addEventListener("drop", async (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    highlight(false);
    if (isBusy()) return tellBusy();
    // The items die with the event, so take all of them before the first wait.
    const items = Array.from(/** @type {DataTransfer} */ (event.dataTransfer).items).filter(
      ({ kind }) => kind === "file",
    );
    const take = diversion?.owner.isConnected ? diversion.accept : accept;
    try {
      take((await Promise.all(items.map(filesOf))).flat());
    } catch (error) {
      const failure = { kind: "failed", code: "io-failed", args: [/** @type {Error} */ (error).message] };
      showDialog(t("choose.dropFailed"), [problem(failure), h("p", {}, t("choose.useButton"))]);
    }
  });
}

/** @param {(files: NamedBlob[]) => void} accept */
export function watchPastedPictures(accept) {
  let count = 0;
  // Browsers give every screenshot one name, and the messages must tell them apart.
  const nameOf = (/** @type {File} */ { name }) =>
    name.replace(/^image(?=\.)/, () => t("choose.pastedName", ++count)());
  window.addEventListener("paste", (event) => {
    const { files = [], types = [] } = event.clipboardData ?? {};
    const pictures = Array.from(files).filter(({ type }) => type.startsWith("image/"));
    // An office program adds a picture of the text that was copied.
    const isTextForField = types.includes("text/plain") && document.activeElement?.matches("input, textarea");
    if (pictures.length === 0 || isTextForField) return;
    event.preventDefault();
    if (isBusy()) return tellBusy();
    const take = diversion?.owner.isConnected ? diversion.accept : accept;
    take(pictures.map((blob) => ({ name: nameOf(blob), blob })));
  });
}

function tellBusy() {
  showDialog(t("choose.notTaken"), h("p", {}, t("choose.notTakenWhy")));
}

/**
 * @param {DataTransferItem} item
 * @returns {Promise<NamedBlob[]>}
 */
async function filesOf(item) {
  const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
  if (file && !entry?.isDirectory) return [named(file)];
  // Chromium cannot list an entry on a file:// page, and only Chromium has handles.
  const handle = await item.getAsFileSystemHandle?.();
  return handle ? walkHandle(handle, handle.name) : walk(entry);
}

/**
 * @param {FileSystemHandle} handle
 * @param {string} name
 * @returns {Promise<NamedBlob[]>}
 */
async function walkHandle(handle, name) {
  if (handle instanceof FileSystemFileHandle) return [{ name, blob: await handle.getFile() }];
  const found = [];
  for await (const child of /** @type {FileSystemDirectoryHandle} */ (handle).values()) {
    const path = `${name}/${child.name}`;
    found.push(walkHandle(child, path).catch((error) => unreadable(path, error)));
  }
  return (await Promise.all(found)).flat();
}

/**
 * @param {FileSystemEntry | null} entry
 * @returns {Promise<NamedBlob[]>}
 */
async function walk(entry) {
  if (!entry) return [];
  if (entry.isFile) {
    const blob = await new Promise((resolve, reject) =>
      /** @type {FileSystemFileEntry} */ (entry).file(resolve, reject),
    );
    return [{ name: entry.fullPath.slice(1), blob }];
  }
  const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
  const found = [];
  for (;;) {
    /** @type {FileSystemEntry[]} */
    const batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (batch.length === 0) return found.flat();
    found.push(...(await Promise.all(batch.map(walkOrNote))));
  }
}

/** @param {FileSystemEntry} entry */
function walkOrNote(entry) {
  return walk(entry).catch((error) => unreadable(entry.fullPath.slice(1), error));
}

/**
 * One file or folder that cannot be read must not stop the rest.
 * @type {(name: string, error: Error) => NamedBlob[]}
 */
function unreadable(name, error) {
  return [{ name, blob: new Blob(), unreadable: error.name }];
}

/** @param {File} file */
function named(file) {
  return { name: file.webkitRelativePath || file.name, blob: file };
}

/**
 * A real file input that looks like a button.
 * @param {Phrase} label
 * @param {(files: NamedBlob[]) => void} accept
 * @param {{folder?: boolean, single?: boolean, primary?: boolean}} options
 */
export function picker(label, accept, { folder = false, single = false, primary = false } = {}) {
  const onchange = () => {
    const files = Array.from(input.files ?? [], named);
    input.value = ""; // so that the same file can be picked again
    if (files.length > 0) accept(files);
  };
  const input = h("input", { type: "file", multiple: !single, webkitdirectory: folder, onchange });
  return h("label", { class: primary ? "button primary" : "button" }, input, icon(folder ? "folder" : "file"), label);
}
