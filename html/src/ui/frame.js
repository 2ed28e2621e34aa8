// What surrounds the steps: their names, the language, and the footer.
import { showAbout } from "./about.js";
import { button } from "./controls.js";
import { append, fill, h, setAttributes } from "./dom.js";
import { currentLanguage, setLanguage, t } from "./i18n.js";

const steps = [t("step.choose"), t("step.unlock"), t("step.read")].map((name) => h("li", {}, h("span", {}, name)));

const part = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));

export function buildFrame() {
  const other = () => (currentLanguage() === "es" ? "en" : "es");
  const switcher = button(t("frame.otherLanguage"), () => setLanguage(other()), { class: "quiet", lang: other });
  append(part("top"), [h("ol", { class: "steps", "aria-label": t("frame.steps") }, steps), switcher]);
  append(part("bottom"), [h("span", {}, t("frame.offline")), button(t("about.title"), showAbout, { class: "link" })]);
  part("bottom").append(h("div", { id: "toast", role: "status" }));
  setLanguage(currentLanguage());
}

/**
 * @param {number} number 1 to 3, or 0 where the page cannot run: nothing replaces that
 * @param {HTMLElement} content
 */
export function showStep(number, content) {
  if (document.body.dataset.step === "0") return;
  document.body.dataset.step = String(number);
  steps.forEach((step, i) => setAttributes(step, { "aria-current": i + 1 === number && "step" }));
  fill(part("main"), content);
  window.scrollTo(0, 0);
  firstFocus(content)?.focus({ preventScroll: true });
}

/**
 * A note or a warning must be seen first. On a touch screen, a field would call up the keyboard and scroll past it.
 * @param {HTMLElement} content
 * @returns {HTMLElement | null}
 */
function firstFocus(content) {
  const mustBeRead = matchMedia("(pointer: coarse)").matches && content.querySelector(".kit-note, .warning, .problem");
  return content.querySelector(mustBeRead ? "h1" : "[data-focus]");
}

/**
 * Remembers the reading step as it is, before another takes its place.
 * @returns {() => void} puts it back. Each part with the class "resumes" then gets the event "resume"
 */
export function setStepAside() {
  const content = /** @type {HTMLElement} */ (part("main").lastElementChild);
  const scrolled = [document.documentElement, ...content.querySelectorAll("*")].filter((each) => each.scrollTop > 0);
  const offsets = scrolled.map((each) => each.scrollTop);
  return () => {
    showStep(3, content);
    scrolled.forEach((each, i) => (each.scrollTop = offsets[i]));
    for (const each of content.querySelectorAll(".resumes")) each.dispatchEvent(new Event("resume"));
  };
}
