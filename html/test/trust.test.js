// What the page promises: its policy, its lock and its languages.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { inBrowsers, inBrowsersIfDeep, inOneBrowser } from "../../test/support/browsers.js";
import { NATIVE, PAGE, SAMPLE, must, scratch, sha256, waitFor } from "../../test/support/project.js";

function watchResources() {
  window.live = { urls: new Set(), workers: new Set() };
  const { createObjectURL, revokeObjectURL } = URL;
  URL.createObjectURL = (blob) => {
    const url = createObjectURL(blob);
    if (blob.type !== "text/javascript") window.live.urls.add(url);
    return url;
  };
  URL.revokeObjectURL = (url) => (window.live.urls.delete(url), revokeObjectURL(url));
  window.Worker = class extends Worker {
    constructor(url) {
      super(url);
      window.live.workers.add(this);
    }
    terminate() {
      window.live.workers.delete(this);
      super.terminate();
    }
  };
}

test("the policy allows only the page's own code, workers and previews", () => {
  const policy = fs.readFileSync(PAGE, "utf8").match(/Content-Security-Policy" content="([^"]+)/)[1];
  assert.equal(
    policy.replaceAll(/'sha256-[^']+'/g, "HASH"),
    "default-src 'none'; script-src HASH 'wasm-unsafe-eval'; style-src HASH; worker-src blob:; img-src blob:; media-src blob:; " +
      "base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'; trusted-types worker",
  );
});

inBrowsers("enforces Trusted Types", async (open, browser) => {
  const tab = await open();
  const outcome = await tab.page.evaluate(() => {
    if (!window.trustedTypes) return "no Trusted Types";
    try {
      document.createElement("p").innerHTML = "<b>";
      return "allowed";
    } catch (error) {
      return error.name;
    }
  });
  assert.equal(outcome, "TypeError", browser);
  await waitFor(
    async () => (await tab.allFaults()).some((fault) => fault.includes("require-trusted-types-for")),
    "the violation",
  );
  await tab.page.reload();
  tab.faults.length = 0;
});

inBrowsers("refuses a request, and these tests notice the attempt", async (open) => {
  const tab = await open();
  assert.equal(await tab.page.evaluate(() => fetch("data:,").catch((error) => error.name)), "TypeError");
  await waitFor(async () => (await tab.allFaults()).some((fault) => fault.includes("connect-src")), "the violation");
  await tab.page.reload();
  tab.faults.length = 0;
});

inOneBrowser("lets nothing rewrite, keep or send what is typed", async (open) => {
  const tab = await open();
  const settings = () =>
    tab.page.$$eval("input:is([type=password], [type=search]), textarea", (fields) =>
      fields.map((field) =>
        ["spellcheck", "autocomplete", "autocorrect", "autocapitalize", "translate"]
          .map((name) => field.getAttribute(name))
          .join(),
      ),
    );
  await tab.pick(SAMPLE.paths);
  await tab.click("Check it, make a kit, and more");
  await tab.click("Make my own kit");
  await tab.page.waitForSelector("dialog textarea");
  const seen = await settings();
  await tab.click("Cancel");
  await tab.page.focus("form input");
  await tab.submit(SAMPLE.passphrase);
  await tab.click("Export or print");
  assert.deepEqual([...seen, ...(await settings())], Array(6).fill("false,off,off,none,no"));
  assert.equal(await tab.page.$eval("html", (root) => root.translate), false);
});

inBrowsers("locks by button and when idle: no worker, no text, no URL, no clipboard", async (open) => {
  const tab = await (await open({ prelude: watchResources })).open(SAMPLE);
  await tab.click("Show Password");
  await tab.click("Copy Password");
  await tab.select("Letter");
  await tab.download(() => tab.click("Save letter.txt"));
  await tab.page.evaluate(() => (window.before = [...window.live.workers]));
  const live = () =>
    tab.page.evaluate(() => [window.live.urls.size, window.before.some((worker) => window.live.workers.has(worker))]);
  assert.deepEqual(await live(), [1, true]);
  await tab.click("Lock");
  await tab.see("Locked.");
  assert.deepEqual(await live(), [0, false]);
  assert.doesNotMatch(await tab.dom(), /t7#Kq9|example\.com|letter\.txt|lifeboat/i);
  await waitFor(async () => (await tab.clipboard()) === "", "an empty clipboard");

  await tab.submit(SAMPLE.passphrase);
  await tab.click("QR code of Password");
  await tab.page.waitForSelector(".qr");
  await tab.page.evaluate(
    () =>
      (Date.now = (
        (now) => () =>
          now() + 301_000
      )(Date.now)),
  );
  await tab.see("Locked after five minutes");
  assert.equal(await tab.page.$("dialog, .reader"), null);
});

inOneBrowser("follows the browser's language, and switches without losing anything", async (open) => {
  await (await open({ languages: ["pt-BR"] })).see("Choose a file");
  const tab = await open({ languages: ["es-MX"] });
  await tab.pick(SAMPLE.paths);
  await tab.submit("no es");
  await tab.see("Esa contraseña no abre");
  assert.equal(await tab.page.$eval("html", (root) => root.lang), "es");
  await tab.click("English");
  await tab.see("That passphrase does not open");
  assert.deepEqual(
    await tab.page.evaluate(() => [document.documentElement.lang, document.querySelector("form input").value]),
    ["en", "no es"],
  );
});

inBrowsersIfDeep(
  "About gives the checksum of the page's file, and in a kit says that the file's differs",
  async (open) => {
    const kit = path.join(scratch(), "kit.html");
    must(NATIVE, ["pack", kit, ...SAMPLE.paths]);
    for (const [file, advice] of [
      [PAGE, "sha256sum RESCATE_OFFLINE.html"],
      [kit, "the file’s own sum differs"],
    ]) {
      const tab = await open({ file });
      await tab.click("About this page");
      await tab.see(sha256(fs.readFileSync(PAGE)), "dialog");
      await tab.click("How to check it");
      await tab.see(advice);
    }
  },
);
