// Docs that state facts about the code are checked against it.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { ROOT, filesUnder, must, run, scratch } from "./support/project.js";
import { deepTest } from "./support/suite.js";

const read = (name) => fs.readFileSync(path.join(ROOT, name), "utf8");

test("the table of folders is what depguard holds, and points only downwards", () => {
  const section = read("docs/architecture.md").split("## Folders")[1].split("## ")[0];
  const rows = [...section.matchAll(/^\| `(\w+)` \|.*\| ([\w, ]+) \|$/gm)];
  const names = rows.map((row) => row[1]);
  assert.deepEqual(names.toSorted(), ["core", ...fs.readdirSync(path.join(ROOT, "internal"))].sort());

  for (const [i, [, name, listed]] of rows.entries()) {
    const rule = read(".golangci.yml").match(new RegExp(`^ {8}${name}:\\n(?: {10}.*\\n)+`, "m"))[0];
    const allowed = [...rule.matchAll(/rescate\/(?:internal\/(\w+)|(core)\$)/g)].map((match) => match[1] ?? match[2]);
    const others = allowed.filter((other) => other !== name);
    assert.equal(others.join(", ") || "nothing", listed, name);
    for (const other of others) assert.ok(names.indexOf(other) > i, `${name} imports ${other}, which is above it`);
  }
});

deepTest("the library's page gives a module that builds and opens a vault", () => {
  const blocks = [...read("docs/library.md").matchAll(/^```\w*\n([^]*?)^```/gm)].map((match) => match[1]);
  const home = scratch();
  const cwd = path.join(home, "myvaults");
  fs.mkdirSync(cwd);
  fs.symlinkSync(ROOT, path.join(home, "rescate"));
  fs.writeFileSync(path.join(cwd, "go.mod"), blocks[0]);
  fs.writeFileSync(path.join(cwd, "main.go"), blocks[1]);
  must(["go"], ["mod", "tidy"], { cwd });
  must(["go"], ["build", "-buildvcs=false"], { cwd });

  const open = (input) => run([path.join(cwd, "myvaults")], [path.join(ROOT, "testdata/sample")], { cwd, input });
  assert.match(open("wrong").stderr, /^That passphrase does not open this vault\./);
  assert.match(open(read("testdata/sample/passphrase.txt")).stdout, /^"Email"$/m);
  assert.ok(filesUnder(path.join(cwd, "recovered")).includes("attachments/Letter/letter.txt"));
});
