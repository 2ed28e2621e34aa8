// Starts the page: first the frame, then the core, so that nothing delays the first paint.
import { acceptFiles, startOver, takeKit } from "./app.js";
import { core } from "./core/client.js";
import { embeddedKit } from "./core/embedded.js";
import { watchDrops } from "./open/drop.js";
import { buildFrame, showStep } from "./ui/frame.js";
import { h } from "./ui/dom.js";
import { t } from "./ui/i18n.js";
import { explain } from "./ui/notice.js";

document.documentElement.classList.add("with-script");

/** @returns {Phrase | undefined} why this browser cannot run the core */
function obstacle() {
  if (typeof WebAssembly !== "object") return t("cannot.wasm");
  if (typeof Worker !== "function") return t("cannot.workers");
  if (typeof DecompressionStream !== "function" || typeof HTMLDialogElement !== "function") return t("cannot.old");
  if (!document.getElementById("rescate-template")) return t("cannot.damaged");
}

/** @param {Child} reason */
function giveUp(reason) {
  const heading = h("h1", {}, t("cannot.title"));
  showStep(0, h("section", { class: "card narrow" }, heading, reason, h("p", {}, t("cannot.instead"))));
}

async function start() {
  buildFrame();
  const reason = obstacle();
  if (reason) return giveUp(h("p", {}, reason));

  const kit = embeddedKit();
  if (!kit) startOver();
  try {
    const started = core.start();
    watchDrops(acceptFiles);
    if (kit) takeKit(kit);
    await started;
  } catch (error) {
    const failure = /** @type {Failure} */ (error);
    const causes = { "no-worker": t("cannot.workers"), "internal-error": t("cannot.damaged") };
    const cause = causes[/** @type {keyof typeof causes} */ (failure.code)];
    giveUp(cause ? h("p", {}, cause) : explain(failure));
  }
}

document.addEventListener("DOMContentLoaded", start);
