// What the page calls saved or repaired is what was asked for, and is whole.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { inBrowsersIfDeep, inOneBrowser } from "../../test/support/browsers.js";
import { decodeQr, oathtool } from "../../test/support/codes.js";
import { noise } from "../../test/support/household.js";
import {
  NATIVE,
  SAMPLE,
  createVault,
  filesUnder,
  hashTree,
  must,
  run,
  scratch,
  scratchFile,
  sha256,
} from "../../test/support/project.js";
import { unzipped } from "../../test/support/recovered.js";
import { pageWithWorkerPrelude } from "../../test/support/tab.js";

const papers = { "a/first.bin": noise(100_000), "b/second.bin": noise(100_001), "c.txt": "tres" };
const dvault = fs.readFileSync(createVault("dvault", papers, "p"));

function flipped(bytes, ...places) {
  const changed = Buffer.from(bytes);
  for (const at of places) changed[at] ^= 1;
  return changed;
}

const openBytes = async (open, bytes) =>
  (await open()).open({ paths: [scratchFile("my.lbox", bytes)], passphrase: "p" });

async function openRepaired(open, bytes) {
  const tab = await openBytes(open, bytes);
  await tab.click("Repair or salvage it");
  await tab.see("has been repaired");
  return tab;
}

inOneBrowser("a repaired copy has the repairs of pages that were not yet read", async (open) => {
  const tab = await openRepaired(open, flipped(dvault, 300, 140_000));
  const { name, data } = await tab.download(() => tab.click("Save a repaired copy"));
  await tab.see("it opens with no repair", "dialog");
  assert.deepEqual([name, sha256(data)], ["repaired-my.lbox", sha256(dvault)]);
});

inOneBrowser("a copy that is still damaged says so, in its name too", async (open) => {
  const tab = await openRepaired(open, flipped(dvault, 300).fill(0, 200_000, 200_512));
  const { name } = await tab.download(() => tab.click("Save a repaired copy"));
  assert.match(await tab.text("dialog"), /there is a problem[^]*STILL DAMAGED[^]*second\.bin was not recovered/);
  assert.equal(name, "partly-repaired-my.lbox");
});

inOneBrowser("a repaired Fordan vault is saved whole", async (open) => {
  const dir = createVault("fordan", { "only.bin": noise(1000) }, "p");
  const paths = filesUnder(dir).map((name) => path.join(dir, name));
  const sound = Object.values(hashTree(dir)).sort();
  fs.writeFileSync(paths[0], flipped(fs.readFileSync(paths[0]), 200));
  const tab = await (await open()).open({ paths, passphrase: "p" });
  await tab.click("Save only.bin");
  await tab.download(() => tab.click("Repair or salvage it"));
  const { name, file } = await tab.download(() => tab.click("Save a repaired copy"));
  assert.deepEqual([name, Object.values(unzipped(file)).sort()], ["repaired-fordan.zip", sound]);
  must(NATIVE, ["open", "--passphrase-file", "-", file], { input: "p" });
});

inOneBrowser("Fordan without its blobs says so", async (open) => {
  const dir = createVault("fordan", papers, "p");
  const tab = await (await open()).open({ paths: [`${dir}/vault.fvh`, `${dir}/vault.fvm`], passphrase: "p" });
  await tab.see("is not here: 3 of 3", ".notice.problem");
});

inOneBrowser(
  "a kit made after a repair holds the repaired vault, and one made before says that it is damaged",
  async (open) => {
    const makeKit = async (tab, verdict) => {
      await tab.click("Make my own kit");
      const { file } = await tab.download(() => tab.click("Save my kit"));
      await tab.see(verdict, "dialog");
      return run(NATIVE, ["verify", "--passphrase-file", "-", file], { input: "p" }).status;
    };
    const damaged = flipped(dvault, 300, 140_000);
    assert.equal(await makeKit(await openBytes(open, damaged), "is DAMAGED, and the kit holds it"), 4);
    assert.equal(await makeKit(await openRepaired(open, damaged), "holds a repaired copy"), 0);
  },
);

/** A copy of a kit with one letter of its last vault changed. */
function rotted(kit) {
  const bytes = fs.readFileSync(kit);
  const at = bytes.length - 100_000;
  bytes[at] = bytes[at] === 0x41 ? 0x42 : 0x41;
  return scratchFile("kit.html", bytes);
}

inOneBrowser("a rotted kit gives no “original”", async (open) => {
  const kit = path.join(scratch(), "kit.html");
  must(NATIVE, ["pack", kit, scratchFile("my.lbox", dvault)]);
  const tab = await open({ file: rotted(kit) });
  await tab.click("Check it, make a kit, and more");
  await tab.click("Save the original vault files");
  await tab.see("the kit has rotted or is cut short", "dialog");
  assert.deepEqual(fs.readdirSync(tab.downloads), []);
});

inOneBrowser("saving a folder again after a repair saves that folder", async (open) => {
  const tab = await openBytes(open, flipped(dvault, 100_000));
  await tab.click("a");
  await tab.download(() => tab.click("Save this folder"));
  const { name, file } = await tab.download(() => tab.click("Repair or salvage it"));
  assert.deepEqual([name, unzipped(file)], ["a.zip", { "a/first.bin": sha256(papers["a/first.bin"]) }]);
});

/** Keeps the worker busy before its first output, as a large export does, so that it hears no cancel. */
function stallBeforeOutput() {
  const post = self.postMessage.bind(self);
  self.postMessage = (message, options) => {
    if (message.action === "begin") for (const end = Date.now() + 2500; Date.now() < end;);
    post(message, options);
  };
}

inBrowsersIfDeep("Cancel cancels an export, even while the worker is too busy to hear it", async (open) => {
  const tab = await (await open({ file: pageWithWorkerPrelude(`(${stallBeforeOutput})()`) })).open(SAMPLE);
  await tab.click("Export or print");
  await tab.click("Spreadsheet (CSV)");
  await tab.click("Export");
  await tab.see("One moment", "dialog");
  await tab.click("Cancel");
  // The worker answers in order, so the next export ends after the cancelled one.
  await tab.click("Export or print");
  await tab.click("JSON with everything");
  const { name } = await tab.download(() => tab.click("Export"));
  assert.deepEqual([name, fs.readdirSync(tab.downloads)], ["rescate.json", []]);
  assert.doesNotMatch(await tab.text(), /rescate\.csv/);
});

inBrowsersIfDeep("a download has the name that the page says", async (open) => {
  const names = [".env", "~draft", "a  b.txt", "100%25.txt", "site.url", "desktop.ini", "a\u200db.txt", "run.desktop"];
  const vault = createVault("dvault", Object.fromEntries(names.map((name) => [name, "x"])), "p");
  const tab = await (await open()).open({ paths: [vault], passphrase: "p" });
  for (let row = 0; row < names.length; row++) {
    await tab.page.$$eval("[role=option]", (rows, at) => rows[at].click(), row);
    const { name } = await tab.download(() => tab.click("Save"));
    assert.equal(await tab.page.$eval("dialog h2", (title) => title.textContent), `Saved ${name}`);
    await tab.see("was saved as", "dialog");
    await tab.click("Close");
  }
});

const SECRET = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ";
const links = [
  `otpauth://hotp/Counted:me?secret=${SECRET}&counter=7`,
  `otpauth://totp/Timed:me?secret=${SECRET}&algorithm=SHA256&digits=8&period=60`,
  `otpauth://totp/Usual:me?secret=${SECRET}`,
];
const accounts = { paths: [scratchFile("codes.txt", links.join("\n"))], passphrase: "" };

async function printed(tab) {
  await tab.click("Export or print");
  await tab.click("Print view");
  await tab.click("Export");
  await tab.see("Usual", "#print");
  return tab.page.$$eval("#print article", (articles) =>
    articles.map((article) => {
      const rows = [...article.querySelectorAll("dt")].map((name) => [
        name.innerText,
        name.nextElementSibling.innerText,
      ]);
      const { Type, Algorithm, Digits, Period, Counter } = Object.fromEntries(rows);
      return [Type, Algorithm, Digits, Period ?? Counter].join(" ");
    }),
  );
}

inOneBrowser("paper has all of a code's settings, and “Next code” moves the counter everywhere", async (open) => {
  const tab = await (await open()).open(accounts);
  await tab.select("Counted");
  await tab.click("Next code");
  await tab.see("Counter 8", "[role=row]");
  assert.ok((await tab.text("[role=row]")).replace(/\s/g, "").includes(oathtool({ secret: SECRET, counter: 8 })));
  await tab.click("Move to a phone");
  assert.match(await decodeQr(tab), /counter=8/);
  await tab.click("Close");
  assert.deepEqual(await printed(tab), ["HOTP SHA1 6 8", "TOTP SHA256 8 60", "TOTP SHA1 6 30"]);
  assert.doesNotMatch(await tab.text("#print"), /counter=7/);
  await tab.click("Close");
  await tab.click("Export or print");
  await tab.click("Spreadsheet (CSV)");
  await tab.download(() => tab.click("Export"));
  await tab.see("which is 7. Here you have moved on to 8", "dialog");
});

inOneBrowser("neither paper nor “Save all files” passes for all of a damaged vault", async (open) => {
  let tab = await (
    await open()
  ).open({ paths: [scratchFile("codes.txt", `${links[2]}\n${"\0".repeat(99)}`)], passphrase: "" });
  await printed(tab);
  await tab.see("The vault was damaged, so this may not be all of it", "#print");

  tab = await openBytes(open, Buffer.from(dvault).fill(0, 100, 200));
  await tab.download(() => tab.click("Save all files"));
  await tab.see("only part of it was recovered", "dialog");
});

inOneBrowser("a kit names each chosen file that it leaves out", async (open) => {
  const tab = await open();
  await tab.pick([...SAMPLE.paths, scratchFile("Work.kdbx", Buffer.alloc(999)), scratchFile("will.txt", "To Marta")]);
  await tab.click("Check it, make a kit, and more");
  await tab.click("Make my own kit");
  await tab.download(() => tab.click("Save my kit"));
  assert.match(
    await tab.text("dialog"),
    /there is a problem[^]*Work\.kdbx holds nothing but zeros[^]*Left out.*will\.txt/,
  );
});

inOneBrowser("the drill of one vault finds that another has rotted in the same kit", async (open) => {
  const kit = path.join(scratch(), "kit.html");
  must(NATIVE, ["pack", kit, ...SAMPLE.paths, scratchFile("my.lbox", dvault)]);
  const tab = await open({ file: rotted(kit) });
  await tab.click("APM vault");
  await tab.click("Check it, make a kit, and more");
  await tab.click("Yearly drill: check every byte of the vault, and show no secret");
  await tab.page.focus("form input");
  await tab.submit(SAMPLE.passphrase);
  await tab.see("The drill found a problem");
  await tab.see("my.lbox does not match the checksum");
});
