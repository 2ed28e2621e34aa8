// Saves into a new folder inside the one that the user picks, so that nothing of theirs is ever opened for writing.

/** After these, no other name would do better. */
const FATAL = ["QuotaExceededError", "NotAllowedError"];
/** How the browser's own checks of a finished file turn it down. */
const BLOCKED = ["AbortError", "SecurityError"];

const nameOf = (/** @type {unknown} */ error) => /** @type {Error} */ (error).name;

export function canSaveToFolder() {
  return typeof window.showDirectoryPicker === "function";
}

/** @returns {Promise<FileSystemDirectoryHandle | void>} nothing if the user cancels */
export async function pickFolder() {
  return window.showDirectoryPicker?.({ mode: "readwrite" }).catch((error) => {
    if (nameOf(error) !== "AbortError") throw error;
  });
}

/**
 * Enough of a folder's entries to tell whether it is a vault's own.
 * @param {FileSystemDirectoryHandle} folder
 */
export async function someNamesIn(folder) {
  const enough = 200;
  const names = [];
  for await (const name of folder.keys()) {
    names.push(name);
    if (names.length === enough) break;
  }
  return names;
}

/**
 * @param {FileSystemDirectoryHandle} parent
 * @param {string} name of the folder to make
 * @param {string} fileName for output that is one file, which the core does not name
 */
export async function folderSink(parent, name, fileName) {
  return new FolderSink(await newFolder(parent, name), fileName);
}

/**
 * The names to try in turn. Chromium refuses some by their start (~a, desktop.ini),
 * some by their end (a.url), and some by a character; which ones depends on the system.
 * @param {string} name
 */
function alternatives(name) {
  const plain = name.replace(/[^\p{L}\p{N}._-]/gu, "_");
  return [name, `_${name}`, `${name}_`, `_${plain}`, `_${plain}_`, "renamed"];
}

/** @type {(parent: FileSystemDirectoryHandle, name: string) => Promise<boolean>} */
async function isTaken(parent, name) {
  try {
    await parent.getFileHandle(name);
    return true;
  } catch (error) {
    if (nameOf(error) === "NotFoundError") return false;
    if (nameOf(error) === "TypeMismatchError") return true; // by a folder
    throw error;
  }
}

/** @type {(parent: FileSystemDirectoryHandle, name: string) => Promise<string>} */
async function freeName(parent, name) {
  let free = name;
  for (let n = 2; await isTaken(parent, free); n++) free = name.replace(/(?<=.)(\.[^.]*)?$/, ` (${n})$1`);
  return free;
}

/**
 * Makes something under the first name that is free and that the browser takes.
 * @template T
 * @param {FileSystemDirectoryHandle} parent
 * @param {string} wanted
 * @param {(name: string) => Promise<T>} make
 * @returns {Promise<T>}
 */
async function makeNew(parent, wanted, make) {
  let refusal;
  for (const name of alternatives(wanted)) {
    try {
      return await make(await freeName(parent, name));
    } catch (error) {
      if (FATAL.includes(nameOf(error))) throw error;
      refusal = error;
    }
  }
  throw refusal;
}

/**
 * @typedef {{parent: FileSystemDirectoryHandle, handle: FileSystemDirectoryHandle}} NewFolder
 * @typedef {{parent: FileSystemDirectoryHandle, name: string, handle: FileSystemFileHandle, stream: FileSystemWritableFileStream}} NewFile
 */

/** @type {(parent: FileSystemDirectoryHandle, wanted: string) => Promise<NewFolder>} */
async function newFolder(parent, wanted) {
  const handle = await makeNew(parent, wanted, (name) => parent.getDirectoryHandle(name, { create: true }));
  return { parent, handle };
}

/** @type {(parent: FileSystemDirectoryHandle, wanted: string) => Promise<NewFile>} */
function newFile(parent, wanted) {
  return makeNew(parent, wanted, async (name) => {
    const handle = await parent.getFileHandle(name, { create: true });
    try {
      return { parent, name, handle, stream: await handle.createWritable() };
    } catch (error) {
      await parent.removeEntry(name);
      throw error;
    }
  });
}

/**
 * The browser fills a temporary file, whose content takes the name only on close.
 * @implements {Sink}
 */
export class FolderSink {
  /** The paths that the files which are whole were given. @type {string[]} */
  saved = [];
  /** @type {Map<string, NewFolder & {path: string}>} by the path that was asked for */
  #folders = new Map();
  /** @type {(NewFile & {path: string, size: number}) | undefined} */
  #file;
  /** @type {NewFile | undefined} */
  #lastSaved;
  #fileName;

  /**
   * @param {NewFolder} root
   * @param {string} fileName
   */
  constructor(root, fileName) {
    this.name = root.handle.name;
    this.#folders.set("", { ...root, path: "" });
    this.#fileName = fileName;
  }

  /** @param {string} path */
  async begin(path) {
    const steps = (path || this.#fileName).split("/");
    const folder = await this.#folder(steps.slice(0, -1));
    const file = await newFile(folder.handle, steps[steps.length - 1]);
    this.#file = { ...file, path: folder.path + file.name, size: 0 };
  }

  /**
   * @param {string[]} steps
   * @returns {Promise<NewFolder & {path: string}>}
   */
  async #folder(steps) {
    const known = this.#folders.get(steps.join("/"));
    if (known) return known;
    const parent = await this.#folder(steps.slice(0, -1));
    const made = await newFolder(parent.handle, steps[steps.length - 1]);
    const folder = { ...made, path: `${parent.path}${made.handle.name}/` };
    this.#folders.set(steps.join("/"), folder);
    return folder;
  }

  /** @param {Uint8Array<ArrayBuffer>} chunk */
  async write(chunk) {
    if (!this.#file) return;
    this.#file.size += chunk.length;
    await this.#file.stream.write(chunk);
  }

  /** @param {boolean} keep */
  async end(keep) {
    const file = this.#file;
    this.#file = undefined;
    if (!file) return undefined;
    if (!keep) return discard(file);
    try {
      await file.stream.close();
      const { size } = await file.handle.getFile();
      if (size !== file.size) throw { name: "ReadBackDiffers", message: file.path }; // see wasm/bridge.go
    } catch (error) {
      await discard(file);
      const { message } = /** @type {Error} */ (error);
      throw BLOCKED.includes(nameOf(error)) ? { name: "FileRefused", message } : error; // see wasm/bridge.go
    }
    this.saved.push(file.path);
    this.#lastSaved = file;
    return file.path;
  }

  /**
   * Has check read the latest file from the disk, and removes that file if it fails.
   * @template T
   * @param {(written: NamedBlob) => Promise<T>} check
   */
  async checkLast(check) {
    const { parent, name, handle } = /** @type {NewFile} */ (this.#lastSaved);
    const unread = (/** @type {Error} */ error) => {
      throw { kind: "failed", code: "read-failed", args: [name, error.name] };
    };
    try {
      return await check({ name, blob: await handle.getFile().catch(unread) });
    } catch (error) {
      const path = `${this.name}/${this.saved.pop()}`;
      await parent.removeEntry(name).catch(() => {
        throw { kind: "failed", code: "save.notRemoved", args: [path] };
      });
      throw error;
    }
  }

  /** Removes the folders that were made and got no file. The browser refuses to remove any other. */
  async removeEmptyFolders() {
    for (const { parent, handle } of [...this.#folders.values()].reverse()) {
      await parent.removeEntry(handle.name).catch(() => {});
    }
  }
}

/**
 * Taking a name makes an empty file, which must not pass for the real one.
 * @param {NewFile} file
 * @returns {Promise<undefined>}
 */
async function discard({ parent, name, stream }) {
  await stream.abort().catch(() => {}); // a stream that has failed is closed already
  await parent.removeEntry(name).catch(() => {});
}
