// Finds a place for new files among the earlier ones. Another copy usually has the same name, so it gets a folder.
import { compare } from "./same-file.js";

/**
 * @typedef {import("./given.js").Given} Given
 * @typedef {import("../core/client.js").CallOptions} CallOptions
 *
 * @typedef {object} Placed
 * @property {Given} given with the new files
 * @property {NamedBlob[]} added those among its files, under the names that they have there
 * @property {boolean} isNew false if every one of them was there already
 *
 * @typedef {object} Wish
 * @property {VaultInfo} [near] the vault that they are for, whose folder is tried first
 * @property {boolean} replaces the page has asked for that vault's file again
 */

/** @type {(given: Given, added: NamedBlob[], wish: Wish, options: CallOptions) => Promise<Placed>} */
export async function placeAmong(given, added, wish, options) {
  const placer = new Placer(given, wish, options);
  for (const group of withDistinctNames(added)) await placer.place(group);
  return placer.result();
}

class Placer {
  /** @type {Set<string>} */
  #added = new Set();
  #isNew = false;

  /**
   * @param {Given} given
   * @param {Wish} wish
   * @param {CallOptions} options
   */
  constructor(given, wish, options) {
    this.given = given;
    this.wish = wish;
    this.options = options;
    this.byName = new Map(given.files.map((file) => [file.name, file]));
    this.copies = given.copies;
  }

  /** @returns {Placed} */
  result() {
    const files = [...this.byName.values()];
    const added = files.filter(({ name }) => this.#added.has(name));
    return { given: { ...this.given, files, copies: this.copies }, added, isNew: this.#isNew };
  }

  /**
   * Files that came together may need each other, so one whose name is taken sends them all to the next folder.
   * @param {NamedBlob[]} files
   */
  async place(files) {
    const group = [];
    for (const file of files) {
      if (!(await this.#isKnownVault(file))) group.push(file);
    }
    if (!this.wish.near && (await this.#isKnownGroup(group))) return;
    for (const number of this.#foldersToTry()) {
      if (await this.#tryFolder(number, group)) return;
    }
  }

  /**
   * A vault of one file needs no other, so it is not listed twice, whatever it came with.
   * @param {NamedBlob} file
   */
  async #isKnownVault(file) {
    if (this.wish.replaces) return false;
    for (let number = 1; number <= this.copies; number++) {
      const isWhole = this.given.wholeVaults.has(folder(number) + file.name);
      if (isWhole && (await this.#isAllThere(number, [file]))) return true;
    }
    return false;
  }

  /**
   * The first folder is left to #tryFolder, so that no file is compared twice.
   * @param {NamedBlob[]} group
   */
  async #isKnownGroup(group) {
    for (let number = 2; number <= this.copies; number++) {
      if (await this.#isAllThere(number, group)) return true;
    }
    return false;
  }

  /** @type {(number: number, files: NamedBlob[]) => Promise<boolean>} */
  async #isAllThere(number, files) {
    const moved = movedTo(number, files);
    for (const file of moved) {
      const old = this.byName.get(file.name);
      if (!old || (await compare(old, file, this.options.signal)) !== "same") return false;
    }
    for (const { name } of moved) this.#added.add(name);
    return true;
  }

  /** The folders so far, and then as many new ones as it takes. */
  *#foldersToTry() {
    const preferred = Number(this.wish.near?.name.match(/^copy-(\d+)\//)?.[1]);
    if (preferred <= this.copies) yield preferred;
    for (let number = 1; ; number++) yield number;
  }

  /** @type {(number: number, files: NamedBlob[]) => Promise<boolean>} */
  async #tryFolder(number, files) {
    const moved = movedTo(number, files);
    const toPut = [];
    for (const [done, file] of moved.entries()) {
      const fit = await this.#fitOf(file);
      if (fit === "differs") return false;
      if (fit !== "same") toPut.push(file);
      if (fit !== "new") this.options.onProgress?.({ stage: "scan", done, total: moved.length });
    }
    for (const file of toPut) this.byName.set(file.name, file);
    for (const { name } of moved) this.#added.add(name);
    this.copies = Math.max(this.copies, number);
    this.#isNew ||= toPut.length > 0;
    return true;
  }

  /** @param {NamedBlob} file */
  async #fitOf(file) {
    const old = this.byName.get(file.name);
    if (!old) return "new";
    return this.#isAskedAgain(file.name) ? "gone" : compare(old, file, this.options.signal);
  }

  /**
   * Firefox reads on in a file that has changed, so a comparison cannot tell that it is gone.
   * @param {string} name
   */
  #isAskedAgain(name) {
    const { near, replaces } = this.wish;
    if (!replaces || !near || this.#added.has(name)) return false;
    const isItsOwn = `${near.source}/`.startsWith(`${name}/`);
    return isItsOwn || (near.files > 1 && !this.given.wholeVaults.has(name));
  }
}

/** @param {number} number */
function folder(number) {
  return number === 1 ? "" : `copy-${number}/`;
}

/** @type {(number: number, files: NamedBlob[]) => NamedBlob[]} */
function movedTo(number, files) {
  return files.map((file) => ({ ...file, name: folder(number) + file.name }));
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
