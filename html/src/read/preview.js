// Shows a file in the page. HTML and SVG count as text, so nothing in a vault ever runs.
import { core } from "../core/client.js";
import { memorySink } from "../save/sinks.js";
import { button } from "../ui/controls.js";
import { fill, h } from "../ui/dom.js";
import { size, t } from "../ui/i18n.js";
import { problem } from "../ui/notice.js";
import { runTask } from "../ui/task.js";
import { decodeText } from "./decode.js";

const LARGEST = 256 << 20;
const LONGEST_TEXT = 256 << 10;

const MEDIA_TYPES = new Map(
  Object.entries({
    "image/avif": "avif",
    "image/bmp": "bmp",
    "image/gif": "gif",
    "image/jpeg": "jpg jpeg",
    "image/png": "png",
    "image/webp": "webp",
    "audio/flac": "flac",
    "audio/mp4": "m4a aac",
    "audio/mpeg": "mp3",
    "audio/ogg": "ogg oga opus",
    "audio/wav": "wav",
    "video/mp4": "mp4 m4v mov",
    "video/ogg": "ogv",
    "video/webm": "webm mkv",
  }).flatMap(([type, extensions]) => extensions.split(" ").map((extension) => [extension, type])),
);

/** @type {string[]} */
const urls = [];

export function stopPlaying() {
  for (const player of document.querySelectorAll("audio, video")) /** @type {HTMLMediaElement} */ (player).pause();
}

export function releasePreviews() {
  stopPlaying();
  for (const url of urls.splice(0)) URL.revokeObjectURL(url);
}

/** @type {(file: FileRow, place: HTMLElement, style?: string) => Child} */
export function previewButton(file, place, style) {
  const toggle = async () => {
    fill(place, !place.hasChildNodes() && (await preview(file, place).catch(problem)));
    fill(/** @type {Element} */ (control.lastChild), t(place.hasChildNodes() ? "secret.hide" : "preview.button"));
  };
  const control = button(t("preview.button"), toggle, { icon: "eye", class: style });
  return control;
}

/** @type {(file: FileRow, place: HTMLElement) => Promise<Child>} */
async function preview(file, place) {
  const none = h("p", { class: "muted" }, t("preview.none"));
  if (file.size > LARGEST) return h("p", { class: "muted" }, t("preview.tooLarge", size(LARGEST)));
  let content = new Blob();
  const sink = memorySink((blob) => (content = blob));
  await runTask((options) => core.call("file", { file: file.index, remains: false }, { ...options, sink }));

  const type = MEDIA_TYPES.get(file.title.toLowerCase().split(".").pop() ?? "");
  if (!type) return (await asText(content)) ?? none;
  const src = URL.createObjectURL(new Blob([content], { type }));
  urls.push(src);
  const attributes = { src, onerror: () => fill(place, none) };
  if (type.startsWith("image")) return h("img", { ...attributes, alt: file.title });
  return h(type.startsWith("audio") ? "audio" : "video", {
    ...attributes,
    controls: true,
    disableremoteplayback: true,
    "aria-label": file.title,
  });
}

/** @param {Blob} content */
async function asText(content) {
  const start = new Uint8Array(await content.slice(0, LONGEST_TEXT).arrayBuffer());
  const decoded = decodeText(start);
  if (!decoded) return undefined;
  const guess = decoded.isGuess && h("p", { class: "muted" }, t("preview.windows"));
  const cut = content.size > LONGEST_TEXT && h("p", { class: "muted" }, t("preview.onlyStart"));
  return [h("pre", { class: "text", tabindex: 0, dir: "auto" }, decoded.text || t("secret.empty")), guess, cut];
}
