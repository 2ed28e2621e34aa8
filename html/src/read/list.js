// A list of any length, of which only the rows on screen exist.
import { ignoreIfOutdated } from "../core/client.js";
import { h, newId, setAttributes, whileDrawing } from "../ui/dom.js";

const ROW_REM = 3.5; // as in reader.css
const SPARE_ROWS = 8;
// Browsers cap an element's height. Past this, one pixel of scrolling stands for several.
const TALLEST_PX = 8_000_000;

export class VirtualList {
  #count = 0;
  #active = 0;
  #turn = 0;
  #mustSelect = false;
  /** @type {string | undefined} the key of a row that was clicked, which stays selected wherever new results put it */
  #clicked;
  /** @type {Map<string, HTMLElement>} by key */
  #options = new Map();
  #id = newId();
  #rows = h("div", { class: "rows" });
  #extent = h("div", { class: "extent" }, this.#rows);

  /**
   * @param {object} source
   * @param {Phrase} source.label
   * @param {(start: number, count: number) => Promise<Row[]>} source.fetch
   * @param {(row: Row) => string} source.key tells a row from every other
   * @param {(row: Row) => Child} source.draw
   * @param {(row: Row) => Promise<void>} source.select
   * @param {() => void} source.open
   * @param {boolean} source.isGrid its rows are cells with a button, which a list box cannot hold
   */
  constructor(source) {
    this.source = source;
    const role = source.isGrid ? "grid" : "listbox";
    const listeners = {
      onscroll: () => this.#draw(),
      onkeydown: (/** @type {KeyboardEvent} */ event) => this.#onKey(event),
    };
    this.element = h(
      "div",
      { class: "list", role, tabindex: 0, "aria-label": source.label, hidden: true, ...listeners },
      this.#extent,
    );
    new ResizeObserver(() => this.element.clientHeight > 0 && this.#draw()).observe(this.element);
  }

  /** Call as the query changes, and `reset` once its results are known. */
  expectResults() {
    this.#clicked = undefined;
  }

  /** @param {number} count */
  reset(count) {
    this.#count = count;
    this.element.hidden = count === 0;
    setAttributes(this.element, { "aria-rowcount": this.source.isGrid && count });
    this.#extent.style.height = `${Math.min(count * this.#rowHeight, TALLEST_PX)}px`;
    this.#activate(0);
  }

  /** Draws every row anew, for rows that now look different. Until then there are none. */
  redraw() {
    for (const option of this.#options.values()) option.remove();
    this.#options.clear();
    this.#draw();
  }

  get #rowHeight() {
    return ROW_REM * parseFloat(getComputedStyle(document.documentElement).fontSize);
  }

  /** Pixels of rows for each pixel of scrolling. */
  get #scale() {
    const [full, view] = [this.#count * this.#rowHeight, this.element.clientHeight];
    return full > TALLEST_PX ? (full - view) / (TALLEST_PX - view) : 1;
  }

  /** @param {number} position */
  #activate(position) {
    this.#active = Math.max(Math.min(position, this.#count - 1), 0);
    const [top, scale] = [this.#active * this.#rowHeight, this.#scale];
    const lowest = Math.ceil((top + this.#rowHeight - this.element.clientHeight) / scale);
    this.element.scrollTop = Math.min(Math.max(this.element.scrollTop, lowest), Math.floor(top / scale));
    this.#mustSelect = true;
    this.#draw();
  }

  #draw() {
    whileDrawing(this.element, this.#fetchAndShow());
  }

  async #fetchAndShow() {
    const turn = ++this.#turn;
    const [height, scrolled] = [this.#rowHeight, this.element.scrollTop];
    const offset = scrolled * this.#scale;
    const start = Math.max(Math.floor(offset / height) - SPARE_ROWS, 0);
    const wanted = Math.ceil(this.element.clientHeight / height) + 2 * SPARE_ROWS;
    const rows = await this.source.fetch(start, wanted).catch(ignoreIfOutdated);
    if (!rows || turn !== this.#turn) return;

    this.#rows.style.transform = `translateY(${scrolled - offset + start * height}px)`;
    const clicked = rows.findIndex((row) => this.source.key(row) === this.#clicked);
    if (clicked >= 0) this.#active = start + clicked;
    this.#show(rows, start);
    const active = rows[this.#active - start];
    setAttributes(this.element, { "aria-activedescendant": active && `${this.#id}-${this.#active}` });
    if (active && this.#mustSelect) {
      this.#mustSelect = false;
      this.source.select(active).catch(ignoreIfOutdated);
    }
  }

  /**
   * Leaves in place the rows that stay, or a click that is under way on one would be lost.
   * @param {Row[]} rows
   * @param {number} start
   */
  #show(rows, start) {
    const keys = rows.map(this.source.key);
    for (const [key, option] of this.#options) {
      if (keys.includes(key)) continue;
      option.remove();
      this.#options.delete(key);
    }
    // Rows keep their order in all results, so those that stay need not move.
    rows.forEach((row, i) => {
      const position = start + i;
      const option =
        this.#options.get(keys[i]) ?? this.#rows.insertBefore(this.#option(row), this.#rows.children[i] ?? null);
      this.#options.set(keys[i], option);
      this.#place(option, position);
    });
  }

  /**
   * @param {HTMLElement} option
   * @param {number} position
   */
  #place(option, position) {
    const isActive = position === this.#active;
    setAttributes(option, { id: `${this.#id}-${position}`, "aria-selected": String(isActive) });
    if (this.source.isGrid) setAttributes(option, { "aria-rowindex": position + 1 });
    else setAttributes(option, { "aria-posinset": position + 1, "aria-setsize": this.#count });
    // Tab goes to the active row's button, and then leaves the list.
    for (const control of option.querySelectorAll("button")) control.tabIndex = isActive ? 0 : -1;
  }

  /** @param {Row} row */
  #option(row) {
    const onclick = (/** @type {MouseEvent} */ event) => {
      if (event.target instanceof Element && event.target.closest("button")) return;
      this.#clicked = this.source.key(row);
      this.#mustSelect = false;
      this.source.select(row).catch(ignoreIfOutdated);
      this.#draw();
      this.source.open();
    };
    return h("div", { class: "row", role: this.source.isGrid ? "row" : "option", onclick }, this.source.draw(row));
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    const page = Math.max(Math.floor(this.element.clientHeight / this.#rowHeight) - 1, 1);
    /** @type {Record<string, number>} */
    const moves = { ArrowUp: -1, ArrowDown: 1, PageUp: -page, PageDown: page, Home: -Infinity, End: Infinity };
    if (event.key in moves) {
      this.#clicked = undefined;
      this.element.focus();
      this.#activate(this.#active + moves[event.key]);
    } else if (event.target === this.element && (event.key === "Enter" || event.key === " ")) {
      this.source.open();
    } else {
      return;
    }
    event.preventDefault();
  }
}
