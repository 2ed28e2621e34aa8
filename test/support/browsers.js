// Declares tests for the browsers. All the tests of one process share one browser of each kind.
import { after, test } from "node:test";
import { BROWSERS, launch } from "./launch.js";
import { IS_DEEP } from "./suite.js";
import { withTabs } from "./tab.js";

const launched = new Map();

after(async () => {
  for (const rig of launched.values()) await (await rig).browser.close();
});

/**
 * Declares a test for each browser, or for those named. The body gets a function
 * that opens a Tab, and the browser's name.
 */
export function inBrowsers(title, body, only = BROWSERS) {
  for (const name of BROWSERS.filter((each) => only.includes(each))) {
    test(`${name}: ${title}`, async () => {
      if (!launched.has(name)) launched.set(name, launch(name));
      await withTabs(await launched.get(name), (open) => body(open, name));
    });
  }
}

/** Declares a test that does not depend on the engine. */
export function inOneBrowser(title, body) {
  inBrowsers(title, body, BROWSERS.slice(0, 1));
}

/** Declares a test for one browser. The deep suite repeats it in the others. */
export function inBrowsersIfDeep(title, body, only = BROWSERS) {
  const browsers = BROWSERS.filter((name) => only.includes(name));
  inBrowsers(title, body, IS_DEEP ? browsers : browsers.slice(0, 1));
}
