// Runs every test of the page in one process, so that they share their browsers.
import fs from "node:fs";

for (const name of fs.readdirSync(new URL(".", import.meta.url)).sort()) {
  if (name.endsWith(".test.js")) await import(`./${name}`);
}
