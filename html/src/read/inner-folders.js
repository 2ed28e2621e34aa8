// Offers the folders among a vault's files that are vaults themselves. Their own rows mean nothing to a reader.
import { core, ignoreIfOutdated } from "../core/client.js";
import { vaultKind } from "../open/describe.js";
import { button } from "../ui/controls.js";
import { fill, h, whileDrawing } from "../ui/dom.js";
import { t } from "../ui/i18n.js";
import { notice } from "../ui/notice.js";

/** Any others can be opened from one of their files. */
const MOST_SHOWN = 4;

/** @param {import("./read.js").Flow["enter"]} enter */
export function innerFolders(enter) {
  const place = h("div", { class: "status" });
  /** @param {InnerFolder} folder */
  const offer = ({ format, name, root }) => {
    const kind = vaultKind({ format, guess: false });
    const text = h("p", {}, name ? t("inner.folder", name, kind) : t("inner.top", kind));
    const open = button(t("inner.open"), () => enter({ index: root }), { class: "primary small", icon: "lock" });
    return notice("info", text, open);
  };
  const draw = async () => {
    const folders = (await core.call("innerFolders", {}).catch(ignoreIfOutdated)) ?? [];
    fill(place, folders.slice(0, MOST_SHOWN).map(offer));
  };
  whileDrawing(place, draw());
  return place;
}
