// The command's contract, beyond what the test vaults check.
import assert from "node:assert/strict";
import crypto from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { describe, test } from "node:test";
import {
  NATIVE,
  PAGE,
  RUNNER,
  createVault,
  filesUnder,
  hashTree,
  must,
  openJson,
  run,
  scratch,
  scratchFile,
  sha256,
  testVault,
} from "./support/project.js";
import { deepTest } from "./support/suite.js";

const content = { "docs/año.txt": "text", "big.bin": crypto.randomBytes(3_000_000), empty: "" };
const withPassphrase = ["--passphrase-file", scratchFile("passphrase", "pässword\n")];
const dvault = createVault("dvault", content, "pässword");

for (const [name, command] of Object.entries({ native: NATIVE, runner: RUNNER })) {
  const slowTest = command === RUNNER ? deepTest : test;
  describe(name, () => {
    test("reads a passphrase file as Notepad and PowerShell save it", () => {
      const text = "\ufeffpässword\r\n";
      for (const saved of [text, Buffer.from(text, "utf16le"), Buffer.from(text, "utf16le").swap16()]) {
        assert.deepEqual(openJson([dvault], saved, [], command).warnings, []);
      }
    });

    test("names a passphrase file in a legacy code page as the likely cause", () => {
      const input = Buffer.from("pässword", "latin1");
      const { status, stderr } = run(command, ["open", "--passphrase-file", "-", dvault], { input });
      assert.deepEqual([status, /neither UTF-8 nor UTF-16/.test(stderr)], [3, true]);
    });

    test("extracts private files with their times, and never overwrites or follows a link", () => {
      const [out, outside] = [scratch(), scratch()];
      fs.symlinkSync(outside, path.join(out, "docs"));
      fs.symlinkSync(path.join(outside, "planted"), path.join(out, "empty"));
      fs.writeFileSync(path.join(out, "big.bin"), "mine");
      const { files, warnings } = openJson([dvault], "pässword", ["--extract", out], command);
      assert.deepEqual(
        files.map((file) => file.saved_as),
        ["big (2).bin", "docs (2)/año.txt", "empty (2)"],
      );
      assert.equal(warnings.length, 3);
      assert.equal(fs.readFileSync(path.join(out, "big.bin"), "utf8"), "mine");
      assert.deepEqual(fs.readdirSync(outside), []);
      for (const file of files) {
        const stat = fs.statSync(path.join(out, file.saved_as));
        assert.equal(stat.mode & 0o777, 0o600);
        assert.equal(Math.floor(stat.mtimeMs / 1000), Math.floor(Date.parse(file.modified) / 1000));
        assert.equal(sha256(fs.readFileSync(path.join(out, file.saved_as))), sha256(content[file.path]));
      }
    });

    slowTest("exits with 2 on wrong usage and with 1 on a missing file", () => {
      const several = [...withPassphrase, dvault, testVault("selvum/empty").dir];
      for (const args of [
        [],
        ["frobnicate"],
        ["open"],
        ["open", "--passphrase", "x", dvault],
        ["open", dvault],
        ["open", ...several],
      ]) {
        assert.equal(run(command, args).status, 2, args.join(" "));
      }
      assert.equal(run(command, ["open", "--vault", "my.lbox", ...several]).status, 0);
      assert.equal(run(command, ["open", ...withPassphrase, "no-such-file"]).status, 1);
    });

    test("salvages what remains of a damaged file, as NAME.partial", () => {
      const damaged = scratchFile("v", fs.readFileSync(dvault).fill(0, 500_000, 500_512));
      for (const [flags, names] of [
        [[], []],
        [["--salvage"], ["big.bin.partial"]],
      ]) {
        const out = scratch();
        const { status, stdout } = run(command, [
          "open",
          "--json",
          "--extract",
          out,
          ...flags,
          ...withPassphrase,
          damaged,
        ]);
        assert.deepEqual([status, filesUnder(out)], [4, [...names, "docs/año.txt", "empty"]]);
        if (names.length === 0) continue;
        const missing = JSON.parse(stdout).files[0].gaps.find(({ kind }) => kind === "missing");
        assert.ok(missing.end - missing.start < 520);
        assert.ok(
          fs
            .readFileSync(path.join(out, names[0]))
            .equals(Buffer.from(content["big.bin"]).fill(0, missing.start, missing.end)),
        );
      }
    });

    slowTest("saves a repaired copy, and shows a corrected passphrase only on request", () => {
      const [bytes, out] = [fs.readFileSync(dvault), scratch()];
      bytes[700_000] ^= 0x55;
      const args = ["open", "--salvage", "--near-misses", "--passphrase-file", "-", scratchFile("v", bytes)];
      const quiet = run(command, [...args, "--save-repaired", out], { input: "PÄSSWORD" });
      assert.deepEqual([quiet.status, hashTree(out)], [0, { v: sha256(fs.readFileSync(dvault)) }]);
      assert.match(quiet.stderr, /Caps Lock[^]*has been repaired/);
      assert.doesNotMatch(quiet.stdout + quiet.stderr, /pässword/);
      assert.match(run(command, [...args, "--show-passphrase"], { input: "PÄSSWORD" }).stderr, /is: pässword/);
    });
  });
}

test("the runner uses the wasm in the page beside it", () => {
  const copy = [process.execPath, scratchFile("rescate.mjs", fs.readFileSync(RUNNER[1]))];
  const attempt = () => run(copy, ["open", ...withPassphrase, dvault]);
  assert.match(attempt().stderr, /The page is missing/);
  const [page, beside] = [fs.readFileSync(PAGE), path.join(path.dirname(copy[1]), path.basename(PAGE))];
  fs.writeFileSync(beside, page);
  assert.equal(attempt().status, 0);
  const withoutWasm = run([copy[0], "--jitless", copy[1]], ["open", ...withPassphrase, dvault]);
  assert.deepEqual([withoutWasm.status, /damaged/.test(withoutWasm.stderr)], [1, false]);
  page[page.length >> 1] ^= 1;
  fs.writeFileSync(beside, page);
  assert.deepEqual([attempt().status, /The page is damaged/.test(attempt().stderr)], [1, true]);
});

test("inspect needs no passphrase, and list shows no value", () => {
  const { dir, passphrase, values } = testVault("apm/v4-shares");
  const [vault] = JSON.parse(must(NATIVE, ["inspect", "--json", dir])).vaults;
  assert.deepEqual([vault.format, vault.version, vault.recovery_key, vault.shares], ["apm", "4", true, 3]);
  assert.equal(run(NATIVE, ["inspect", testVault("locksum/salt-missing").dir]).status, 6);
  const { entries } = JSON.parse(
    must(NATIVE, ["list", "--json", "--passphrase-file", "-", dir], { input: passphrase }),
  );
  assert.ok(entries.some(({ title }) => values.includes(title)));
  assert.ok(entries.every(({ fields, otp, code }) => fields.length === 0 && !otp && !code));
});

test("list shows no earlier password", () => {
  const { dir, passphrase } = testVault("kdbx/v41-aeskdf-recycle-bin");
  const listed = must(NATIVE, ["list", "--json", "--passphrase-file", "-", dir], { input: passphrase });
  assert.match(listed, /Forum bobbin-762/);
  assert.doesNotMatch(listed, /TS7zi38|hRRIYTcY9|0E79Q10/);
});

test("cat writes a file or a range, and nothing of a damaged one", () => {
  for (const vault of [dvault, createVault("fordan", content, "pässword")]) {
    const cat = (...args) => must(NATIVE, ["cat", ...withPassphrase, vault, ...args], { encoding: "buffer" });
    assert.ok(cat("big.bin").equals(content["big.bin"]));
    assert.ok(
      cat("--offset", "65000", "--length", "1500000", "/big.bin").equals(
        content["big.bin"].subarray(65_000, 1_565_000),
      ),
    );
  }
  const damaged = scratchFile("v", fs.readFileSync(dvault).fill(0, 2_900_000, 2_900_512));
  const { status, stdout } = run(NATIVE, ["cat", ...withPassphrase, damaged, "big.bin"]);
  assert.deepEqual([status, stdout], [4, ""]);
});

test(
  "too little memory is reported as that",
  { skip: process.platform !== "linux" && "ulimit -v binds only on Linux" },
  () => {
    const profile = '{"Time":1,"Memory":2097152,"Parallelism":1,"SaltLen":16}';
    const vault = scratchFile("v", `APMVAULT\x03\0${String.fromCharCode(profile.length)}${profile}${"x".repeat(200)}`);
    const { status, stderr } = run(
      ["sh", "-c", 'ulimit -v 2000000 && exec "$@"', "sh", ...NATIVE],
      ["open", ...withPassphrase, vault],
    );
    assert.deepEqual([status, /not enough free memory/.test(stderr)], [1, true], stderr);
  },
);
