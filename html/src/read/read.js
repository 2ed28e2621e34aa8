// Step 3: read.
import { core, ignoreIfOutdated } from "../core/client.js";
import { ownersOffer } from "../open/choose.js";
import { fileName, isFromKit, isPlain, vaultKind } from "../open/describe.js";
import { showExportDialog } from "../save/export.js";
import { mergedNotice } from "../merge/compare.js";
import { refuseKit, showKitDialog } from "../save/kit.js";
import { saveFiles } from "../save/save.js";
import { actions, button } from "../ui/controls.js";
import { PRIVATE_INPUT, fill, h, whileDrawing } from "../ui/dom.js";
import { size, t } from "../ui/i18n.js";
import { isBusy } from "../ui/task.js";
import { entryDetail } from "./entry.js";
import { fileDetail } from "./file.js";
import { filters } from "./filters.js";
import { innerFolders } from "./inner-folders.js";
import { VirtualList } from "./list.js";
import { showMoveDialog } from "./move.js";
import { releasePreviews, stopPlaying } from "./preview.js";
import { drawCodeRow, drawRow, isFile } from "./row.js";
import { vaultStatus } from "./status.js";
import { textView } from "./text.js";

/**
 * @typedef {object} Flow
 * @property {() => void} lock
 * @property {(summary: Summary) => void} reopened
 * @property {(files: NamedBlob[]) => void} addCopy
 * @property {(file: {index: number}) => void} enter
 * @property {(file: FileRow) => void} browse
 * @property {() => void} findVaults in an archive
 * @property {() => void} another closes this vault, and goes to the others
 * @property {HTMLElement} [wayOut] set in a vault or an archive that lies inside another
 */

/**
 * @param {Found} found
 * @param {number} index
 * @param {Summary} summary
 * @param {Flow} flow
 */
export function readStep(found, index, summary, flow) {
  const { lock, wayOut, another } = flow;
  const vault = found.vaults[index];
  const status = vaultStatus(vault, summary, flow);
  const saveAll = () => saveFiles({ folder: "", text: "", size: summary.size }, status);
  const { archive, merged } = summary;
  const kind = archive ? t("archive.kind", archive.kind) : vaultKind({ format: summary.format, guess: false });
  const exportIt = () => showExportDialog(summary);
  const makeKit = () => (isPlain(vault) ? refuseKit(vault, exportIt) : showKitDialog(found));
  const title = h(
    "div",
    {},
    h("h1", { tabindex: -1 }, kind),
    h("bdi", { class: "muted" }, archive?.name ?? (merged ? t("merge.asOne", merged.saves.length) : fileName(vault))),
  );
  const tools = actions(
    summary.files > 0 && !summary.textFile && button(t("save.everything"), saveAll, { icon: "save" }),
    summary.codes > 0 && button(t("move.title"), () => showMoveDialog(summary), { icon: "qr" }),
    archive && summary.files > 0 && button(t("archive.find"), flow.findVaults, { icon: "key" }),
    !archive && summary.entries > 0 && button(t("export.title"), exportIt),
    !wayOut && !isFromKit(found) && button(t("kit.title"), makeKit),
    !wayOut && button(t("cards.another"), () => isBusy() || another()),
    button(t("lock.button"), lock, { class: "primary", icon: "lock" }),
  );
  const nothing = h(
    "p",
    { class: "card empty", tabindex: -1, "data-focus": true },
    t(summary.damage.length ? "read.nothingLeft" : "read.empty"),
  );
  const list = () => (summary.views.length > 0 ? browser(summary, status) : nothing);
  const content = summary.textFile ? textView(summary.textFile, status) : list();
  const toolbar = h("div", { class: "toolbar" }, title, tools);
  const notices = [merged && mergedNotice(merged), status.element, summary.files > 1 && innerFolders(flow.enter)];
  const aside = !wayOut && isFromKit(found) && ownersOffer(makeKit);
  return h("section", { class: "reader" }, wayOut && actions(wayOut), toolbar, notices, content, aside);
}

/** @param {Row} row */
function keyOf(row) {
  return `${isFile(row) ? "file" : "entry"} ${row.index}`;
}

/**
 * @param {Summary} summary
 * @param {import("./status.js").Status} status
 */
function browser(summary, status) {
  /** @type {Query} */
  const query = { view: summary.views[0].name, text: "", type: "", folder: "" };
  const count = h("p", { class: "muted", role: "status" });
  const detail = h("div");
  const detailPane = h("section", { class: "detail", tabindex: -1, "aria-label": t("read.details") });
  const showPane = (/** @type {"list" | "detail"} */ pane) => {
    element.dataset.pane = pane;
    if (pane === "list") stopPlaying();
    (pane === "list" ? list.element : detailPane).focus();
  };
  fill(
    detailPane,
    button(t("read.backToList"), () => showPane("list"), { class: "quiet back", icon: "back", "data-back": true }),
    detail,
  );

  /** @type {string | undefined} the key of the row that the detail pane is for */
  let selected;
  /** Whether the rows were found only by their earlier versions. */
  let areEarlier = false;
  /** @type {Row | undefined} */
  let shownRow;
  /** @param {Row} row */
  async function showDetail(row) {
    // Drawing it again would hide what is revealed, and take a button from under a click.
    if (keyOf(row) === selected) return;
    selected = keyOf(row);
    shownRow = row;
    const content = isFile(row) ? fileDetail(row, status) : await entryDetail(row.index, status, areEarlier);
    if (keyOf(row) !== selected) return;
    releasePreviews();
    fill(detail, content);
    detailPane.scrollTop = 0;
  }

  /** While the user was in an inner vault, the codes have stopped and the previews have been released. */
  function resume() {
    const row = selected && shownRow;
    selected = undefined;
    list.redraw();
    if (row) whileDrawing(detail, showDetail(row).catch(ignoreIfOutdated));
    (element.dataset.pane === "detail" ? detailPane : list.element).focus({ preventScroll: true });
  }

  let secrets = false;
  function toggleSecrets() {
    secrets = !secrets;
    fill(/** @type {Element} */ (showAll.lastChild), t(secrets ? "read.hideAll" : "read.showAll"));
    list.redraw();
  }
  const showAll = button(t("read.showAll"), toggleSecrets, { class: "small", icon: "eye", hidden: true });

  /** @type {(start: number, count: number) => Promise<Row[]>} */
  function fetchRows(start, count) {
    if (query.view === "files") return core.call("fileRows", { start, count });
    return core.call("rows", { view: query.view, start, count, secrets });
  }

  const list = new VirtualList({
    label: t("read.list"),
    fetch: fetchRows,
    key: keyOf,
    isGrid: summary.isOfCodes,
    draw: summary.isOfCodes ? drawCodeRow : drawRow,
    open: () => showPane("detail"),
    select: (row) => whileDrawing(detail, showDetail(row)),
  });

  function refresh() {
    list.expectResults();
    whileDrawing(list.element, searchAgain());
  }

  // One search at a time: keys typed meanwhile make one more, not one each.
  let [searching, stale] = [false, false];
  async function searchAgain() {
    stale = true;
    for (; stale && !searching; searching = false) {
      [searching, stale] = [true, false];
      const result = await core.call("search", query).catch(ignoreIfOutdated);
      if (result && !stale) showResults(result);
    }
  }

  let listedSize = 0;
  const saveListed = () => saveFiles({ folder: query.folder, text: query.text, size: listedSize }, status);
  const saveButton = button("", saveListed, { class: "small", icon: "save", hidden: true });

  /** @param {Matches} result */
  function showResults(result) {
    const isFiles = query.view === "files";
    listedSize = result.size;
    if (result.areEarlier !== areEarlier) selected = undefined;
    areEarlier = result.areEarlier;
    const inDeleted = areEarlier && result.deleted > 0 && [". ", t("read.inDeleted", result.deleted)];
    const entries = [t(areEarlier ? "read.inVersions" : "read.entryCount", result.count), inDeleted];
    fill(count, isFiles ? [t("read.fileCount", result.count), " · ", size(result.size)] : entries);
    const narrowed = isFiles && result.count > 0 && Boolean(query.folder || query.text);
    saveButton.hidden = !narrowed;
    showAll.hidden = isFiles;
    fill(/** @type {Element} */ (saveButton.lastChild), t(query.text ? "save.these" : "save.folder"));
    if (result.count === 0) {
      selected = undefined;
      const advice = result.deleted > 0 ? t("read.inDeleted", result.deleted) : t("read.noMatch");
      fill(detail, h("p", { class: "empty" }, advice));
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
    h("div", { class: "list-head" }, count, saveButton, showAll),
    list.element,
  );
  const element = h(
    "div",
    { class: summary.isOfCodes ? "browser of-codes" : "browser", "data-pane": "list", onkeydown },
    filters(summary, query, refresh),
    listPane,
    detailPane,
  );
  element.classList.add("resumes");
  element.addEventListener("resume", resume);
  refresh();
  return element;
}
