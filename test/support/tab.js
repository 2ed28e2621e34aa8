// Drives the page as a person does, and fails a test on any request, console error or stored data.
import assert from "node:assert/strict";
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { PAGE, PATIENCE_MS, scratchFile, waitFor } from "./project.js";
import { IS_DEEP } from "./suite.js";

const AXE = fs.readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");

export async function withTabs(launched, body) {
  const tabs = [];
  try {
    const result = await body(async (options) => {
      tabs.push(new Tab(launched, await launched.browser.newPage()));
      return tabs.at(-1).load(options);
    });
    for (const tab of tabs) await tab.assertDiscreet();
    return result;
  } finally {
    for (const tab of tabs) await tab.page.close();
  }
}

/** A copy of the page whose workers run some code first. */
export function pageWithWorkerPrelude(code) {
  const page = fs.readFileSync(PAGE, "utf8").replace('id="rescate-wasm-exec">', (tag) => `${tag}${code};\n`);
  return scratchFile("page.html", page);
}

function watchFromInside() {
  const faults = (window.faults = []);
  addEventListener("securitypolicyviolation", (event) => faults.push(`${event.violatedDirective} ${event.blockedURI}`));
  addEventListener("error", (event) => faults.push(`exception ${event.message}`));
  addEventListener("unhandledrejection", ({ reason }) => faults.push(`rejection ${reason} ${JSON.stringify(reason)}`));
  window.alert = (message) => faults.push(`script ran ${message}`);
}

function noteDownloadSize() {
  const { createObjectURL } = URL;
  window.downloadSize = undefined;
  URL.createObjectURL = (blob) => {
    URL.createObjectURL = createObjectURL;
    window.downloadSize = blob.size;
    return createObjectURL(blob);
  };
}

function speak(languages) {
  Object.defineProperty(navigator, "languages", { get: () => languages });
}

class Tab {
  faults = [];

  constructor({ name, downloads }, page) {
    Object.assign(this, { browserName: name, downloads, page });
  }

  async load({ file = PAGE, languages, prelude } = {}) {
    const { page } = this;
    const url = pathToFileURL(file).href;
    // WebKit needs a copy of the page for a prelude, so where it can, it gets the file itself.
    const asItIs = this.browserName === "webkit" && !languages && !prelude;
    if (this.browserName !== "webkit") this.#watchFromOutside(url);
    if (!asItIs) {
      await page.evaluateOnNewDocument(watchFromInside);
      await page.evaluateOnNewDocument(speak, languages ?? ["en-GB"]);
    }
    if (prelude) await page.evaluateOnNewDocument(prelude);
    await page.goto(url);
    if (asItIs) await page.evaluate(watchFromInside);
    return this;
  }

  #watchFromOutside(url) {
    const { page, faults } = this;
    const isOwn = (address) => address === url || /^(blob|data):/.test(address);
    page.setDefaultTimeout(PATIENCE_MS);
    page.on("request", (request) => isOwn(request.url()) || faults.push(`request ${request.url()}`));
    page.on("console", (message) => message.type() === "error" && faults.push(`console ${message.text()}`));
    page.on("pageerror", (error) => faults.push(`exception ${error?.message ?? JSON.stringify(error)}`));
  }

  async allFaults() {
    return [...this.faults, ...(await this.page.evaluate(() => window.faults ?? []))];
  }

  async assertDiscreet() {
    const stored = await this.page.evaluate(async () => {
      const orNone = (list) => list?.catch(() => []) ?? [];
      const lists = [await orNone(indexedDB.databases?.()), await orNone(window.caches?.keys())];
      return [localStorage, sessionStorage, document.cookie, ...lists].map(({ length }) => length);
    });
    assert.deepEqual({ faults: await this.allFaults(), stored }, { faults: [], stored: [0, 0, 0, 0, 0] });
  }

  /** Waits for a condition, and fails with all that is on screen. */
  async until(condition, what) {
    try {
      return await waitFor(condition, what);
    } catch (error) {
      assert.fail(`${error.message} in:\n${await this.text()}\n${await this.allFaults()}`);
    }
  }

  text(selector = "body") {
    return this.page.$eval(selector, (element) => element.innerText);
  }

  /** All of the DOM that the page has made, hidden or not, with what its fields hold. */
  dom() {
    return this.page.evaluate(() => {
      const parts = [...document.body.children].filter(({ tagName }) => tagName !== "SCRIPT" && tagName !== "NOEMBED");
      const typed = [...document.querySelectorAll("input, textarea")].map(({ value }) => value);
      return [...parts.flatMap((part) => [part.outerHTML, part.textContent]), ...typed].join("\n");
    });
  }

  async see(text, selector = "body") {
    const found = () =>
      this.page.$$eval(selector, (all, wanted) => all.some((e) => e.innerText.includes(wanted)), text);
    await this.until(found, `“${text}”`);
  }

  /** Clicks the control with that text or accessible name; in a dialog, if one is open. It waits for the page to be drawn. */
  async click(name) {
    const find = (wanted) => {
      if (document.querySelector("[aria-busy=true]")) return null;
      const controls = (document.querySelector("dialog[open]") ?? document).querySelectorAll(
        "button, summary, label, [role=option], .row-names",
      );
      const named = (control) =>
        control.getAttribute("aria-label") === wanted ||
        control.innerText.split("\n").some((line) => line.trim() === wanted);
      const control = [...controls].find((each) => each.checkVisibility() && named(each));
      control?.scrollIntoView({ block: "nearest" }); // WebKit's driver does not, if any of it shows
      return control ?? null;
    };
    const found = async () => (await this.page.evaluateHandle(find, name)).asElement();
    await (await this.until(found, `a control “${name}”`)).click();
  }

  async pick(paths, selector = "input[type=file]:not([webkitdirectory])") {
    await (await this.page.waitForSelector(selector)).uploadFile(...paths);
  }

  drop(name, data) {
    return this.#dropMadeUp([[name, [...data]]]);
  }

  async #dropMadeUp(files) {
    await this.page.evaluate((files) => {
      const dataTransfer = new DataTransfer();
      for (const [name, bytes] of files) dataTransfer.items.add(new File([Uint8Array.from(bytes)], name));
      document
        .querySelector("footer")
        .dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
    }, files);
  }

  /** Drops files from the disk. Only Chromium's protocol can do that for real, or with a folder. */
  async dropFiles(paths) {
    const { page } = this;
    await page.waitForFunction(() => document.querySelector("#main h1") && !document.querySelector("[aria-busy=true]"));
    if (this.browserName !== "chromium")
      return this.#dropMadeUp(paths.map((file) => [path.basename(file), [...fs.readFileSync(file)]]));

    await page.evaluate(() => {
      window.dropped = new Promise((resolve) => addEventListener("drop", resolve, { once: true }));
    });
    const session = await page.createCDPSession();
    const data = { items: [], files: paths, dragOperationsMask: 1 };
    for (const type of ["dragEnter", "dragOver", "drop"])
      await session.send("Input.dispatchDragEvent", { type, x: 5, y: 300, data });
    await page.evaluate(() => window.dropped.then(() => {}));
    await session.detach();
  }

  /** The browser's Back, where the page catches it. It waits until the page is ready for the next one. */
  async back() {
    await this.page.waitForFunction(() => !document.querySelector("[aria-busy=true]"));
    await this.page.evaluate(() => {
      window.isBack = false;
      addEventListener("popstate", () => (window.isBack = history.state !== null));
      history.back();
    });
    await this.until(() => this.page.evaluate(() => window.isBack), "the page to catch Back");
  }

  /** Types into whatever has the focus, once that is the credential field. */
  async type(text) {
    await this.page.waitForFunction(() =>
      document.activeElement.matches("form input:not([type=file]):not([readonly])"),
    );
    // Each key press costs a frame, so the usual suite puts a long text in at once, as an input method does.
    const byKeys = /^[ -~]*$/.test(text) && (IS_DEEP || text.length <= 16);
    if (byKeys) return this.page.keyboard.type(text);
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

  /** An empty passphrase stands for a file that is not encrypted, which opens by itself. */
  async open({ paths, passphrase, keyFile }) {
    await this.pick(paths);
    if (passphrase !== "" || keyFile) await this.submit(passphrase);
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

  /** Puts text on the clipboard, which WebKit allows only during a key press or a click. */
  async copy(text) {
    await this.page.evaluate((text) => {
      addEventListener("keydown", () => (window.copied = navigator.clipboard.writeText(text)), { once: true });
    }, text);
    await this.page.keyboard.press("End");
    await this.page.evaluate(() => window.copied);
  }

  async paste() {
    await this.page.keyboard.down("Control");
    await this.page.keyboard.press("v", { commands: ["Paste"] });
    await this.page.keyboard.up("Control");
  }

  /** Pastes, as a person would to see what was copied. */
  async clipboard() {
    if (this.browserName === "firefox") return this.page.evaluate(() => navigator.clipboard.readText());
    await this.page.evaluate(() => {
      const keep = (event) => {
        event.preventDefault();
        window.pasted = event.clipboardData.getData("text");
      };
      window.pasted = "";
      addEventListener("paste", keep, { once: true, capture: true });
    });
    await this.paste();
    return this.page.evaluate(() => window.pasted);
  }

  async select(title) {
    await this.click(title);
    await this.see(title, ".detail h2");
  }

  /** Runs what starts a download, and returns the file. */
  async download(start) {
    await this.page.evaluate(noteDownloadSize);
    await start();
    // WebKit writes under the final name, so only the size tells that it has finished.
    const finished = async () => {
      const size = await this.page.evaluate(() => window.downloadSize);
      const [name, ...others] = fs.readdirSync(this.downloads);
      if (!name || others.length > 0 || /\.(part|crdownload)$|^\.org\./.test(name)) return false;
      return fs.statSync(path.join(this.downloads, name), { throwIfNoEntry: false })?.size === (size ?? NaN) && name;
    };
    const name = await this.until(finished, "a download");
    // The file can be whole before the page has heard that the save is over.
    await this.page.waitForFunction(() => !document.querySelector("[aria-busy=true], dialog .progress"));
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
