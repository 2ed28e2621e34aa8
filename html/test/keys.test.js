// What the page asks for besides a passphrase: a private key, or a count of iterations.
import path from "node:path";
import { inOneBrowser } from "../../test/support/browsers.js";
import { fillIn } from "../../test/support/cards.js";
import { findProgram, must, scratch, scratchFile, testVault } from "../../test/support/project.js";

inOneBrowser("a pass store says which key it needs, and takes that as a drop", async (open) => {
  const { dir, keyFile, passphrase } = testVault("pass/exported-key");
  const tab = await open();
  await tab.pick([dir], "input[webkitdirectory]");
  await tab.see("It is encrypted to the OpenPGP key");
  await tab.submit(passphrase);
  await tab.see("whose private half is not here");
  await tab.dropFiles([keyFile]);
  await tab.see("private-key.asc", "form");
  await tab.assertAccessible("asking for a private key");
  await tab.click("Unlock");
  await tab.opened();
  await tab.see("Banco Ñ 銀行", ".list");
});

inOneBrowser("an OpenSSL file takes a count of iterations, and says which settings fitted", async (open) => {
  const file = path.join(scratch(), "note.txt.enc");
  const settings = ["enc", "-aes-128-cbc", "-iter", "4321", "-pass", "pass:heron"];
  const plain = scratchFile("note.txt", "the safe opens with 4417");
  must([findProgram("RESCATE_OPENSSL", ["openssl"], "openssl")], [...settings, "-in", plain, "-out", file]);
  const tab = await open();
  await tab.pick([file]);
  await tab.see("OpenSSL vault");
  await fillIn(tab, "form > label input[type=number]", "4321");
  await tab.assertAccessible("asking for a count");
  await fillIn(tab, "input[type=password]", "heron");
  await tab.click("Unlock");
  await tab.opened();
  await tab.see("-aes-128-cbc -md sha256 -pbkdf2 -iter 4321");
});
