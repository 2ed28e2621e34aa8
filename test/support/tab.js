// Drives the page as a person does, and fails a test on any request, console error or stored data.
import assert from "node:assert/strict";
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { after, before, describe, test } from "node:test";
import { pathToFileURL } from "node:url";
import { BROWSERS, launch } from "./launch.js";
import { PAGE, scratchFile, waitFor } from "./project.js";

const AXE = fs.readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");

/** Declares tests for each browser. `it(name, body, only)` gives body a function that opens a Tab. */
export function inBrowsers(declare) {
  for (const name of BROWSERS) {
    describe(name, () => {
      let launched;
      before(async () => (launched = await launch(name)));
      after(() => launched?.browser.close());
      declare((title, body, only = name) => only === name && test(title, () => withTabs(launched, body)), name);
    });
  }
}

export async function withTabs(launched, body) {
  const tabs = [];
  try {
    await body(async (options) => {
      tabs.push(new Tab(launched, await launched.browser.newPage()));
      return tabs.at(-1).load(options);
    });
    for (const tab of tabs) await tab.assertDiscreet();
  } finally {
    for (const tab of tabs) await tab.page.close();
  }
}

/** A copy of the page whose workers run some code first. */
export function pageWithWorkerPrelude(code) {
  const page = fs.readFileSync(PAGE, "utf8").replace('id="rescate-wasm-exec">', (tag) => `${tag}${code};\n`);
  return scratchFile("page.html", page);
}

class Tab {
  faults = [];

  constructor({ name, downloads }, page) {
    Object.assign(this, { browserName: name, downloads, page });
  }

  async load({ file = PAGE, languages = ["en-GB"], prelude, script = true } = {}) {
    const { page, faults } = this;
    const url = pathToFileURL(file).href;
    page.setDefaultTimeout(240_000);
    page.on(
      "request",
      (request) =>
        request.url() === url ||
        request.url().startsWith("blob:") ||
        request.url().startsWith("data:") ||
        faults.push(`request ${request.url()}`),
    );
    page.on("console", (message) => message.type() === "error" && faults.push(`console ${message.text()}`));
    page.on("pageerror", (error) => faults.push(`exception ${error?.message ?? JSON.stringify(error)}`));
    page.on("dialog", (dialog) => (faults.push(`script ran ${dialog.message()}`), dialog.dismiss()));
    await page.evaluateOnNewDocument((list) => {
      Object.defineProperty(navigator, "languages", { get: () => list });
      addEventListener("securitypolicyviolation", (event) =>
        console.error("CSP", event.violatedDirective, event.blockedURI),
      );
    }, languages);
    if (prelude) await page.evaluateOnNewDocument(prelude);
    if (!script) await page.setJavaScriptEnabled(false);
    await page.goto(url);
    return this;
  }

  async assertDiscreet() {
    const stored = await this.page.evaluate(async () => {
      const orNone = (list) => list?.catch(() => []) ?? [];
      const lists = [await orNone(indexedDB.databases()), await orNone(window.caches?.keys())];
      return [localStorage, sessionStorage, document.cookie, ...lists].map(({ length }) => length);
    });
    assert.deepEqual({ faults: this.faults, stored }, { faults: [], stored: [0, 0, 0, 0, 0] });
  }

  text(selector = "body") {
    return this.page.$eval(selector, (element) => element.innerText);
  }

  /** All of the DOM that the page has made, hidden or not, with what its fields hold. */
  dom() {
    return this.page.evaluate(() => {
      const parts = [...document.body.children].filter(({ tagName }) => tagName !== "SCRIPT");
      const typed = [...document.querySelectorAll("input, textarea")].map(({ value }) => value);
      return [...parts.flatMap((part) => [part.outerHTML, part.textContent]), ...typed].join("\n");
    });
  }

  async see(text, selector = "body") {
    const found = () =>
      this.page.$$eval(selector, (all, wanted) => all.some((e) => e.innerText.includes(wanted)), text);
    await waitFor(found, `“${text}”`, 240_000).catch(async (error) =>
      assert.fail(`${error.message} in:\n${await this.text()}\n${this.faults}`),
    );
  }

  /** Clicks the control with that text or accessible name; in a dialog, if one is open. */
  async click(name) {
    const find = (wanted) => {
      const controls = (document.querySelector("dialog[open]") ?? document).querySelectorAll(
        "button, summary, label, [role=option]",
      );
      const named = (control) =>
        control.ariaLabel === wanted || control.innerText.split("\n").some((line) => line.trim() === wanted);
      return [...controls].find((control) => control.checkVisibility() && named(control)) ?? null;
    };
    const control = await waitFor(
      async () => (await this.page.evaluateHandle(find, name)).asElement(),
      `a control “${name}”`,
      240_000,
    ).catch(async (error) => assert.fail(`${error.message} in:\n${await this.text()}`));
    // A list may be drawn anew between the finding and the click.
    await control.click().catch((error) => (/detached/.test(error.message) ? this.click(name) : Promise.reject(error)));
  }

  async pick(paths, selector = "input[type=file]:not([webkitdirectory])") {
    await (await this.page.waitForSelector(selector)).uploadFile(...paths);
  }

  async drop(name, data) {
    await this.page.evaluate(
      (name, bytes) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([Uint8Array.from(bytes)], name));
        document
          .querySelector("footer")
          .dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
      },
      name,
      [...data],
    );
  }

  /** Types into whatever has the focus, once that is the credential field. */
  async type(text) {
    await this.page.waitForFunction(() =>
      document.activeElement.matches("form input:not([type=file]):not([readonly])"),
    );
    if (/^[ -~]*$/.test(text)) return this.page.keyboard.type(text);
    await this.page.evaluate((text) => document.execCommand("insertText", false, text), text);
  }

  async submit(passphrase) {
    await this.type(passphrase);
    await this.page.keyboard.press("Enter");
  }

  async opened() {
    await this.page.waitForSelector(".detail h2, .reader .empty, form .notice.problem");
    assert.ok(await this.page.$(".reader"), await this.text());
  }

  async open({ paths, passphrase }) {
    await this.pick(paths);
    await this.submit(passphrase);
    await this.opened();
    return this;
  }

  async openSample() {
    await this.click("Try a sample vault");
    await this.click("Type it for me");
    await this.page.keyboard.press("Enter");
    await this.opened();
    return this;
  }

  /** Pastes, as a person would to see what was copied. */
  async clipboard() {
    if (this.browserName === "firefox") return this.page.evaluate(() => navigator.clipboard.readText());
    await this.page.evaluate(() =>
      addEventListener("paste", (event) => (window.pasted = event.clipboardData.getData("text")), { once: true }),
    );
    await this.page.keyboard.press("Insert", { commands: ["Paste"] });
    return this.page.evaluate(() => window.pasted ?? "");
  }

  async select(title) {
    await this.click(title);
    await this.see(title, ".detail h2");
  }

  /** Runs what starts a download, and returns the file. */
  async download(start) {
    await start();
    const finished = () => {
      const names = fs.readdirSync(this.downloads);
      return (
        names.length === 1 &&
        !/\.(part|crdownload)$|^\.org\./.test(names[0]) &&
        fs.statSync(path.join(this.downloads, names[0]), { throwIfNoEntry: false })?.size > 0 &&
        names[0]
      );
    };
    const name = await waitFor(finished, "a download").catch(async (error) =>
      assert.fail(`${error.message}:\n${await this.text()}`),
    );
    const data = fs.readFileSync(path.join(this.downloads, name));
    fs.rmSync(path.join(this.downloads, name));
    return { name, data, file: scratchFile(name, data) };
  }

  async assertAccessible(state) {
    if (!(await this.page.evaluate(() => "axe" in window))) await this.page.evaluate(AXE);
    const violations = await this.page.evaluate(async () => {
      const values = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"];
      const { violations } = await window.axe.run(document, { runOnly: { type: "tag", values }, preload: false });
      return violations.flatMap(({ id, nodes }) =>
        nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`),
      );
    });
    const overflow = await this.page.evaluate(() => document.documentElement.scrollWidth > innerWidth);
    assert.deepEqual({ state, violations, overflow }, { state, violations: [], overflow: false });
  }
}
