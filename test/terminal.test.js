// The commands on a real terminal. internal/shell/cli tests each way through the guide.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import {
  NATIVE,
  PAGE,
  ROOT,
  RUNNER,
  SAMPLE,
  SYSTEM,
  createVault,
  hashTree,
  copyOfSource,
  filesUnder,
  must,
  scratch,
  sha256,
  testVault,
} from "./support/project.js";
import { Terminal } from "./support/terminal.js";

const vault = createVault("dvault", { "año.txt": "uno" }, "mano");

test("started alone from a stick, the command opens the stick's vault, and waits at the end", async (t) => {
  const stick = scratch();
  must(NATIVE, ["stick", stick, vault]);
  const before = hashTree(stick);
  const terminal = new Terminal(t, [path.join(stick, "programs", `rescate-${SYSTEM}`)]);
  await terminal.answer("Passphrase for vaults/my.lbox:", "mañ\x7fno");
  await terminal.choose("Save all files");
  await terminal.answer("type its path:", "");
  await terminal.choose("Quit");
  await terminal.answer("Press Enter to finish", "");
  assert.equal(await terminal.ended, 0);
  assert.deepEqual(hashTree(terminal.home), { "rescate-recovered/año.txt": sha256("uno") });
  assert.deepEqual(hashTree(stick), before);
  assert.doesNotMatch(terminal.screen, /mañ|mano/);
});

test("Ctrl+C stops a search of near misses, and not the guide", async (t) => {
  const terminal = new Terminal(t, [...NATIVE, ...SAMPLE.paths]);
  await terminal.answer("Passphrase for", "a long passphrase that has a great many near misses");
  await terminal.choose("Try near misses");
  await terminal.see("(Ctrl+C cancels)");
  terminal.press("\x03");
  await terminal.see("Cancelled");
  await terminal.choose("Try again");
  await terminal.answer("Passphrase for", SAMPLE.passphrase);
  await terminal.see("Type a number");
  terminal.press("\x03");
  assert.equal(await terminal.ended, 1);
});

for (const [name, command] of Object.entries({ native: NATIVE, runner: RUNNER })) {
  test(`${name}: Ctrl+C at the passphrase gives the terminal its echo back`, async (t) => {
    const terminal = new Terminal(t, [...command, "open", vault], { after: 'echo "status $?"; stty -a' });
    await terminal.see("Passphrase for");
    terminal.press("abc\x03");
    await terminal.see("status 1");
    await terminal.see(" echo ");
  });

  test(`${name}: speaks Spanish where the system does`, async (t) => {
    const terminal = new Terminal(t, [...command, "open", vault], { env: { LC_ALL: "", LANG: "es_AR.UTF-8" } });
    await terminal.answer("Contraseña de my.lbox:", "mañ\x7fno");
    await terminal.see("Entradas: 0. Archivos: 1.");
    assert.equal(await terminal.ended, 0);
  });
}

test("an installed command is whole without the checkout", () => {
  const [parent, locksum] = [scratch(), testVault("locksum/lsv1-scrypt")];
  const checkout = copyOfSource();
  assert.match(must([path.join(checkout, "build.sh")], ["install", "my prefix"], { cwd: parent }), /not on your PATH/);
  fs.rmSync(checkout, { recursive: true });
  const installed = path.join(parent, "my prefix/bin/rescate");
  assert.deepEqual(filesUnder(parent), [
    "my prefix/bin/rescate",
    "my prefix/share/bash-completion/completions/rescate",
    "my prefix/share/fish/vendor_completions.d/rescate.fish",
    "my prefix/share/man/man1/rescate.1",
    "my prefix/share/zsh/site-functions/_rescate",
  ]);
  assert.equal(fs.readFileSync(path.join(parent, "my prefix/share/man/man1/rescate.1"), "utf8"), must(NATIVE, ["man"]));
  assert.ok(!fs.readFileSync(installed).includes(checkout), "it names the checkout");

  const stick = scratch();
  must([installed], ["stick", stick, locksum.dir], { cwd: parent });
  const [page, kit] = [fs.readFileSync(PAGE), fs.readFileSync(path.join(stick, path.basename(PAGE)))];
  assert.ok(kit.subarray(0, page.length).equals(page));
  assert.deepEqual(hashTree(path.join(stick, "formats")), hashTree(path.join(ROOT, "docs/formats")));
});
