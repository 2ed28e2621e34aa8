/**
 * A prelude that stands in for the pickers, as the File System specs describe them,
 * harm included: making a handle makes an empty file, closing a stream replaces
 * the content, and the save picker empties what it picks. Names are those that
 * Chromium refuses on Windows, where case does not tell them apart.
 *
 * The picked folder starts with "Rescate/mine.txt" and "backup.tar.enc".
 * `disk()` maps each file to its SHA-256, and each empty folder to "folder".
 * `onWrite` and `onClose` get a file's name, and may delay or fail. If `onClose` gives "lose", the file stays empty.
 * If it gives "change", the file's last byte is another.
 */
export function standInPickers() {
  const REFUSED = /^[~ ]|[~ .]$|\.(url|lnk|scf|ini|cfg|dll)$|^thumbs\.db$|[\p{Cf}\p{Cc}"*/:<>?\\|]|^$/iu;
  const failure = (name) => new DOMException(name, name);

  async function withLastByteChanged(blob) {
    const last = new Uint8Array(await blob.slice(-1).arrayBuffer());
    return new Blob([blob.slice(0, -1), last.map((byte) => byte ^ 1)]);
  }

  class File {
    constructor(name, text = "") {
      Object.assign(this, { name, content: new Blob([text]) });
    }

    getFile = async () => this.content;

    async createWritable() {
      const chunks = [];
      let open = true;
      const step = (work) => async (chunk) => {
        if (!open) throw new TypeError("The stream is closed");
        open = false;
        await work(chunk);
      };
      this.locked = true;
      const release = (error) => {
        this.locked = false;
        if (error) throw error;
      };
      return {
        write: step(async (chunk) => {
          await window.onWrite?.(this.name)?.catch(release);
          chunks.push(new Blob([chunk])); // late, as the browser may read it
          open = true;
        }),
        close: step(async () => {
          release();
          const harm = await window.onClose?.(this.name);
          this.content = new Blob(harm === "lose" ? [] : chunks);
          if (harm === "change") this.content = await withLastByteChanged(this.content);
        }),
        abort: async () => {
          open = false;
          release();
        },
      };
    }
  }

  class Folder {
    constructor(name, ...children) {
      Object.assign(this, { name, children: new Map(children.map((child) => [child.name.toLowerCase(), child])) });
    }

    #child(name, Kind, create) {
      if (REFUSED.test(name)) throw new TypeError("Name is not allowed.");
      if (create && !this.children.has(name.toLowerCase())) this.children.set(name.toLowerCase(), new Kind(name));
      const child = this.children.get(name.toLowerCase());
      if (!child) throw failure("NotFoundError");
      if (!(child instanceof Kind)) throw failure("TypeMismatchError");
      return child;
    }

    getFileHandle = async (name, options) => this.#child(name, File, options?.create);
    getDirectoryHandle = async (name, options) => this.#child(name, Folder, options?.create);

    async *keys() {
      for (const child of this.children.values()) yield child.name;
    }

    async removeEntry(name, options) {
      const child = this.#child(name, Object);
      if (child.locked) throw failure("NoModificationAllowedError");
      if (child.children?.size > 0 && !options?.recursive) throw failure("InvalidModificationError");
      this.children.delete(name.toLowerCase());
    }
  }

  async function list(entry, path) {
    if (entry instanceof File) {
      const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", await entry.content.arrayBuffer()));
      return [[path, Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("")]];
    }
    const below = [...entry.children.values()].map((child) => list(child, path ? `${path}/${child.name}` : child.name));
    return below.length === 0 ? [[path, "folder"]] : (await Promise.all(below)).flat();
  }

  const picked = new Folder(
    "",
    new Folder("Rescate", new File("mine.txt", "mine")),
    new File("backup.tar.enc", "mine"),
  );
  const afterClick = (pick) => async (options) => {
    if (!navigator.userActivation.isActive) throw failure("SecurityError");
    return pick(options);
  };
  window.disk = async () => Object.fromEntries(await list(picked, ""));
  window.showDirectoryPicker = afterClick(() => picked);
  window.showSaveFilePicker = afterClick(async ({ suggestedName }) => {
    const file = await picked.getFileHandle(suggestedName, { create: true });
    file.content = new Blob();
    return file;
  });
}
