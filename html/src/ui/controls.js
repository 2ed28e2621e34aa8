import { h, svg } from "./dom.js";

const ICONS = {
  alert: "M12 4 2.5 20h19zM12 10v5M12 17.5v.01",
  back: "M15 5l-7 7 7 7",
  card: "M3 6h18v12H3zM3 10h18M7 14.5h4",
  check: "M5 12.5l4.5 4.5L19 7.5",
  chevron: "M9 5l7 7-7 7",
  clock: "M12 3a9 9 0 1 0 .01 0zM12 7v5l3.5 2",
  copy: "M9 9h11v11H9zM5 15H4V4h11v1",
  eye: "M2 12s3.5-7 10-7 10 7 10 7-3.5 7-10 7S2 12 2 12zM12 9a3 3 0 1 0 .01 0z",
  file: "M6 3h8l5 5v13H6zM14 3v5h5",
  folder: "M3 6h6l2 2.5h10V19H3z",
  info: "M12 3a9 9 0 1 0 .01 0zM12 11v6M12 7.5v.01",
  key: "M8 11a4.5 4.5 0 1 0 .01 0zM11.2 12.3 20 3.5M16 7.5l3 3",
  lock: "M5 11h14v10H5zM8 11V7.5a4 4 0 0 1 8 0V11",
  note: "M5 3h14v18H5zM9 8h6M9 12h6M9 16h3",
  person: "M12 4a4 4 0 1 0 .01 0zM4.5 20.5a7.5 6 0 0 1 15 0",
  qr: "M4 4h6v6H4zM14 4h6v6h-6zM4 14h6v6H4zM14 14h2v2h-2zM20 14v.01M14 20h.01M18 18h2v2h-2z",
  save: "M12 4v11M7 10.5l5 5 5-5M4.5 20h15",
  wifi: "M2.5 9.5a14 14 0 0 1 19 0M6 13a9 9 0 0 1 12 0M9.3 16.3a4 4 0 0 1 5.4 0M12 19.5v.01",
};

/** @typedef {keyof typeof ICONS} IconName */

/** @param {IconName} name */
export function icon(name) {
  return svg("svg", { class: "icon", viewBox: "0 0 24 24", "aria-hidden": "true" }, svg("path", { d: ICONS[name] }));
}

/**
 * @param {Child} label
 * @param {(event: MouseEvent) => unknown} onclick
 * @param {import("./dom.js").Attributes & {icon?: IconName}} options
 */
export function button(label, onclick, { icon: name, ...attributes } = {}) {
  return h("button", { type: "button", onclick, ...attributes }, name && icon(name), h("span", {}, label));
}

/** @param {...Child} buttons */
export function actions(...buttons) {
  return h("div", { class: "actions" }, buttons);
}

/** @type {(summary: Child, ...content: Child[]) => HTMLDetailsElement} */
export function folded(summary, ...content) {
  return h("details", {}, h("summary", {}, summary), h("div", {}, content));
}

/** @type {(label: Child, attributes?: import("./dom.js").Attributes) => [HTMLLabelElement, HTMLInputElement]} */
export function checkbox(label, attributes = {}) {
  const input = h("input", { type: "checkbox", ...attributes });
  return [h("label", { class: "check" }, input, h("span", {}, label)), input];
}
