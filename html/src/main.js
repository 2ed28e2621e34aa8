// Starts the page: the core while the browser still reads the file, and the frame once it has.
import { goBack, showChoose } from "./app.js";
import { acceptFiles, takeKit } from "./app/adding.js";
import { core } from "./core/client.js";
import { embeddedKit, isCutShort, isDamaged } from "./core/embedded.js";
import { watchDrops, watchPastedPictures } from "./open/drop.js";
import { watchBack } from "./ui/back.js";
import { closeDialogs } from "./ui/dialog.js";
import { watchDoubleClicks } from "./ui/double-click.js";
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
  closeDialogs();
  showStep(0, h("section", { class: "card narrow" }, content));
}

function start() {
  buildFrame();
  const code = missingFeature() ?? (isCutShort() && "cannot.damaged");
  if (code) return giveUp({ code, args: [] });

  const kit = embeddedKit();
  if (!kit) showChoose();
  watchDrops(acceptFiles);
  watchPastedPictures(acceptFiles);
  watchBack(goBack);
  watchDoubleClicks();
  if (kit) takeKit(kit);
}

const framed = new Promise((resolve) => document.addEventListener("DOMContentLoaded", resolve)).then(start);
core.onFailedStart = (reason) => void framed.then(() => giveUp(reason));
if (!missingFeature()) core.start();
