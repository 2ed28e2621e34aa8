// "Lock some files": a plain ZIP inside age, under a new passphrase.
import { core, ignoreIfOutdated } from "../core/client.js";
import { measure } from "../core/measure.js";
import { divertDrops, picker } from "../open/drop.js";
import { secretInput } from "../open/secret-input.js";
import { actions, button, folded } from "../ui/controls.js";
import { showDialog } from "../ui/dialog.js";
import { fill, h } from "../ui/dom.js";
import { size, t } from "../ui/i18n.js";
import { explain, noteList, notice } from "../ui/notice.js";
import { runTask } from "../ui/task.js";
import { saveAndTell } from "./save.js";

const MOST_NAMED = 200;
/** For each file: its two headers in the ZIP, which both hold its name. */
const HEADERS_SIZE = 1000;

/** @type {(code: string, ...args: string[]) => Note} */
const note = (code, ...args) => ({ code, args });
/** @param {NamedBlob[]} files */
const totalSize = (files) => files.reduce((sum, { blob }) => sum + blob.size, 0);

/** @param {NamedBlob[]} [given] the files to start with; the user can add more */
export function showLockDialog(given = []) {
  const complaint = h("div", { role: "alert" });
  /** Set once the user has been warned of what is typed now. */
  let isWarned = false;
  const reset = () => {
    isWarned = false;
    fill(complaint);
    fill(/** @type {Element} */ (lock.lastChild), t("documents.submit"));
  };
  const chosen = fileChoice(reset);
  const first = secretInput(t("export.newPassphrase"), reset);
  const second = secretInput(t("export.again"), reset);

  /** @type {(tone: "problem" | "warning", notes: Note[]) => void} */
  const complain = (tone, notes) => {
    fill(complaint, notice(tone, notes.map(explain)));
    const dialog = form.closest("dialog");
    dialog?.scrollTo(0, dialog.scrollHeight); // the complaint is at its end
  };
  const submit = async () => {
    const files = chosen.files();
    const passphrase = first.input.value;
    const obstacle = obstacleTo(files, passphrase, second.input.value);
    if (obstacle) return complain("problem", [obstacle]);
    const warnings = isWarned ? [] : await core.call("judgePassphrase", { passphrase }).catch(ignoreIfOutdated);
    if (!warnings || !form.isConnected) return;
    if (warnings.length > 0) {
      isWarned = true;
      fill(/** @type {Element} */ (lock.lastChild), t("documents.anyway"));
      return complain("warning", warnings);
    }
    close();
    await lockFiles(files, passphrase);
  };
  const onkeydown = (/** @type {KeyboardEvent} */ event) => {
    if (event.key !== "Enter" || (event.target !== first.input && event.target !== second.input)) return;
    event.preventDefault();
    if (event.target === first.input) second.input.focus();
    else if (!isWarned) submit(); // a second Enter must not pass over the warning
  };

  const lock = button(t("documents.submit"), submit, { class: "primary" });
  const keepIt = h("p", { class: "muted" }, t("documents.keepPassphrase"));
  const form = h("form", { autocomplete: "off", onkeydown }, first.element, second.element, keepIt, complaint);
  const close = showDialog(t("documents.title"), [h("p", {}, t("documents.what")), chosen.element, form], {
    buttons: lock,
    dismiss: t("dialog.cancel"),
    onClose: () => (first.input.value = second.input.value = ""),
  });
  divertDrops(form, chosen.add);
  chosen.add(given);
}

/** @type {(files: NamedBlob[], passphrase: string, again: string) => Note | undefined} */
function obstacleTo(files, passphrase, again) {
  if (files.length === 0) return note("documents.noFiles");
  if (files.some(({ unreadable }) => unreadable)) return note("not-all-readable");
  if (!passphrase) return note("new-passphrase-empty");
  if (passphrase !== again) return note("new-passphrase-differs");
}

/**
 * The files so far. Two with one name both stay, because they may differ.
 * @param {() => void} onChange
 */
function fileChoice(onChange) {
  /** @type {NamedBlob[]} */
  let files = [];
  const summary = h("div", { class: "chosen-files", role: "status" });
  const show = (/** @type {NamedBlob[]} */ next) => {
    files = next;
    fill(summary, files.length > 0 ? describe(files) : h("p", { class: "muted" }, t("documents.drop")));
    clear.hidden = files.length === 0;
    onChange();
  };
  const add = async (/** @type {NamedBlob[]} */ added) => {
    const isMeasured = await runTask((options) => measure(added, options).then(() => !options.signal.aborted));
    if (isMeasured) show([...files, ...added]);
  };
  const clear = button(t("documents.clear"), () => show([]), { class: "quiet", hidden: true });
  const pickers = [picker(t("documents.addFiles"), add), picker(t("choose.addFolder"), add, { folder: true })];
  return { element: [actions(pickers, clear), summary], files: () => files, add };
}

/** @param {NamedBlob[]} files */
function describe(files) {
  const names = files.slice(0, MOST_NAMED).map(({ name }) => h("li", {}, h("bdi", {}, visible(name))));
  const rest = files.length > MOST_NAMED && h("li", { class: "muted" }, t("documents.more", files.length - MOST_NAMED));
  const count = [t("read.fileCount", files.length), " · ", size(totalSize(files))];
  const unread = files.flatMap(({ name, unreadable }) =>
    unreadable ? note("read-failed", visible(name), unreadable) : [],
  );
  return [
    folded(count, h("ul", { tabindex: 0 }, names, rest)),
    files.some(({ name }) => name.includes("/")) && h("p", { class: "muted" }, t("documents.folders")),
    unread.length > 0 && notice("problem", noteList(unread)),
  ];
}

/**
 * A control character could hide part of a name, or reorder it.
 * @param {string} name
 */
function visible(name) {
  return name.replace(/[\p{Cc}\p{Bidi_Control}]/gu, "\ufffd");
}

/** @type {(files: NamedBlob[], passphrase: string) => Promise<void>} */
function lockFiles(files, passphrase) {
  const name = `${commonFolder(files) ?? "documents"}.zip.age`;
  return saveAndTell({
    name,
    size: totalSize(files) * 1.001 + files.length * HEADERS_SIZE,
    ifTooLarge: "documents.tooLarge",
    sources: files,
    request: (options) => core.call("lockFiles", { passphrase }, { ...options, files }),
    readBack: (written, options) =>
      core.call("checkLocked", { passphrase }, { ...options, files: [written, ...files] }),
  });
}

/** @param {NamedBlob[]} files */
function commonFolder(files) {
  const [folder] = files[0].name.split("/");
  return files.every(({ name }) => name.startsWith(`${folder}/`)) ? folder.slice(0, 60) : undefined;
}
