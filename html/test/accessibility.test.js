import assert from "node:assert/strict";
import { inBrowsers } from "../../test/support/browsers.js";
import { IS_DEEP } from "../../test/support/suite.js";
import { LOOKS, adopt, tour } from "../../test/support/tour.js";

async function check(tab, state) {
  await tab.assertAccessible(state);
  assert.doesNotMatch(await tab.text("main"), /\{\d\}|undefined|\[object/);
}

for (const look of IS_DEEP ? LOOKS : LOOKS.slice(0, 1)) {
  inBrowsers(
    `axe finds no WCAG 2.2 AA violation in any state: ${look.name}`,
    (open) => tour(async (options) => adopt(await open(options), look), check),
    IS_DEEP ? look.browsers : ["chromium"],
  );
}
