// The command as scripts and shells use it: get, list --search, --version, the completions and the manual.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import {
  NATIVE,
  PAGE,
  RUNNER,
  SAMPLE,
  findProgram,
  must,
  run,
  scratch,
  scratchFile,
  sha256,
  testVault,
  writeTree,
} from "./support/project.js";
import { Terminal } from "./support/terminal.js";

const unlocked = ([command, ...args], vault = SAMPLE) =>
  run(NATIVE, [command, "--passphrase-file", "-", ...vault.paths, ...args], { input: vault.passphrase });

test("get gives the password of the entry in use, and not that of an earlier version", () => {
  const { status, stdout } = unlocked(["get", "bobbin-762"], testVault("kdbx/v41-aeskdf-recycle-bin"));
  assert.deepEqual([status, stdout], [0, "TS7zi38dB2HRtx5_\n"]);
});

test("get prints a reference filled in, and nothing for one that dangles", () => {
  const entry = (title, password) =>
    `<Entry><String><Key>Title</Key><Value>${title}</Value></String><String><Key>Password</Key><Value>${password}</Value></String></Entry>`;
  const entries = entry("Source", "s3{cret") + entry("Clone", "{REF:P@T:Source}") + entry("Orphan", "{REF:P@T:Gone}");
  const file = scratchFile(
    "k.xml",
    `<?xml version="1.0"?><KeePassFile><Root><Group><Name>Root</Name>${entries}</Group></Root></KeePassFile>`,
  );
  const results = ["Clone", "Orphan"]
    .map((title) => run(NATIVE, ["get", file, title]))
    .map(({ status, stdout }) => [status, stdout]);
  assert.deepEqual(results, [
    [0, "s3{cret\n"],
    [1, ""],
  ]);
});

test("get marks a salvaged value, and exits as damaged", () => {
  const vault = testVault("repair/tail-lost");
  const [{ title }] = JSON.parse(unlocked(["list", "--json", "--salvage"], vault).stdout).entries;
  const { status, stdout, stderr } = unlocked(["get", "--salvage", title], vault);
  assert.equal(status, 4);
  assert.match(stdout, /^.+\n$/);
  assert.match(stderr, /UNVERIFIED/);
});

test("list --search narrows the list, and fails if nothing matches", () => {
  assert.match(unlocked(["list", "--search", "LETTER"]).stdout, /^Home \/ Letter .*\n.*letter\.txt\n$/);
  const { status, stdout } = unlocked(["list", "--json", "--search", "no such thing"]);
  const { entries, files, warnings } = JSON.parse(stdout);
  assert.deepEqual([status, entries, files, warnings.at(-1).code], [1, [], [], "nothing-matches"]);
});

test("a repeated --passphrase-file warns that only the last counts, except where all count", () => {
  const files = ["wrong", SAMPLE.passphrase].flatMap((text) => ["--passphrase-file", scratchFile("p", text)]);
  for (const command of [NATIVE, RUNNER]) {
    const { status, stdout, stderr } = run(command, ["open", "--json", "--json", ...files, ...SAMPLE.paths]);
    assert.equal(status, 0);
    assert.equal(stderr, "warning: --passphrase-file was given 2 times. Only the last one counts.\n");
    assert.equal(JSON.parse(stdout).warnings[0].code, "flag-repeated");
  }
  assert.equal(run(NATIVE, ["verify", ...files, ...SAMPLE.paths]).stderr, "");
});

test("--version starts with the release, and gives the page's checksum and a recipe that prints it", () => {
  for (const command of [NATIVE, RUNNER]) {
    const printed = must(command, ["--version"]);
    const sum = sha256(fs.readFileSync(PAGE));
    assert.match(printed, new RegExp(`^rescate \\d+\\.\\d+\\.\\d+\\n.*: ${sum}\\n`));
    const [, recipe] = printed.match(/^ +(.+?) +\(Linux\)$/m);
    assert.ok(must(["sh"], ["-c", recipe], { cwd: path.dirname(PAGE) }).startsWith(sum));
  }
});

test("the manual is sound roff, and has every command and flag", () => {
  const mandoc = [findProgram("RESCATE_MANDOC", ["mandoc"], "mandoc")];
  const input = must(NATIVE, ["man"]);
  assert.equal(must(mandoc, ["-Tlint", "-Wwarning"], { input }), "");
  const manual = must(mandoc, ["-Tascii"], { input }).replace(/.[\b]/g, "");
  const commands = must(NATIVE, ["--help"])
    .split("Usage:")[1]
    .match(/^ {2}[a-z]+/gm);
  assert.ok(commands.length > 10);
  for (const command of commands.map((name) => name.trim())) {
    const flags = must(NATIVE, [command, "--help"]).match(/(?<=^ {2})--\S+/gm) ?? [];
    const section = manual.split(/^ {3}(?=rescate )/m).find((text) => text.match(/^rescate (\w+)/)?.[1] === command);
    for (const flag of flags) assert.ok(section.includes(flag), `${command} ${flag}`);
  }
});

const SHELLS = {
  bash: { args: ["--norc"], load: () => "source <(rescate completion bash)" },
  fish: { args: ["--no-config"], load: () => "rescate completion fish | source" },
  zsh: { args: ["-f"], load: () => "autoload compinit; compinit -u -D; source <(rescate completion zsh)" },
  "zsh, from fpath": {
    args: ["-f"],
    load: () =>
      `fpath+=(${writeTree({ _rescate: must(NATIVE, ["completion", "zsh"]) })}); autoload compinit; compinit -u -D`,
  },
};

for (const [title, { args, load }] of Object.entries(SHELLS)) {
  test(`${title} completes commands, flags, their values and paths`, async (t) => {
    const [name] = title.split(",");
    const shell = findProgram(`RESCATE_${name.toUpperCase()}`, [name], name);
    // In the place of the real command, this one prints what the shell has completed.
    const bin = scratch();
    const standIn = `#!/bin/sh\n[ "$1$3" = completion ] && exec "${NATIVE[0]}" "$@"\necho "got <$*>"\n`;
    fs.writeFileSync(path.join(bin, "rescate"), standIn, { mode: 0o755 });
    const env = { PATH: `${bin}:${process.env.PATH}`, TERM: "xterm" };
    const terminal = new Terminal(t, [shell, ...args], {
      cwd: writeTree({ "my vault.kdbx": "", "words.txt": "" }),
      env,
    });
    terminal.press(`${load()}; echo ready-$PWD\r`);
    await terminal.see("ready-/");
    for (const [typed, completed] of [
      ["exp\t--format bitw\tmy\t", "export --format bitwarden my vault.kdbx"],
      ["export --format=bitw\tx", "export --format=bitwarden x"],
      ["open --passphrase-file wo\t--near\t", "open --passphrase-file words.txt --near-misses"],
      ["compl\tfi\tx", "completion fish x"],
    ]) {
      terminal.press(`rescate ${typed}\r`);
      await terminal.see(`got <${completed}>`);
    }
  });
}
