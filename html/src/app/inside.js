// Goes into a vault or an archive that lies in the open one, which stays open meanwhile, and comes back.
import { showRead, showVaults } from "../app.js";
import { core, ignoreIfOutdated } from "../core/client.js";
import { releasePreviews } from "../read/preview.js";
import { button } from "../ui/controls.js";
import { showDialog } from "../ui/dialog.js";
import { t } from "../ui/i18n.js";
import { problem } from "../ui/notice.js";
import { isBusy, runTask } from "../ui/task.js";
import { isInsideAVault } from "./state.js";

/**
 * @typedef {import("./state.js").Level} Level
 * @typedef {import("../core/client.js").CallOptions} CallOptions
 */

/**
 * @param {() => Level} within sets the step on screen aside, and gives the level inside it
 * @param {number} index of the vault on screen, which an archive does not change
 * @returns {Pick<import("../read/read.js").Flow, "enter" | "findVaults" | "browse">}
 */
export function innerFlow(within, index) {
  const showFound = (/** @type {Found} */ found) => showVaults({ ...within(), found });
  const showArchive = (/** @type {Summary} */ summary) => showRead(within(), index, summary);
  const failed = t("inner.failed");
  return {
    enter: (file) => goIn((options) => core.call("enter", { file: file.index }, options), showFound, failed),
    findVaults: () => goIn((options) => core.call("findVaults", {}, options), showFound, t("archive.noVault")),
    browse: (file) => goIn((options) => core.call("browse", { file: file.index }, options), showArchive, failed),
  };
}

/**
 * @template Reply
 * @param {(options: CallOptions) => Promise<Reply>} request
 * @param {(reply: Reply) => void} show
 * @param {Phrase} ifFailed
 */
async function goIn(request, show, ifFailed) {
  if (isBusy()) return;
  const reply = await runTask(request).catch((failure) => {
    if (failure.kind !== "cancelled") showDialog(ifFailed, problem(failure));
  });
  if (!reply) return;
  releasePreviews();
  show(reply);
}

/** @param {Level} level */
export function wayOutOf({ outer }) {
  const around = outer.at(-1);
  if (!around) return undefined;
  return button(t("inner.back", around.name), () => goOut(around), { class: "quiet", icon: "back" });
}

/** @param {import("./state.js").Around} around */
async function goOut(around) {
  if (isBusy()) return;
  const summary = await runTask((options) => core.call("leave", {}, options)).catch(ignoreIfOutdated);
  if (!summary || !isInsideAVault()) return;
  releasePreviews();
  around.resume(summary);
}
