// The parts of the kit's dialog that need secrets: locking what is plain, and cards for the family.
import { credentialFields } from "../open/credential.js";
import { isPlain, vaultLine } from "../open/describe.js";
import { secretInput } from "../open/secret-input.js";
import { checkbox } from "../ui/controls.js";
import { PRIVATE_INPUT, fill, h } from "../ui/dom.js";
import { t } from "../ui/i18n.js";
import { notice } from "../ui/notice.js";

/** Each survives the loss of a card. */
const RULES = [
  { needed: 2, total: 3 },
  { needed: 3, total: 5 },
  { needed: 4, total: 7 },
];

/**
 * @param {number} documents
 * @param {number} plainVaults
 * @param {(isWanted: boolean) => void} onChange
 */
export function lockOption(documents, plainVaults, onChange) {
  const first = secretInput(t("export.newPassphrase"));
  const second = secretInput(t("export.again"));
  const fields = h("div", { class: "kit-option" });
  const onchange = () => {
    fill(fields, box.checked && [first.element, second.element]);
    onChange(box.checked);
  };
  const [label, box] = checkbox(t("kit.lock"), { onchange });
  const what = [
    documents > 0 && h("p", { class: "muted" }, t("kit.lockDocuments", documents)),
    plainVaults > 0 && h("p", { class: "muted" }, t("kit.lockPlain", plainVaults)),
  ];
  return {
    elements: documents + plainVaults > 0 && [label, what, fields],
    passphrase: () => (box.checked ? first.input.value : ""),
    /** @returns {Note | undefined} */
    obstacle() {
      if (box.checked && !first.input.value) return { code: "new-passphrase-empty", args: [] };
      if (box.checked && first.input.value !== second.input.value) return { code: "new-passphrase-differs", args: [] };
    },
  };
}

/**
 * @param {VaultInfo[]} vaults
 * @param {() => number[]} lockedOnes the places of the vaults that go into the kit and are not open
 */
export function cardsOption(vaults, lockedOnes) {
  let rule = RULES[0];
  const names = Array.from({ length: RULES[RULES.length - 1].total }, () =>
    h("input", { ...PRIVATE_INPUT, dir: "auto" }),
  );
  const credentials = vaults.map((vault, index) => credentialFields(vault, index));
  const toSeal = () => lockedOnes().filter((index) => !isPlain(vaults[index]));
  const details = h("div", { class: "kit-option" });

  const drawDetails = () => {
    const holders = names
      .slice(0, rule.total)
      .map((name, i) => h("label", { class: "field" }, t("cards.holder", i + 1), name));
    const asked = toSeal().map((index) =>
      h("fieldset", {}, h("legend", {}, vaultLine(vaults[index])), credentials[index].elements),
    );
    fill(
      details,
      notice("warning", h("p", {}, t("cards-limits", rule.needed))),
      holders,
      asked.length > 0 && h("p", {}, t("cards.sealing")),
      asked,
    );
  };
  const radios = RULES.map((each) => {
    const onchange = () => {
      rule = each;
      drawDetails();
    };
    const radio = h("input", { type: "radio", name: "rule", checked: each === rule, onchange });
    return h("label", { class: "check" }, radio, h("span", {}, t("cards.rule", each.needed, each.total)));
  });
  const fields = h("div", { class: "kit-option" });
  const draw = () => {
    drawDetails();
    if (box.checked) for (const index of toSeal()) credentials[index].offerKeyFiles();
    fill(fields, box.checked && [h("fieldset", {}, h("legend", {}, t("cards.howMany")), radios), details]);
  };
  const [label, box] = checkbox(t("cards.option"), { onchange: draw });

  return {
    elements: [label, fields],
    draw,
    needed: () => rule.needed,
    /**
     * @param {NamedBlob[]} files of the request. Key files are added to them.
     * @returns {CardOrder | null}
     */
    order(files) {
      if (!box.checked) return null;
      const given = toSeal().map((index) => credentials[index].amongOthers(files));
      const holders = names.slice(0, rule.total).map((name) => name.value);
      return { rule: `${rule.needed}-of-${rule.total}`, holders, credentials: given };
    },
  };
}
