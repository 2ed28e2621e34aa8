// "About this page": what it does, its checksum and its licences.
import { core } from "../core/client.js";
import { isKit, pristinePage, unpacked } from "../core/embedded.js";
import { folded } from "./controls.js";
import { showDialog } from "./dialog.js";
import { h } from "./dom.js";
import { t } from "./i18n.js";
import { problem } from "./notice.js";

const RECIPES = [
  ["Windows", "certutil -hashfile RESCATE_OFFLINE.html SHA256"],
  ["macOS", "shasum -a 256 RESCATE_OFFLINE.html"],
  ["Linux", "sha256sum RESCATE_OFFLINE.html"],
];

export async function showAbout() {
  const licences = await drawLicences().catch(problem);
  const checksum = await drawChecksum().catch(problem);
  showDialog(t("about.title"), [
    h("p", {}, t("about.does")),
    h("p", {}, t("about.limits")),
    checksum,
    h("p", { class: "muted", id: "fast-paths" }, t("about.fastPaths", core.fastPaths.join(", ") || "–")),
    folded(t("about.licences"), licences),
  ]);
}

async function drawLicences() {
  const notices = await unpacked("notices");
  return h("pre", { class: "text", lang: "en", tabindex: 0 }, await notices.text());
}

/** A page cannot read its own file, so this is the sum of the page as it rebuilds itself. */
async function drawChecksum() {
  const { blob } = await pristinePage();
  const digest = await crypto.subtle.digest("SHA-256", await blob.slice(0, blob.size).arrayBuffer());
  const sum = Array.from(new Uint8Array(digest), (byte) => byte.toString(16).padStart(2, "0")).join("");
  const recipes = RECIPES.map(([system, command]) => [h("dt", {}, system), h("dd", {}, h("code", {}, command))]);
  const howToCheck = isKit()
    ? h("p", {}, t("about.checkKit"))
    : [h("p", {}, t("about.check")), h("dl", { class: "facts" }, recipes)];
  return [
    h("p", {}, t(isKit() ? "about.kitSum" : "about.sum"), " ", h("code", { id: "checksum" }, sum)),
    folded(t("about.howToCheck"), howToCheck, h("p", {}, t("about.trust"))),
  ];
}
