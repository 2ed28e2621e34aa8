// Where a save goes: a download, or a new folder. Never the save picker, which empties the file that is picked.
import { core } from "../core/client.js";
import { button } from "../ui/controls.js";
import { showDialog } from "../ui/dialog.js";
import { h } from "../ui/dom.js";
import { size, t } from "../ui/i18n.js";
import { notice } from "../ui/notice.js";
import { canSaveToFolder } from "./folder.js";

/** A download has to be held whole. */
const LARGEST_DOWNLOAD = 2_000_000_000;
/** Below these a download is simplest, and there is no question. */
const ASK_FROM = { file: 256 << 20, files: 16 << 20 };

/**
 * @param {number} bytes
 * @param {"file" | "files"} what
 * @param {string} [ifTooLarge] the key of the advice for a browser that has no way
 * @returns {Promise<"download" | "folder" | undefined>} nothing if the user cancels, or there is no way
 */
export async function chooseDestination(bytes, what, ifTooLarge = "save.tooLarge") {
  const fitsDownload = bytes <= LARGEST_DOWNLOAD;
  if (canSaveToFolder() && bytes >= ASK_FROM[what]) return ask(bytes, what, fitsDownload);
  if (fitsDownload) return "download";
  showDialog(t("save.notSaved"), notice("warning", h("p", {}, t(ifTooLarge, size(bytes), size(LARGEST_DOWNLOAD)))));
}

/** @type {(bytes: number, what: "file" | "files", fitsDownload: boolean) => Promise<"download" | "folder" | undefined>} */
function ask(bytes, what, fitsDownload) {
  return new Promise((resolve) => {
    /** @type {(label: Phrase, way: "download" | "folder", primary: boolean) => HTMLElement} */
    const choice = (label, way, primary) => {
      const choose = () => {
        resolve(way);
        close();
      };
      return button(label, choose, { class: primary && "primary" });
    };
    const content = [
      h("p", {}, t(fitsDownload ? "save.howWhy" : "save.onlyFolder", size(bytes))),
      notice("info", h("p", {}, t("save.whichFolder"))),
    ];
    const buttons = [
      fitsDownload && choice(t(what === "files" ? "save.asZip" : "save.asDownload"), "download", true),
      choice(t("save.intoFolder"), "folder", !fitsDownload),
    ];
    const close = showDialog(t("save.how"), content, {
      buttons,
      dismiss: t("dialog.cancel"),
      onClose: () => resolve(undefined),
    });
  });
}

/**
 * Browsers change some names without a word, so the page does it first and can say so. They drop
 * what a name starts with (.env), replace or join some characters, and add an extension to a shortcut.
 * @param {string} name
 */
export function nameThatBrowsersKeep(name) {
  return name
    .replace(/[\p{Cc}\p{Cf}%"*/:<>?\\|~]|[^\S ]|(?<= ) /gu, "_")
    .replace(/^(?=[. ]|desktop\.ini$|thumbs\.db$)/i, "_")
    .replace(/(?<=[. ]|\.(?:lnk|url|scf|local|desktop))$/i, "_");
}

/**
 * A browser that asks where to put a download offers its name, so that is never
 * the name of a file that the user chose, or of this page, which may be their kit.
 * @param {string} name
 * @param {NamedBlob[]} [sources] what the download is made of, if that is not the vault
 */
export function downloadName(name, sources = []) {
  const key = (/** @type {string} */ path) => path.split("/").pop()?.normalize().toLowerCase();
  const taken = new Set([ownPath(), ...core.fileNames(), ...sources.map((file) => file.name)].map(key));
  while (taken.has(key(name))) name = `new-${name}`;
  return name;
}

function ownPath() {
  try {
    return decodeURIComponent(location.pathname);
  } catch {
    return location.pathname;
  }
}
