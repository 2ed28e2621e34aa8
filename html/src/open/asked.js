// What the page is asking for, so that a drop does the same as the button beside the question.

/** @typedef {"copy" | "companion" | "again"} Asked */

/**
 * @template {HTMLElement} E
 * @param {Asked} what
 * @param {E} question
 */
export function asking(what, question) {
  question.dataset.asks = what;
  return question;
}

export function whatIsAsked() {
  const question = /** @type {HTMLElement | null} */ (document.querySelector("[data-asks]"));
  return /** @type {Asked | undefined} */ (question?.dataset.asks);
}
