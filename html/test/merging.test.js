// Several saves as one vault.
import assert from "node:assert/strict";
import fs from "node:fs";
import { inBrowsersIfDeep, inOneBrowser } from "../../test/support/browsers.js";
import { keePassXC } from "../../test/support/keepass.js";
import { NATIVE, SAMPLE, must, scratch, scratchFile, testVault } from "../../test/support/project.js";
import { editedByKeePassXC } from "../../test/support/saves.js";

const saves = await editedByKeePassXC();
const [laptop, phone] = saves.paths;

inBrowsersIfDeep("opens three saves that KeePassXC edited as one, and exports that", async (open) => {
  const tab = await open();
  await tab.pick(saves.paths);
  await tab.see("3 of these look like saves of one vault");
  await tab.click("Open them as one");
  await tab.submit(saves.passphrase);
  await tab.opened();
  await tab.see("wren-phone", ".detail");
  await tab.see("card.txt", ".detail");
  await tab.see("Passwords (conflicted copy).kdbx", ".detail");
  for (const title of ["Library", "Mail", "Shop"]) await tab.see(title, ".list");
  assert.doesNotMatch(await tab.text(".list"), /Forum/);

  await tab.click("Export or print");
  await tab.click("New passphrase");
  await tab.submit("new");
  const { file } = await tab.download(() => tab.submit("new"));
  const listed = keePassXC("ls", { paths: [file], passphrase: "new" }, "--recursive", "--flatten");
  assert.deepEqual(listed.trim().split("\n").sort(), [
    "Bank",
    "Library",
    "Mail",
    "Recycle Bin/",
    "Recycle Bin/Forum",
    "Shop",
  ]);
});

inOneBrowser("compares the saves, and shows a secret only when it is asked for", async (open) => {
  const tab = await open();
  await tab.pick(saves.paths);
  await tab.click("Compare the saves");
  await tab.submit(saves.passphrase);
  for (const text of ["NOT in this save", "wren-laptop", "changed on", "differ: 4"]) await tab.see(text, "dialog");
  assert.doesNotMatch(await tab.dom(), /first-password/);
  await tab.click("Show Password of save 1");
  await tab.see("first-password", "dialog");
  await tab.click("Close");
  await tab.click("Lock");
  await tab.see("Locked.");
  assert.doesNotMatch(await tab.dom(), /wren|first-password/);
});

inOneBrowser("asks only for the passphrase that differs, and says what it goes on without", async (open) => {
  const other = `${scratch()}/Passwords (1).kdbx`;
  const flags = ["--passphrase-file", scratchFile("p", "p"), "--new-passphrase-file", "-", "--output", other];
  must(NATIVE, ["export", ...flags, phone], { input: "other" });
  const cut = scratchFile("Passwords (2).kdbx", fs.readFileSync(laptop).subarray(0, 100));
  const tab = await open();
  await tab.pick([laptop, other, cut, ...SAMPLE.paths]);
  await tab.click("Open them as one");
  await tab.submit("p");
  await tab.see("Passwords (1).kdbx has not opened yet");
  await tab.submit("other");
  await tab.see("Passwords (2).kdbx has not opened yet");
  await tab.click("Go on without this save");
  await tab.opened();
  for (const text of ["Library", "Shop", "NOTHING of it is here"]) await tab.see(text);
});

inOneBrowser("offers vaults of one format under any names, and opens only those that are ticked", async (open) => {
  const names = ["laptop.kdbx", "phone.kdbx", "desk.kdbx"];
  const tab = await open();
  await tab.pick(saves.paths.map((file, i) => scratchFile(names[i], fs.readFileSync(file))));
  await tab.see("If some are saves of the same vault");
  await tab.click("Open them as one");
  await tab.page.click(".saves li:nth-child(2) input");
  await tab.submit(saves.passphrase);
  await tab.opened();
  await tab.see("2 saves as one");
  assert.doesNotMatch(await tab.text(".list"), /Library/);
});

inOneBrowser("offers the key file that came with the saves", async (open) => {
  const { paths, passphrase, keyFile } = testVault("kdbx/v40-aeskdf-keyfile-32-bytes");
  const edited = scratchFile("Passwords (1).kdbx", fs.readFileSync(paths[0]));
  keePassXC("add", { paths: [edited], passphrase, keyFile }, "Library");
  const tab = await open();
  await tab.pick([...paths, edited, keyFile]);
  await tab.click("Open them as one");
  await (await tab.page.waitForSelector(".key-file button")).click();
  await tab.submit(passphrase);
  await tab.opened();
  await tab.see("Library", ".list");
});

inOneBrowser(
  "offers the merge when another save is dropped, names a wiped one, and merges again after a lock",
  async (open) => {
    const tab = await (await open()).open({ paths: [laptop], passphrase: saves.passphrase });
    await tab.drop("Passwords.kdbx", fs.readFileSync(phone));
    await tab.see("2 of these look like saves");
    await tab.drop("Work.kdbx", []);
    await tab.click("Close");
    await tab.click("Open them as one");
    for (let round = 0; round < 2; round++) {
      await tab.submit(saves.passphrase);
      await tab.opened();
      for (const text of ["2 saves as one", "Library", "Shop", "Work.kdbx did not open"]) await tab.see(text);
      await tab.click("Lock");
    }
  },
);
