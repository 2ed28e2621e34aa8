// What the usual build makes. deep/release.test.js checks the builds for other systems.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { PAGE, ROOT } from "./support/project.js";

test("the page is at most 8 MB, and the notices name each dependency", () => {
  assert.ok(fs.statSync(PAGE).size <= 8_000_000);
  const notices = fs.readFileSync(path.join(ROOT, "cmd/rescate/built/NOTICES.txt"), "utf8");
  for (const name of ["filippo.io/age", "fernet-go", "zeebo/blake3", "x/crypto", "rsc.io/qr"])
    assert.ok(notices.includes(name), name);
});
