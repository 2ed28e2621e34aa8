// Saving, and telling the user how it went.
import { core } from "../core/client.js";
import { button } from "../ui/controls.js";
import { showDialog } from "../ui/dialog.js";
import { h } from "../ui/dom.js";
import { size, t } from "../ui/i18n.js";
import { noteList, notice, problem, toast } from "../ui/notice.js";
import { runTask, whileBusy } from "../ui/task.js";
import { LARGEST_DOWNLOAD, STREAM_FROM, fileSink, folderSink } from "./sinks.js";

/**
 * @typedef {import("../read/status.js").Status} Status
 * @typedef {{op: string, params?: object, name: string, size: number, files?: NamedBlob[], sink?: Sink}} Job
 * @typedef {{label: Phrase, why: Phrase, run: () => unknown}} WayOn
 */

/**
 * @param {Job} job
 * @returns {Promise<Saved | undefined>} nothing if it did not start; rejected with a Failure
 */
export function save(job) {
  // The picker counts as part of the save, so that the page does not lock under it.
  return whileBusy(async () => {
    const sink = job.sink ?? (await fileSink(job.name, job.size));
    if (sink === "too-large")
      showDialog(
        t("save.notSaved"),
        notice("warning", h("p", {}, t("save.tooLarge", size(job.size), size(LARGEST_DOWNLOAD)))),
      );
    if (typeof sink === "string") return undefined;
    return runTask((options) =>
      core.call(job.op, job.params, { ...options, sink, saveAs: job.name, files: job.files }),
    );
  });
}

/** @type {(title: Phrase, content: Child, wayOn?: WayOn) => void} */
function tell(title, content, wayOn) {
  const buttons = wayOn && button(wayOn.label, () => (close(), wayOn.run()), { class: "primary" });
  const close = showDialog(title, [content, wayOn && h("p", {}, wayOn.why)], { buttons });
}

/** @type {(failure: Failure, wayOn?: WayOn) => void} */
export function showFailure(failure, wayOn) {
  if (failure.kind !== "cancelled") tell(t("save.failed"), problem(failure), wayOn);
}

/** @type {(name: string, saved: Saved | undefined, wayOn?: WayOn) => void} */
export function showSaved(name, saved, wayOn) {
  if (!saved) return;
  if (saved.notes.length === 0 && !saved.outcome) return toast(t("save.done", name));
  tell(
    t("save.done", name),
    [saved.outcome && problem(saved.outcome), noteList(saved.notes)],
    saved.outcome ? wayOn : undefined,
  );
}

/** @type {(status: Status, again: () => unknown) => WayOn} */
function mendThen(status, again) {
  return {
    label: t("rescue.salvage"),
    why: t("rescue.salvageWhy"),
    run: async () => (await status.startSalvage()) && again(),
  };
}

/** @type {(file: FileRow, status: Status, remains?: boolean) => Promise<void>} */
export async function saveFile(file, status, remains = false) {
  const name = remains ? `${file.saveAs}.partial` : file.saveAs;
  try {
    const saved = await save({ op: "file", params: { file: file.index, salvage: remains }, name, size: file.size });
    if (saved) status.showMended(saved.mended);
    showSaved(name, saved);
  } catch (error) {
    const failure = /** @type {Failure} */ (error);
    const saveRemains = {
      label: t("rescue.saveRemains"),
      why: t("rescue.saveRemainsWhy"),
      run: () => saveFile(file, status, true),
    };
    const wayOn = status.salvaging() ? saveRemains : mendThen(status, () => saveFile(file, status));
    showFailure(failure, failure.kind === "damaged" && !remains ? wayOn : undefined);
  }
}

/**
 * Saves all files, or those that are listed: as a ZIP, or if they are large and the user prefers, into a folder.
 * @param {{all: boolean, size: number, name: string}} selection
 * @param {Status} status
 */
export function saveFiles(selection, status) {
  const stem = selection.name.replace(/[^\p{L}\p{M}\p{N} _-]/gu, "_").slice(0, 60);
  /** @param {"zip" | "folder"} kind */
  const run = async (kind) => {
    try {
      const folder =
        kind === "folder" ? await whileBusy(() => folderSink(stem)) : { sink: undefined, name: `${stem}.zip` };
      if (!folder) return;
      const saved = await save({ op: "files", params: { all: selection.all, kind }, size: selection.size, ...folder });
      if (saved) status.showMended(saved.mended);
      showSaved(
        folder.name,
        saved,
        status.salvaging() ? undefined : mendThen(status, () => saveFiles({ ...selection, all: true }, status)),
      );
    } catch (error) {
      showFailure(
        error instanceof Error
          ? { kind: "failed", code: "write-failed", args: [stem, error.message] }
          : /** @type {Failure} */ (error),
      );
    }
  };
  if (!window.showDirectoryPicker || selection.size < STREAM_FROM) return run("zip");
  const choice = (/** @type {Phrase} */ label, /** @type {"zip" | "folder"} */ kind) =>
    button(label, () => (close(), run(kind)), { class: kind === "zip" && "primary" });
  const close = showDialog(t("save.how"), h("p", {}, t("save.howWhy", size(selection.size))), {
    buttons: [choice(t("save.asZip"), "zip"), choice(t("save.intoFolder"), "folder")],
    dismiss: t("dialog.cancel"),
  });
}

/** @param {Job} job */
export function saveAndTell(job) {
  return save(job).then((saved) => showSaved(job.name, saved), showFailure);
}

/** @type {(vault: VaultInfo, index: number) => Promise<void>} */
export function saveOriginals(vault, index) {
  const name = vault.files > 1 ? `${vault.format}.zip` : (vault.name.split("/").pop() ?? "");
  return saveAndTell({ op: "originals", params: { vault: index }, name, size: vault.size });
}

/** @param {Mended[]} mended */
export function saveRepaired(mended) {
  const name = mended.length > 1 ? "repaired.zip" : `repaired-${mended[0].name}`;
  return saveAndTell({ op: "repaired", name, size: mended.reduce((sum, file) => sum + file.size, 0) });
}
