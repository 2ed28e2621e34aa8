// Starts the page: first the frame, then the core, so that nothing delays the first paint.
import { acceptFiles, startOver, takeKit } from "./app.js";
import { core } from "./core/client.js";
import { embeddedKit, isCutShort, isDamaged } from "./core/embedded.js";
import { watchDrops } from "./open/drop.js";
import { buildFrame, showStep } from "./ui/frame.js";
import { h } from "./ui/dom.js";
import { t } from "./ui/i18n.js";
import { explain } from "./ui/notice.js";

document.documentElement.classList.add("with-script");

/** @returns {string | undefined} the message that says why the core cannot run */
function obstacle() {
  if (typeof WebAssembly !== "object") return "cannot.wasm";
  if (typeof Worker !== "function") return "cannot.workers";
  if (typeof DecompressionStream !== "function" || typeof HTMLDialogElement !== "function") return "cannot.old";
  if (isCutShort()) return "cannot.damaged";
}

/** @param {Note} reason */
function giveUp(reason) {
  const damaged = isDamaged();
  const content = [
    h("h1", {}, t("cannot.title")),
    explain(damaged ? { code: "cannot.damaged", args: [] } : reason),
    h("p", {}, t(damaged ? "cannot.otherCopy" : "cannot.otherBrowser")),
  ];
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  showStep(0, h("section", { class: "card narrow" }, content));
}

function start() {
  buildFrame();
  const code = obstacle();
  if (code) return giveUp({ code, args: [] });

  const kit = embeddedKit();
  if (!kit) startOver();
  core.onFailedStart = giveUp;
  core.start();
  watchDrops(acceptFiles);
  if (kit) takeKit(kit);
}

document.addEventListener("DOMContentLoaded", start);
