// The side bar: entries, files or deleted entries, their types, and the tree of their folders.
import { core, ignoreIfOutdated } from "../core/client.js";
import { button, icon } from "../ui/controls.js";
import { append, fill, h, setAttributes, whileDrawing } from "../ui/dom.js";
import { t } from "../ui/i18n.js";

const FOLDERS_AT_ONCE = 200;

/**
 * @param {Summary} summary
 * @param {Query} query changed in place
 * @param {() => void} onChange
 */
export function filters(summary, query, onChange) {
  /** @type {(key: "view" | "type" | "folder", value: string, label: Child, count: number) => HTMLButtonElement} */
  function choice(key, value, label, count) {
    const onclick = () => choose(key, value);
    const tally = h("span", { class: "count" }, t("read.number", count));
    return markChosen(h("button", { type: "button", name: key, value, onclick }, h("bdi", {}, label), tally));
  }

  /**
   * Choosing a filter again removes it.
   * @type {(key: "view" | "type" | "folder", value: string) => void}
   */
  function choose(key, value) {
    if (key === "view") Object.assign(query, { view: value, type: "", folder: "" });
    else query[key] = query[key] === value ? "" : value;
    if (key === "view") drawGroups();
    for (const other of element.querySelectorAll("button[name]")) markChosen(/** @type {HTMLButtonElement} */ (other));
    fill(active, query.folder && chip("folder", query.folder), query.type && chip("type", t(`type.${query.type}`)));
    onChange();
  }

  /**
   * Shows a filter while the side bar is folded away.
   * @type {(key: "type" | "folder", label: string | Phrase) => HTMLElement}
   */
  function chip(key, label) {
    const remove = () => (choose(key, query[key]), fold.focus());
    return button([h("bdi", {}, label), " ×"], remove, { class: "small", "aria-label": t("read.clearFilter", label) });
  }

  /** @param {HTMLButtonElement} option */
  function markChosen(option) {
    return setAttributes(option, {
      "aria-pressed": String(query[/** @type {"view"} */ (option.name)] === option.value),
    });
  }

  /** @type {(list: HTMLElement, parent: string, start?: number) => Promise<void>} */
  async function addFolders(list, parent, start = 0) {
    const reply = await core
      .call("folders", { view: query.view, folder: parent, start, count: FOLDERS_AT_ONCE })
      .catch(ignoreIfOutdated);
    if (!reply) return;
    append(list, reply.folders.map(branch));
    const next = start + FOLDERS_AT_ONCE;
    const showMore = async () => {
      await addFolders(list, parent, next);
      more.nextElementSibling?.querySelector("button")?.focus();
      more.remove();
    };
    const more = h("li", {}, button(t("read.moreFolders", reply.total - next), showMore, { class: "link" }));
    append(list, next < reply.total && more);
  }

  /** @param {Folder} folder */
  function branch({ name, path, count, hasChildren }) {
    const children = h("ul");
    const toggle = () => {
      const expand = twisty.getAttribute("aria-expanded") === "false";
      setAttributes(twisty, { "aria-expanded": String(expand) });
      if (expand) whileDrawing(children, addFolders(children, path));
      else fill(children);
    };
    const attributes = {
      type: "button",
      class: "twisty",
      "aria-expanded": "false",
      "aria-label": t("read.subfolders", name),
      onclick: toggle,
    };
    const twisty = h("button", attributes, icon("chevron"));
    return h(
      "li",
      {},
      h("div", {}, hasChildren ? twisty : icon("folder"), choice("folder", path, name, count)),
      children,
    );
  }

  function drawGroups() {
    const types = query.view === "entries" && summary.types.length > 1 ? summary.types : [];
    const tree = h("ul", { class: "tree" });
    const typeList = h(
      "ul",
      {},
      types.map(({ type, count }) => h("li", {}, choice("type", type, t(`type.${type}`), count))),
    );
    const folders = h("section", { hidden: true }, h("h2", {}, t("read.folders")), tree);
    fill(groups, folders, types.length > 0 && h("section", {}, h("h2", {}, t("read.types")), typeList));
    const drawn = addFolders(tree, "").then(() => (folders.hidden = !tree.hasChildNodes()));
    whileDrawing(groups, drawn);
  }

  const groups = h("div", { class: "groups" });
  const active = h("div", { class: "active" });
  const views = summary.views.map(({ name, count }) => choice("view", name, t(`view.${name}`), count));
  const unfold = () => setAttributes(fold, { "aria-expanded": String(element.classList.toggle("unfolded")) });
  const fold = button(t("read.filter"), unfold, { class: "fold", "aria-expanded": "false" });
  const element = h(
    "nav",
    { class: "filters", "aria-label": t("read.filter") },
    h("div", { class: "views" }, views, fold),
    active,
    groups,
  );
  drawGroups();
  return element;
}
