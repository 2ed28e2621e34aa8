// Step 3: read.
import { core, unlessCancelled } from "../core/client.js";
import { fileName, vaultKind } from "../open/describe.js";
import { showExportDialog } from "../save/export.js";
import { showKitDialog } from "../save/kit.js";
import { saveFiles } from "../save/save.js";
import { actions, button } from "../ui/controls.js";
import { PRIVATE_INPUT, fill, h } from "../ui/dom.js";
import { size, t } from "../ui/i18n.js";
import { isBusy } from "../ui/task.js";
import { entryDetail } from "./entry.js";
import { fileDetail } from "./file.js";
import { filters } from "./filters.js";
import { VirtualList } from "./list.js";
import { releasePreviews } from "./preview.js";
import { drawRow } from "./row.js";
import { vaultStatus } from "./status.js";

/** @typedef {{view: "entries" | "files", text: string, type: string, folder: string}} Query */

/**
 * @param {Found} found
 * @param {number} index
 * @param {Summary} summary
 * @param {{lock: () => void, reopened: (summary: Summary) => void}} flow
 */
export function readStep(found, index, summary, { lock, reopened }) {
  const vault = found.vaults[index];
  const status = vaultStatus(summary, reopened);
  const saveAll = () => saveFiles({ all: true, size: summary.size, name: "rescate" }, status);
  const title = h("div", {}, h("h1", {}, vaultKind(vault)), h("bdi", { class: "muted" }, fileName(vault)));
  const tools = actions(
    summary.files > 0 && button(t("save.everything"), saveAll, { icon: "save" }),
    summary.entries > 0 && button(t("export.title"), () => showExportDialog(summary)),
    button(t("kit.title"), () => showKitDialog(found, index)),
    button(t("lock.button"), () => isBusy() || lock(), { class: "primary", icon: "lock" }),
  );
  const nothing = h(
    "p",
    { class: "card empty", tabindex: -1, "data-focus": true },
    t(summary.damage.length ? "read.nothingLeft" : "read.empty"),
  );
  const content = summary.entries + summary.files > 0 ? browser(summary, status) : nothing;
  return h("section", { class: "reader" }, h("div", { class: "toolbar" }, title, tools), status.element, content);
}

/**
 * @param {Summary} summary
 * @param {import("./status.js").Status} status
 */
function browser(summary, status) {
  /** @type {Query} */
  const query = { view: summary.entries > 0 ? "entries" : "files", text: "", type: "", folder: "" };
  const count = h("p", { class: "muted", role: "status" });
  const listTools = h("div");
  const detail = h("div");
  const detailPane = h("section", { class: "detail", tabindex: -1, "aria-label": t("read.details") });
  const showPane = (/** @type {"list" | "detail"} */ pane) => {
    element.dataset.pane = pane;
    (pane === "list" ? list.element : detailPane).focus();
  };
  fill(
    detailPane,
    button(t("read.backToList"), () => showPane("list"), { class: "quiet back", icon: "back" }),
    detail,
  );

  let shown = 0;
  const list = new VirtualList({
    label: t("read.list"),
    fetch: (start, count) => core.call("rows", { view: query.view, start, count }),
    draw: drawRow,
    open: () => showPane("detail"),
    async select(row) {
      const turn = ++shown;
      const content =
        "saveAs" in row ? fileDetail(/** @type {FileRow} */ (row), status) : await entryDetail(row.index, status);
      if (turn !== shown) return;
      releasePreviews();
      fill(detail, content);
    },
  });

  // One search at a time: keys typed meanwhile make one more, not one each.
  let [searching, stale] = [false, false];
  async function refresh() {
    stale = true;
    for (; stale && !searching; searching = false) {
      [searching, stale] = [true, false];
      const result = await core.call("search", query).catch(unlessCancelled);
      if (result && !stale) showResults(result);
    }
  }

  /** @param {{count: number, size: number}} result */
  function showResults(result) {
    const isFiles = query.view === "files";
    const saveThese = () =>
      saveFiles({ all: false, size: result.size, name: query.folder.split("/").pop() || "rescate" }, status);
    fill(
      count,
      isFiles ? [t("read.fileCount", result.count), " · ", size(result.size)] : t("read.entryCount", result.count),
    );
    const narrowed = isFiles && result.count > 0 && Boolean(query.folder || query.text);
    fill(
      listTools,
      narrowed && button(t(query.text ? "save.these" : "save.folder"), saveThese, { class: "small", icon: "save" }),
    );
    if (result.count === 0) {
      shown++;
      fill(detail, h("p", { class: "empty" }, t("read.noMatch")));
    }
    list.reset(result.count);
  }

  const search = h("input", {
    ...PRIVATE_INPUT,
    type: "search",
    "data-focus": true,
    "aria-label": t("read.search"),
    placeholder: t("read.search"),
  });
  search.oninput = () => {
    query.text = search.value;
    refresh();
  };
  search.onkeydown = (event) => {
    if (event.key !== "ArrowDown" && event.key !== "Enter") return;
    event.preventDefault();
    showPane("list");
  };
  const onkeydown = (/** @type {KeyboardEvent} */ event) => {
    if (event.key === "Escape" && detailPane.contains(document.activeElement)) showPane("list");
    if (event.key !== "/" || event.target instanceof HTMLInputElement) return;
    event.preventDefault();
    element.dataset.pane = "list";
    search.focus();
  };

  const listPane = h(
    "div",
    { class: "list-pane" },
    search,
    h("div", { class: "list-head" }, count, listTools),
    list.element,
  );
  const element = h(
    "div",
    { class: "browser", "data-pane": "list", onkeydown },
    filters(summary, query, refresh),
    listPane,
    detailPane,
  );
  refresh();
  return element;
}
