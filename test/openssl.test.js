// The real OpenSSL locks fresh files, and Rescate must find the settings that it was not told.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { noise } from "./support/household.js";
import { NATIVE, RUNNER, findProgram, must, run, scratch, scratchFile } from "./support/project.js";
import { Terminal } from "./support/terminal.js";

const OPENSSL = [findProgram("RESCATE_OPENSSL", ["openssl"], "openssl"), "enc"];
const PROVIDERS = ["-provider", "default", "-provider", "legacy"]; // for Blowfish
const PASSPHRASE = "búho nival 7";
const TEXT = Buffer.from("bank: tundra-4417\n".repeat(5000) + "and the end");

function locked(content, options, passphrase = `pass:${PASSPHRASE}`) {
  const file = path.join(scratch(), "a.bin.enc");
  must(OPENSSL, [...PROVIDERS, ...options, "-pass", passphrase, "-in", scratchFile("a", content), "-out", file]);
  return file;
}

function open(file, more = [], { passphrase = PASSPHRASE, command = NATIVE } = {}) {
  const out = scratch();
  const args = ["open", "--extract", out, "--passphrase-file", "-", ...more, file];
  const result = run(command, args, { input: passphrase });
  return { ...result, content: result.status === 0 && fs.readFileSync(path.join(out, "a.bin")) };
}

/** The command that Rescate names must open the file too. */
function assertOpens(content, options, more, command) {
  const file = locked(content, options);
  const got = open(file, more, { command });
  assert.deepEqual(got.content, content, `${options}: ${got.stderr}`);
  const named = got.stderr.match(/These fitted: openssl enc (.*)/)[1].split(" ");
  const args = [...PROVIDERS, ...named, "-pass", `pass:${PASSPHRASE}`, "-in", file];
  assert.deepEqual(must(OPENSSL, args, { encoding: "buffer" }), content);
}

test("each cipher with each digest of the old derivation", () => {
  for (const cipher of ["-aes-256-cbc", "-aes-192-cbc", "-aes-128-cbc", "-des3", "-bf"]) {
    for (const digest of ["sha256", "md5", "sha1", "sha512"]) assertOpens(TEXT, [cipher, "-md", digest]);
  }
});

test("PBKDF2 with the usual counts, and with one that is named", () => {
  assertOpens(TEXT, ["-aes-256-cbc", "-pbkdf2"], [], RUNNER);
  assertOpens(TEXT, ["-aes-192-cbc", "-md", "sha512", "-iter", "100000"], [], RUNNER);
  assertOpens(TEXT, ["-aes-128-cbc", "-iter", "1000000"]);
  assertOpens(TEXT, ["-aes-256-cbc", "-md", "sha1", "-iter", "1234"], ["--iterations", "1234"]);
  const { status, stderr } = open(locked(TEXT, ["-aes-256-cbc", "-iter", "1234"]));
  assert.equal(status, 3);
  assert.match(stderr, /Add --iterations N/);
});

test("base64, an empty file, and content that is compressed", () => {
  assertOpens(TEXT, ["-aes-256-cbc", "-a"]);
  assertOpens(Buffer.from("pin 4417\n"), ["-aes-256-cbc", "-a"]);
  assert.deepEqual(open(locked(TEXT, ["-aes-256-cbc", "-a", "-A"])).content, TEXT);
  assertOpens(Buffer.alloc(0), ["-aes-256-cbc"]);
  assertOpens(gzipSync(noise(3_000_000)), ["-aes-256-cbc"]);
});

test("a near miss is found, and so is the CR that openssl kept from a passphrase file", () => {
  const file = locked(TEXT, ["-aes-256-cbc", "-iter", "77"]);
  assert.deepEqual(open(file, ["--near-misses", "--iterations", "77"], { passphrase: "búho nivall 7" }).content, TEXT);
  const withCR = locked(TEXT, ["-aes-256-cbc"], `file:${scratchFile("p", `${PASSPHRASE}\r\n`)}`);
  assert.deepEqual(open(withCR, ["--near-misses"]).content, TEXT);
});

test("the guided command takes a count after a failure", async (t) => {
  const terminal = new Terminal(t, [...NATIVE, locked(TEXT, ["-aes-256-cbc", "-iter", "4321"])]);
  await terminal.answer("Passphrase for", PASSPHRASE);
  await terminal.choose("Give the count");
  await terminal.answer("-iter", "4,321");
  await terminal.see("The vault is open.");
});

test("a stray character in base64 is named as a cause, and what is salvaged is not said to be renamed", () => {
  const file = locked(TEXT, ["-aes-256-cbc", "-a"]);
  fs.writeFileSync(file, fs.readFileSync(file).fill("!", 1304, 1305));
  const { status, stderr } = open(file, ["--salvage"]);
  assert.equal(status, 4);
  assert.match(stderr, /sha256 -a\n[^]*a character that does not belong there[^]*because it is salvaged/);
});
