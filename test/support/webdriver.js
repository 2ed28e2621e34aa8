// The part of Puppeteer's page that the tests use, over plain WebDriver, which is all that WebKit speaks.
import fs from "node:fs";
import { fileURLToPath, pathToFileURL } from "node:url";
import { scratchFile, waitFor } from "./project.js";

const ELEMENT = "element-6066-11e4-a52e-4f735466cecf";
const TOOLBAR_HEIGHT = 38;
const KEYS = {
  "\n": "\ue006",
  Enter: "\ue006",
  Tab: "\ue004",
  Control: "\ue009",
  Escape: "\ue00c",
  End: "\ue010",
  ArrowDown: "\ue015",
};

/** Returns a function that sends one command to the driver at url. */
export function commandsTo(url) {
  return async (method, route, body = method === "POST" ? {} : undefined) => {
    const response = await fetch(url + route, { method, body: JSON.stringify(body) });
    const { value } = await response.json();
    if (!response.ok) throw new Error(`${route}: ${value.error}: ${value.message}`);
    return value;
  };
}

export class WebDriverBrowser {
  #current;

  constructor(send, firstWindow) {
    this.send = send;
    this.firstWindow = firstWindow;
  }

  async sendTo(window, ...command) {
    if (this.#current !== window) await this.send("POST", "/window", { handle: window });
    this.#current = window;
    return this.send(...command);
  }

  /** A new tab would stay in the background, where nothing is drawn. */
  async newPage() {
    const { handle } = await this.sendTo(this.firstWindow, "POST", "/window/new", { type: "window" });
    const page = new Page((...command) => this.sendTo(handle, ...command));
    await page.setViewport({ width: 1280, height: 800 });
    return page;
  }
}

let lastCopy = {};

class Page {
  #preludes = [];

  constructor(send) {
    this.send = send;
    const act = (...actions) => send("POST", "/actions", { actions: [{ type: "key", id: "keys", actions }] });
    const down = (key) => ({ type: "keyDown", value: KEYS[key] ?? key });
    const up = (key) => ({ type: "keyUp", value: KEYS[key] ?? key });
    this.keyboard = {
      down: (key) => act(down(key)),
      up: (key) => act(up(key)),
      press: (key) => act(down(key), up(key)),
      type: (text) => act(...[...text].flatMap((key) => [down(key), up(key)])),
    };
  }

  evaluateOnNewDocument(code, ...args) {
    this.#preludes.push(`(${code})(...${JSON.stringify(args)});`);
  }

  /** WebDriver runs nothing before a page's own script, so preludes go into a copy, ahead of its policy. */
  async goto(url) {
    if (this.#preludes.length > 0) {
      const script = `<script>${this.#preludes.join("\n")}</script>`;
      const page = fs.readFileSync(fileURLToPath(url), "utf8").replace("<meta http-equiv", (tag) => script + tag);
      if (lastCopy.page !== page) lastCopy = { page, file: scratchFile("page.html", page) };
      url = pathToFileURL(lastCopy.file).href;
    }
    await this.send("POST", "/url", { url });
  }

  /** Each page has a window of its own, and none is slowed for being behind another. */
  bringToFront() {}

  reload() {
    return this.send("POST", "/refresh");
  }

  close() {
    return this.send("DELETE", "/window");
  }

  async setViewport({ width, height }) {
    await this.send("POST", "/window/rect", { width, height: height + TOOLBAR_HEIGHT });
  }

  async screenshot({ path }) {
    fs.writeFileSync(path, await this.send("GET", "/screenshot"), "base64");
  }

  async evaluate(code, ...args) {
    if (typeof code === "string") return this.send("POST", "/execute/sync", { script: code, args });
    const script = `const args = [...arguments], done = args.pop();
      (async () => (${code})(...args))().then((value) => done({ value }), (error) => done({ thrown: String(error) }));`;
    const { value, thrown } = await this.send("POST", "/execute/async", { script, args });
    if (thrown) throw new Error(thrown);
    return value;
  }

  async evaluateHandle(code, ...args) {
    const found = await this.evaluate(code, ...args);
    return { asElement: () => found && new Element(this.send, found[ELEMENT]) };
  }

  async $(selector) {
    return (await this.evaluateHandle((wanted) => document.querySelector(wanted), selector)).asElement();
  }

  $eval(selector, code, ...args) {
    return this.evaluate(withFirstArgument("document.querySelector", code), selector, ...args);
  }

  $$eval(selector, code, ...args) {
    return this.evaluate(withFirstArgument("((all) => [...document.querySelectorAll(all)])", code), selector, ...args);
  }

  waitForSelector(selector) {
    return waitFor(() => this.$(selector), selector);
  }

  waitForFunction(code) {
    return waitFor(() => this.evaluate(code), String(code));
  }

  focus(selector) {
    return this.$eval(selector, (element) => element.focus());
  }

  async type(selector, text) {
    await this.focus(selector);
    await this.keyboard.type(text);
  }
}

function withFirstArgument(lookUp, code) {
  return { toString: () => `(selector, ...args) => (${code})(${lookUp}(selector), ...args)` };
}

class Element {
  constructor(send, id) {
    this.click = () => send("POST", `/element/${id}/click`);
    this.uploadFile = (...paths) => send("POST", `/element/${id}/value`, { text: paths.join("\n") });
  }
}
