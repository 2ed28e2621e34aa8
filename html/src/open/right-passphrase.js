// Shows the passphrase that a search has found, only on request.
import { core } from "../core/client.js";
import { revealedSecret } from "../read/secret.js";
import { button } from "../ui/controls.js";
import { fill, h } from "../ui/dom.js";
import { t } from "../ui/i18n.js";
import { explain, notice } from "../ui/notice.js";

/** @type {(differences: Note[], wasInPassphrase: boolean) => HTMLElement} */
export function findNotice(differences, wasInPassphrase) {
  const place = h("div");
  const toggle = async () => {
    const passphrase = !place.hasChildNodes() && (await core.call("corrected", {}));
    fill(place, passphrase && revealedSecret(passphrase));
    fill(/** @type {Element} */ (reveal.lastChild), t(passphrase ? "secret.hide" : "nearMiss.showRight"));
  };
  const reveal = button(t("nearMiss.showRight"), toggle, { icon: "eye", class: "small" });
  return notice("good", [differences.map(explain), place], wasInPassphrase && reveal);
}
