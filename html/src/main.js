// Starts the page: the core while the browser still reads the file, and the frame once it has.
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
function missingFeature() {
  if (typeof WebAssembly !== "object") return "cannot.wasm";
  if (typeof Worker !== "function") return "cannot.workers";
  if (typeof DecompressionStream !== "function" || typeof HTMLDialogElement !== "function") return "cannot.old";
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
  const code = missingFeature() ?? (isCutShort() && "cannot.damaged");
  if (code) return giveUp({ code, args: [] });

  const kit = embeddedKit();
  if (!kit) startOver();
  watchDrops(acceptFiles);
  if (kit) takeKit(kit);
}

const framed = new Promise((resolve) => document.addEventListener("DOMContentLoaded", resolve)).then(start);
core.onFailedStart = (reason) => void framed.then(() => giveUp(reason));
if (!missingFeature()) core.start();
