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
  /** @type {HTMLElement | null} */ (content.querySelector("[data-focus]"))?.focus();
}
