// Cards for the family, as a person handles them in the page.
import fs from "node:fs";
import path from "node:path";
import { NATIVE, must, scratch, scratchFile } from "./project.js";

/** Makes a stick of test vaults, with three cards of which two open it. */
export function stickWithCards(...vaults) {
  const [dir, file] = [scratch(), path.join(scratch(), "cards.txt")];
  const args = vaults.flatMap(({ passphrase, paths }) => ["--passphrase-file", scratchFile("p", passphrase), ...paths]);
  must(NATIVE, ["stick", "--shares", "2-of-3", "--cards", file, dir, ...args]);
  const cards = fs.readFileSync(file, "utf8").trimEnd().split("\n");
  return { dir, cards, page: path.join(dir, "RESCATE_OFFLINE.html") };
}

/** Puts text in a field, in the place of what it had. */
export async function fillIn(tab, selector, text, nth = 0) {
  await tab.page.waitForSelector(selector);
  const replace = (fields, value, at) => {
    fields[at].focus();
    fields[at].select();
    document.execCommand("insertText", false, value);
  };
  await tab.page.$$eval(selector, replace, text, nth);
}

export async function giveCard(tab, words) {
  await fillIn(tab, "dialog textarea", words);
  await tab.click("Add this card");
}

export function cardsOnScreen(tab) {
  return tab.page.$$eval(".family-card .share ol", (lists) =>
    lists.map((list) => [...list.children].map((item) => item.textContent).join(" ")),
  );
}
