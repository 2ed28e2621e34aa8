// Saving, and telling the user how it went.
import { core } from "../core/client.js";
import { button } from "../ui/controls.js";
import { showDialog } from "../ui/dialog.js";
import { h } from "../ui/dom.js";
import { t } from "../ui/i18n.js";
import { noteList, notice, problem, toast } from "../ui/notice.js";
import { hasJustStarted, runTask, whileBusy } from "../ui/task.js";
import { chooseDestination, downloadName, nameThatBrowsersKeep } from "./destination.js";
import { folderSink, pickFolder, someNamesIn } from "./folder.js";
import { download, downloadSink, memorySink } from "./sinks.js";

/**
 * @typedef {import("../read/status.js").Status} Status
 * @typedef {import("../core/client.js").CallOptions} CallOptions
 * @typedef {object} Job
 * @property {(options: CallOptions, asFolder: boolean) => Promise<Saved>} request has the core write it
 * @property {string} name of the file, or of the ZIP
 * @property {number} size
 * @property {string} [folder] names the folder that may stand for the ZIP
 * @property {string} [ifTooLarge] the key of the advice for a browser that cannot save so much
 * @property {NamedBlob[]} [sources] the user's files that it is made of, if that is not the vault
 * @property {(written: NamedBlob, options: CallOptions) => Promise<Note>} [readBack] must pass, or nothing is kept
 * @typedef {Saved & {name: string, isDownload?: boolean}} Done
 * @typedef {Failure & {leftIn?: {folder: string, count: number}}} Stopped
 * @typedef {{label: Phrase, why: Phrase, run: () => unknown}} WayOn
 */

/**
 * @param {Job} job
 * @returns {Promise<Done | undefined>} nothing if it did not start; rejected with a Stopped
 */
async function save(job) {
  if (hasJustStarted()) return undefined; // a key that is pressed twice saves once
  const destination = await chooseDestination(job.size, job.folder ? "files" : "file", job.ifTooLarge);
  // The picker counts as part of the save, so that the page does not lock under it.
  if (destination === "folder") return whileBusy(() => saveIntoFolder(job));
  if (!destination) return undefined;
  const keptName = nameThatBrowsersKeep(job.name);
  const name = downloadName(keptName, job.sources);
  const saved = await (job.readBack ? checkThenDownload(job, name) : write(job, downloadSink(name), name));
  const renamed = keptName === job.name ? [] : [{ code: "renamed", args: [job.name, name] }];
  return { ...saved, notes: [...saved.notes, ...renamed], name, isDownload: true };
}

/** @type {(job: Job, sink: Sink, saveAs: string, asFolder?: boolean) => Promise<Saved>} */
function write(job, sink, saveAs, asFolder = false) {
  return runTask((options) => job.request({ ...options, sink, saveAs }, asFolder));
}

/** @type {(job: Job, saved: Saved, written: NamedBlob) => Promise<Saved>} */
async function checked({ readBack }, saved, written) {
  const verdict = readBack ? [await runTask((options) => readBack(written, options))] : [];
  return { ...saved, notes: [...verdict, ...saved.notes] };
}

/** @type {(job: Job, name: string) => Promise<Saved>} */
async function checkThenDownload(job, name) {
  let blob = new Blob();
  const sink = memorySink((whole) => (blob = whole));
  const saved = await checked(job, await write(job, sink, name), { name, blob });
  download(blob, name);
  return saved;
}

/** @param {Job} job */
async function saveIntoFolder(job) {
  const notWritten = (/** @type {Error} */ error) => {
    throw { kind: "failed", code: "write-failed", args: [job.folder ?? job.name, error.message] };
  };
  const picked = await pickFolder().catch(notWritten);
  if (!picked) return undefined;
  await core.call("checkFolder", { folder: picked.name, names: await someNamesIn(picked).catch(notWritten) });
  const sink = await folderSink(picked, job.folder ?? "rescate", job.name).catch(notWritten);
  try {
    if (job.folder) {
      const saved = await write(job, sink, sink.name, true);
      return { ...saved, name: sink.name };
    }
    const written = await write(job, sink, job.name);
    const saved = job.readBack ? await sink.checkLast((file) => checked(job, written, file)) : written;
    return { ...saved, name: `${sink.name}/${sink.saved[0]}` };
  } catch (error) {
    await sink.removeEmptyFolders();
    const leftIn = sink.saved.length > 0 ? { folder: sink.name, count: sink.saved.length } : undefined;
    throw { .../** @type {Failure} */ (error), leftIn };
  }
}

/** @type {(title: Phrase, content: Child, wayOn?: WayOn) => void} */
function tell(title, content, wayOn) {
  const buttons = wayOn && button(wayOn.label, () => (close(), wayOn.run()), { class: "primary" });
  const close = showDialog(title, [content, wayOn && h("p", {}, wayOn.why)], { buttons });
}

/** @type {(failure: Stopped, wayOn?: WayOn) => void} */
export function showFailure(failure, wayOn) {
  const { leftIn } = failure;
  const incomplete = leftIn && notice("warning", h("p", {}, t("save.incomplete", leftIn.folder, leftIn.count)));
  if (failure.kind !== "cancelled") tell(t("save.failed"), [problem(failure), incomplete], wayOn);
  else if (incomplete) tell(t("save.stopped"), incomplete);
}

/** @type {(done: Done | undefined, wayOn?: WayOn) => void} */
function showSaved(done, wayOn) {
  if (!done) return;
  const { name, notes, outcome, isDownload } = done;
  const caveat = isDownload && t("save.checkDownload"); // a page cannot read a download back
  if (notes.length === 0 && !outcome) return toast([t("save.done", name), caveat && [". ", caveat]]);
  // The core's advice is for a damaged vault. Any other cause has its own, in the notes.
  const summary =
    outcome?.kind === "failed" && outcome.code === "files-lost" ? { ...outcome, code: "save.someLost" } : outcome;
  tell(
    t(outcome ? "save.doneWithProblem" : "save.done", name),
    [summary && problem(summary), noteList(notes), caveat && h("p", { class: "muted" }, caveat)],
    outcome?.mayBeRepaired ? wayOn : undefined,
  );
}

/** @type {(status: Status, again: () => unknown) => WayOn} */
function repairThen(status, again) {
  return {
    label: t("repair.orSalvage"),
    why: t("repair.orSalvageWhy"),
    run: async () => (await status.startSalvage()) && again(),
  };
}

/** @type {(file: FileRow, status: Status, remains?: boolean) => Promise<void>} */
export async function saveFile(file, status, remains = false) {
  const name = remains ? `${file.saveAs}.partial` : file.saveAs;
  /** @type {Job["request"]} */
  const request = (options) => core.call("file", { file: file.index, remains }, options);
  try {
    const saved = await save({ request, name, size: file.size });
    if (saved) status.showRepaired(saved.repaired);
    showSaved(saved);
  } catch (error) {
    const failure = /** @type {Failure} */ (error);
    const saveSalvaged = {
      label: t("salvage.save"),
      why: t("salvage.saveWhy"),
      run: () => saveFile(file, status, true),
    };
    const wayOn = status.salvaging() ? saveSalvaged : repairThen(status, () => saveFile(file, status));
    if (failure.kind === "damaged") status.askForCopy();
    showFailure(failure, failure.mayBeRepaired && !remains ? wayOn : undefined);
  }
}

/**
 * Saves the files in a folder that match a text: as a ZIP, or if they are large and the user prefers, into a folder.
 * @param {{folder: string, text: string, size: number}} selection with neither, all files
 * @param {Status} status
 */
export async function saveFiles(selection, status) {
  const { size, ...params } = selection;
  const lastStep = selection.folder.split("/").pop() || "rescate";
  const folder = lastStep.replace(/[^\p{L}\p{M}\p{N} _-]/gu, "_").slice(0, 60);
  /** @type {Job["request"]} */
  const request = (options, asFolder) => core.call("files", { ...params, asFolder }, options);
  const job = { request, size, name: `${folder}.zip`, folder };
  try {
    const saved = await save(job);
    if (saved) status.showRepaired(saved.repaired);
    if (saved?.outcome?.kind === "damaged") status.askForCopy();
    showSaved(saved, status.salvaging() ? undefined : repairThen(status, () => saveFiles(selection, status)));
  } catch (error) {
    showFailure(/** @type {Stopped} */ (error));
  }
}

/** @param {Job} job */
export function saveAndTell(job) {
  return save(job).then(showSaved, showFailure);
}

/** @type {(vault: VaultInfo, index: number) => Promise<void>} */
export function saveOriginals(vault, index) {
  const name = vault.files > 1 ? `${vault.format}.zip` : (vault.name.split("/").pop() ?? "");
  return saveAndTell({
    request: (options) => core.call("originals", { vault: index }, options),
    name,
    size: vault.size,
  });
}

/**
 * The core first reads all of the vault, which may repair more, and then opens the copy to check it.
 * @param {Status} status
 */
export async function saveRepaired(status) {
  const plan = await runTask((options) => core.call("planRepaired", {}, options)).catch(showFailure);
  if (!plan) return;
  status.showRepaired(plan.repaired);
  await saveAndTell({ request: (options) => core.call("repaired", {}, options), name: plan.name, size: plan.size });
}
