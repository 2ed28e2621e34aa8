// "I have cards": takes the cards one by one, and holds them while their vaults are being opened.
import { core, ignoreIfOutdated } from "../core/client.js";
import { button } from "../ui/controls.js";
import { showDialog } from "../ui/dialog.js";
import { PRIVATE_INPUT, fill, h, whileDrawing } from "../ui/dom.js";
import { t } from "../ui/i18n.js";
import { explain, notice, problem } from "../ui/notice.js";
import { runTask } from "../ui/task.js";

const WORDS_ON_A_CARD = 20;
const SHORTEST_START = 4;
const NONE = { cards: /** @type {string[]} */ ([]), areForDrill: false, mark: "" };

let held = NONE;

export function heldCards() {
  return held;
}

export function hasCards() {
  return held.cards.length > 0;
}

export function dropCards() {
  held = NONE;
}

/**
 * Cards last until a lock, unless these are no longer their vaults.
 * @param {Found} found
 */
export function keepCardsFor({ cards: set }) {
  if (set?.mark !== held.mark) dropCards();
}

/**
 * @param {Found} found
 * @param {() => void} onEnough
 * @param {() => boolean} [isDrill]
 */
export function cardsOffer({ cards: set }, onEnough, isDrill = () => false) {
  if (!set) return false;
  if (hasCards()) return notice("good", h("p", {}, t("cards.held")));
  const hold = (/** @type {string[]} */ cards) => {
    held = { cards, areForDrill: isDrill(), mark: set.mark };
    onEnough();
  };
  const rule = t("cards.which", set.needed, set.total, set.mark);
  const ask = () => showCardsDialog({ title: t("cards.have"), intro: rule, isOfNewKit: false, onEnough: hold });
  return notice("info", h("p", {}, rule), button(t("cards.have"), ask, { class: "primary", icon: "card" }));
}

/** @param {{title: Phrase, intro: Phrase, isOfNewKit: boolean, onEnough: (cards: string[]) => void, onClose?: () => void}} options */
export function showCardsDialog({ title, intro, isOfNewKit, onEnough, onClose }) {
  /** @type {string[]} */
  let cards = [];
  const taken = h("div", { role: "status" });
  const complaint = h("div", { role: "alert" });
  const slots = h("ol", { class: "word-slots", translate: "no" });

  /** @param {number} [wrongPlace] */
  const showWords = async (wrongPlace) => {
    const words = await core.call("cardWords", { typed: field.value }).catch(ignoreIfOutdated);
    if (words) fill(slots, wordSlots(words, field.value, wrongPlace));
  };
  const submit = async () => {
    fill(complaint);
    const params = { typed: field.value, held: cards, isOfNewKit };
    const reply = await runTask((options) => core.call("takeCard", params, options)).catch((failure) => {
      fill(complaint, problem(failure));
    });
    if (!reply || !form.isConnected) return;
    cards = reply.held;
    if (reply.isEnough) {
      close();
      return onEnough(cards);
    }
    if (reply.taken.length > 0) fill(taken, notice("good", reply.taken.map(explain)));
    fill(complaint, reply.problem && problem(reply.problem));
    if (reply.taken.length > 0 && !reply.problem) field.value = "";
    const pointsAtWord = ["card-word-wrong", "card-word-unknown"].includes(reply.problem?.code ?? "");
    whileDrawing(slots, showWords(pointsAtWord ? Number(reply.problem?.args[0]) : undefined));
    field.focus();
  };
  // Some people press Enter after each word, so it hands the card in only when the card is full.
  const onkeydown = (/** @type {KeyboardEvent} */ event) => {
    if (event.key !== "Enter" || typedWords(field.value).length < WORDS_ON_A_CARD) return;
    event.preventDefault();
    submit();
  };

  const oninput = () => whileDrawing(slots, showWords());
  const field = h("textarea", { ...PRIVATE_INPUT, rows: 3, oninput, onkeydown });
  const label = h("label", { class: "field" }, t("cards.words", WORDS_ON_A_CARD), field);
  const form = h("form", { autocomplete: "off" }, taken, label, slots, complaint);
  const close = showDialog(title, [h("p", {}, intro), form], {
    buttons: button(t("cards.add"), submit, { class: "primary" }),
    dismiss: t("dialog.cancel"),
    onClose,
    atTop: true,
  });
  fill(slots, wordSlots([], ""));
  field.focus();
}

/** @param {string} text */
function typedWords(text) {
  return text.match(/\p{L}+/gu) ?? [];
}

/** @type {(words: string[], text: string, wrongPlace?: number) => HTMLElement[]} */
function wordSlots(words, text, wrongPlace) {
  const typed = typedWords(text);
  const isUnfinished = (/** @type {number} */ i) =>
    i === typed.length - 1 && typed[i].length < SHORTEST_START && text.endsWith(typed[i]);
  return Array.from({ length: Math.max(words.length, WORDS_ON_A_CARD) }, (_, i) => {
    if (i >= words.length || isUnfinished(i)) return h("li", {}, typed[i]);
    const isWrong = !words[i] || i + 1 === wrongPlace;
    return h("li", { class: isWrong ? "unknown" : "typed" }, words[i] || typed[i], isWrong && " ?");
  });
}
