// Writes a screenshot of every state, light, dark and at phone width: node test/support/screenshots.js DIR
import fs from "node:fs";
import { BROWSERS, launch } from "./launch.js";
import { withTabs } from "./tab.js";
import { LOOKS, adopt, tour } from "./tour.js";

const dir = process.argv[2];
const launched = await launch(BROWSERS[0]);
fs.mkdirSync(dir, { recursive: true });
try {
  for (const look of LOOKS.filter(({ browsers }) => browsers.includes(launched.name))) {
    const shoot = async (tab, name) => {
      await tab.page.evaluate(() => new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn))));
      await tab.page.screenshot({ path: `${dir}/${look.name}-${name}.png` });
    };
    await withTabs(launched, (open) => tour(async (options) => adopt(await open(options), look), shoot));
  }
} finally {
  await launched.browser.close();
}
