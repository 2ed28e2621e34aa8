import assert from "node:assert/strict";
import { inBrowsers } from "../../test/support/tab.js";
import { LOOKS, adopt, tour } from "../../test/support/tour.js";

inBrowsers((it, browser) => {
  for (const look of LOOKS.filter(({ scheme }) => browser === "chromium" || scheme === "light")) {
    it(`axe finds no WCAG 2.2 AA violation in any state: ${look.name}`, (open) =>
      tour(
        async (options) => adopt(await open(options), look),
        async (tab, state) => {
          await tab.assertAccessible(state);
          assert.doesNotMatch(await tab.text("main"), /\{\d\}|undefined|\[object/);
        },
      ));
  }
});
