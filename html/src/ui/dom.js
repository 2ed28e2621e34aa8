// Builds elements. Text only ever becomes a text node or an attribute's value, never markup.

/** @type {WeakMap<Node, Phrase>} */
const phrases = new WeakMap();

/**
 * @typedef {Record<string, string | number | boolean | Phrase | ((event: any) => unknown) | undefined>} Attributes
 * Those named on… are listeners; any other function is a phrase.
 */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {...Child} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function h(tag, attributes = {}, ...children) {
  return fill(setAttributes(document.createElement(tag), attributes), children);
}

/** @type {(tag: string, attributes: Attributes, ...children: Child[]) => SVGElement} */
export function svg(tag, attributes, ...children) {
  return fill(setAttributes(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes), children);
}

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes
 */
export function setAttributes(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) {
      element.addEventListener(name.slice(2), /** @type {EventListener} */ (value));
    } else if (value === false || value === undefined) {
      element.removeAttribute(name);
    } else if (typeof value === "function") {
      element.setAttribute(name, /** @type {Phrase} */ (value)());
      phrases.set(/** @type {Attr} */ (element.getAttributeNode(name)), /** @type {Phrase} */ (value));
    } else {
      element.setAttribute(name, value === true ? "" : String(value));
    }
  }
  return element;
}

/**
 * Replaces an element's children.
 * @template {Element} E
 * @param {E} element
 * @param {...Child} children
 */
export function fill(element, ...children) {
  element.replaceChildren();
  return append(element, children);
}

/**
 * @template {Element} E
 * @param {E} element
 * @param {Child} child
 */
export function append(element, child) {
  if (Array.isArray(child)) {
    for (const each of child) append(element, each);
  } else if (typeof child === "function") {
    phrases.set(element.appendChild(document.createTextNode(child())), child);
  } else if (child) {
    element.append(child);
  }
  return element;
}

/** Says every phrase again, so that a change of language loses nothing typed or revealed. */
export function refreshPhrases() {
  for (const element of document.body.querySelectorAll("*")) {
    for (const node of [...element.childNodes, ...element.attributes]) {
      const phrase = phrases.get(node);
      if (phrase) node.nodeValue = phrase();
    }
  }
}

/** @type {WeakMap<Element, number>} */
const pendingDraws = new WeakMap();

/**
 * Marks a region as out of date until work has drawn it, so that a screen reader waits.
 * @template T
 * @param {Element} region
 * @param {Promise<T>} work
 */
export function whileDrawing(region, work) {
  const count = (/** @type {number} */ change) => {
    const pending = (pendingDraws.get(region) ?? 0) + change;
    pendingDraws.set(region, pending);
    setAttributes(region, { "aria-busy": pending > 0 && "true" });
  };
  count(1);
  return work.finally(() => count(-1));
}

let lastId = 0;

export function newId() {
  return `n${++lastId}`;
}

/** For each field that a secret can be typed in: nothing may rewrite it, keep it or send it out. */
export const PRIVATE_INPUT = {
  spellcheck: "false",
  autocomplete: "off",
  autocorrect: "off",
  autocapitalize: "none",
  writingsuggestions: "false",
  translate: "no",
  "data-1p-ignore": true,
  "data-bwignore": true,
  "data-lpignore": "true",
  "data-gramm": "false",
};
