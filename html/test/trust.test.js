// What the page promises: its policy, its lock, its fallbacks and its languages.
import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { inBrowsers } from "../../test/support/browsers.js";
import { PAGE, SAMPLE, scratchFile, testVault, waitFor } from "../../test/support/project.js";
import { assertRecovers } from "../../test/support/recovered.js";
import { pageWithWorkerPrelude } from "../../test/support/tab.js";

const KERNELS = ["argon2", "scrypt", "chacha20-poly1305", "blake3"];
const WEB_CRYPTO = ["pbkdf2", "aes-kdf", "aes-gcm", "aes-cbc", "hmac"];

// What each worker runs first, and the fast paths that must then remain.
const FALLBACKS = {
  "nothing amiss": ["", [...KERNELS, ...WEB_CRYPTO]],
  "no SIMD": [
    "const compile = WebAssembly.compile; WebAssembly.compile = async (code) => compile(code.byteLength < 1e6 ? new Uint8Array(1) : code)",
    WEB_CRYPTO,
  ],
  "no WebCrypto": ['Object.defineProperty(crypto, "subtle", {})', KERNELS],
  "a WebCrypto that is wrong": [
    `for (const name of ["deriveBits", "encrypt", "decrypt", "sign"]) {
      const real = crypto.subtle[name].bind(crypto.subtle);
      crypto.subtle[name] = async (...args) => new Uint8Array(await real(...args)).map((byte) => byte ^ 1).buffer;
    }`,
    KERNELS,
  ],
  "no workers within workers": ["Worker = undefined", [...KERNELS, ...WEB_CRYPTO]],
};

function watchResources() {
  window.live = { urls: new Set(), workers: [] };
  const { createObjectURL, revokeObjectURL } = URL;
  URL.createObjectURL = (blob) => {
    const url = createObjectURL(blob);
    if (blob.type !== "text/javascript") window.live.urls.add(url);
    return url;
  };
  URL.revokeObjectURL = (url) => (window.live.urls.delete(url), revokeObjectURL(url));
  const { terminate } = Worker.prototype;
  Worker.prototype.terminate = function () {
    window.live.workers.push("ended");
    terminate.call(this);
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

inBrowsers("enforces Trusted Types, and these tests notice a breach", async (open) => {
  const tab = await open();
  const outcome = await tab.page.evaluate(async () => {
    await fetch("data:,").catch(() => {});
    try {
      document.createElement("p").innerHTML = "<b>";
      return window.trustedTypes ? "allowed" : "refused";
    } catch {
      return "refused";
    }
  });
  assert.equal(outcome, "refused");
  await waitFor(async () => (await tab.allFaults()).some((fault) => fault.includes("connect-src")), "the violation");
  await tab.page.reload();
  tab.faults.length = 0;
});

inBrowsers("lets nothing rewrite, keep or send what is typed", async (open) => {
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
  const seen = await settings();
  await tab.click("Cancel");
  await tab.page.focus("form input");
  await tab.submit(SAMPLE.passphrase);
  await tab.click("Export or print");
  assert.deepEqual([...seen, ...(await settings())], Array(5).fill("false,off,off,none,no"));
  assert.equal(await tab.page.$eval("html", (root) => root.translate), false);
});

inBrowsers("locks by button and when idle: no worker, no text, no URL, no clipboard", async (open) => {
  const tab = await (await open({ prelude: watchResources })).open(SAMPLE);
  await tab.click("Show Password");
  await tab.click("Copy Password");
  await tab.select("Letter");
  await tab.download(() => tab.click("Save letter.txt"));
  const live = () => tab.page.evaluate(() => [window.live.urls.size, window.live.workers.length]);
  assert.deepEqual(await live(), [1, 0]);
  await tab.click("Lock");
  await tab.see("Locked.");
  assert.deepEqual(await live(), [0, 1]);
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

for (const [name, [prelude, remaining]] of Object.entries(FALLBACKS)) {
  inBrowsers(`opens vaults with ${name}`, async (open) => {
    const file = pageWithWorkerPrelude(prelude);
    let tab;
    for (const id of [
      "fordan/chacha20",
      "locksum/export-scrypt",
      "kdbx/v41-aeskdf-recycle-bin",
      "dvault/files-and-variables",
    ]) {
      tab = await (await open({ file })).open(testVault(id));
      await assertRecovers(tab, testVault(id));
    }
    await tab.click("About this page");
    await tab.see("Fast paths");
    assert.deepEqual((await tab.text("#fast-paths")).split(": ")[1].split(", ").sort(), [...remaining].sort());
  });
}

inBrowsers("opens a vault though its helper workers never answer", async (open) => {
  const file = pageWithWorkerPrelude("Worker = class { postMessage() {} terminate() {} }");
  assert.match(await (await (await open({ file })).open(SAMPLE)).text(), /8 entries/);
});

inBrowsers("says that memory ran out, and not that the passphrase is wrong", async (open) => {
  const prelude = `const { grow } = WebAssembly.Memory.prototype;
      WebAssembly.Memory.prototype.grow = function (pages) { return grow.call(this, pages > 500 ? 1e6 : pages); }`;
  const tab = await open({ file: pageWithWorkerPrelude(prelude) });
  await tab.pick(SAMPLE.paths);
  await tab.submit(SAMPLE.passphrase);
  await tab.see("not enough free memory");
});

inBrowsers("says why it cannot run, and is never blank", async (open) => {
  const page = fs.readFileSync(PAGE, "utf8");
  const middle = page.length >> 1;
  for (const [options, reason] of [
    [{ prelude: () => delete window.WebAssembly }, "Lockdown Mode"],
    [{ prelude: () => delete window.Worker }, "background worker"],
    [{ file: scratchFile("cut.html", page.slice(0, middle)) }, "damaged or cut short"],
    [{ file: scratchFile("rot.html", `${page.slice(0, middle)}ROT${page.slice(middle + 3)}`) }, "damaged or cut short"],
    // A viewer that runs no script sees what a browser does when there is none.
    [
      { file: scratchFile("still.html", page.replace('<script id="rescate-script">', '<script type="text/plain">')) },
      "Necesita JavaScript",
    ],
  ]) {
    const tab = await open(options);
    await tab.see(reason);
    await tab.see("rescate command");
  }
});

inBrowsers("follows the browser's language, and switches without losing anything", async (open) => {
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
