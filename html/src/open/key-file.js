// A vault's key file: one that the user picks or drops, or one that came with the vault, which the core then reads.
import { ignoreIfOutdated } from "../core/client.js";
import { button } from "../ui/controls.js";
import { fill, h, whileDrawing } from "../ui/dom.js";
import { t } from "../ui/i18n.js";
import { picker } from "./drop.js";

/** @typedef {{name: string, blob?: Ranges}} KeyFile It has no blob if it came with the vault. */

/**
 * @param {Phrase} label
 * @param {KeyFile | undefined} first
 * @param {() => void} onChange
 */
export function keyFileRow(label, first, onChange) {
  let chosen = first;
  /** @type {string[]} */
  let offered = [];
  const element = h("div", { class: "key-file" });

  /** @param {KeyFile} [file] */
  const choose = (file) => {
    chosen = file;
    draw();
    element.dispatchEvent(new Event("keyfile", { bubbles: true }));
    onChange();
  };
  const pick = picker(label, ([file]) => choose(file), { single: true });
  const remove = button(t("credential.remove"), () => choose(), { class: "link" });
  /** @param {string} name */
  const offer = (name) => {
    const isAmbiguous = offered.some((other) => other !== name && lastStep(other) === lastStep(name));
    return button(t("credential.useKeyFile", isAmbiguous ? name : lastStep(name)), () => choose({ name }), {
      icon: "key",
    });
  };
  const draw = () => fill(element, pick, chosen ? [h("bdi", {}, chosen.name), remove] : offered.map(offer));

  /** @param {Promise<string[]>} names */
  async function showOffers(names) {
    offered = (await names.catch(ignoreIfOutdated)) ?? [];
    if (chosen && !chosen.blob && !offered.includes(chosen.name)) chosen = undefined; // it was another vault's
    draw();
  }

  draw();
  return {
    element,
    choose,
    chosen: () => chosen,
    offer: (/** @type {Promise<string[]>} */ names) => whileDrawing(element, showOffers(names)),
  };
}

/** @param {string} name */
function lastStep(name) {
  return name.slice(name.lastIndexOf("/") + 1);
}
