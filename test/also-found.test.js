// A search names the locked files that the real programs write, and no others.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { NATIVE, ROOT, findProgram, must, run, scratch, testVault, writeTree } from "./support/project.js";
import { Terminal } from "./support/terminal.js";

const documentNamed = (name) => path.join(ROOT, "testdata/documents", name);

/** Returns the names of the files that were also found, by kind. */
function search(dir) {
  const { also_found } = JSON.parse(run(NATIVE, ["inspect", "--json", dir]).stdout);
  return Object.fromEntries(also_found.map(({ kind, files }) => [kind, files.map((name) => path.basename(name))]));
}

test("a PDF from qpdf is named only if a reader would ask for a password", () => {
  const qpdf = [findProgram("RESCATE_QPDF", ["qpdf"], "qpdf")];
  const ciphers = [
    ["40"],
    ["128", "--use-aes=n"],
    ["128", "--use-aes=y", "--cleartext-metadata"],
    ["256", "--force-R5"],
    ["256"],
  ];
  const layouts = ["--object-streams=disable", "--object-streams=generate", "--linearize"];
  const dir = scratch();
  const asking = [];
  for (const [number, cipher] of ciphers.entries()) {
    for (const layout of layouts) {
      for (const password of ["", "secret"]) {
        const file = path.join(dir, `${number}${layout}-${password}.pdf`);
        const encryption = ["--encrypt", password, "owner", ...cipher, "--"];
        must(qpdf, ["--allow-weak-crypto", layout, ...encryption, documentNamed("plain.pdf"), file]);
        if (run(qpdf, ["--requires-password", file]).status === 0) asking.push(path.basename(file));
      }
    }
  }
  assert.equal(asking.length, ciphers.length * layouts.length);
  assert.deepEqual(search(dir), { pdf: asking.sort() });
});

test("private keys from GnuPG and ssh-keygen are named, and public ones are not", (t) => {
  const dir = scratch();
  const home = path.join(dir, "gnupg");
  fs.mkdirSync(home, { mode: 0o700 });
  const batch = ["--homedir", home, "--batch", "--pinentry-mode", "loopback", "--passphrase", ""];
  const gpg = [findProgram("RESCATE_GPG", ["gpg"], "gnupg"), ...batch];
  t.after(() => run(["gpgconf"], ["--homedir", home, "--kill", "all"]));
  for (const algorithm of ["ed25519", "rsa2048"]) {
    must(gpg, ["--quick-generate-key", algorithm, algorithm]);
    must(gpg, ["--output", path.join(dir, `${algorithm}.gpg`), "--export-secret-keys", algorithm]);
  }
  must(gpg, ["--output", path.join(dir, "secret.asc"), "--armor", "--export-secret-keys"]);
  must(gpg, ["--output", path.join(dir, "public.gpg"), "--export"]);
  const sshKeygen = [findProgram("RESCATE_SSH_KEYGEN", ["ssh-keygen"], "openssh-client"), "-q", "-N", "secret"];
  must(sshKeygen, ["-t", "ed25519", "-f", path.join(dir, "id_ed25519")]);
  must(sshKeygen, ["-t", "ecdsa", "-m", "PEM", "-f", path.join(dir, "id_ecdsa")]);

  const inHome = fs.readdirSync(path.join(home, "private-keys-v1.d")).sort();
  assert.deepEqual(search(dir), {
    "openpgp-key": ["ed25519.gpg", ...inHome, "rsa2048.gpg", "secret.asc"],
    "ssh-key": ["id_ed25519"],
    "pem-key": ["id_ecdsa"],
  });
});

function diskWithMany(count) {
  const files = Array.from({ length: count }, (_, i) => [`old/${i}.rar`, "Rar!\x1a\x07\x00"]);
  return writeTree({ ...Object.fromEntries(files), "tax.xlsx": fs.readFileSync(documentNamed("locked.xlsx")) });
}

test("5,000 files of a kind make one line, and a search with no vault still fails", () => {
  const dir = diskWithMany(5000);
  const { status, stdout, stderr } = run(NATIVE, ["inspect", dir]);
  assert.equal(status, 5);
  assert.match(stderr, /None of these 5001 files is a vault/);
  assert.match(stdout, /RAR archives.* \(5000\): .*, and 4997 more\n {4}Unpack it with 7-Zip/);
  assert.match(stdout, /with a password \(1\): .*tax\.xlsx\n {4}Open it with Microsoft Office/);
  assert.equal(stdout.trimEnd().split("\n").length, 6);
  assert.equal(search(dir).rar.length, 5000);
  assert.match(run(NATIVE, ["open", dir]).stderr, /Other locked files were found: 5001/);
});

test("the guided command lists them before it asks for a passphrase, and names them all on request", async (t) => {
  const dir = diskWithMany(5);
  fs.cpSync(testVault("kdbx/v31-everyday").dir, dir, { recursive: true });
  const terminal = new Terminal(t, [...NATIVE, dir]);
  await terminal.see("Also found");
  await terminal.see("and 2 more");
  await terminal.choose("Name all 6");
  await terminal.see("old/4.rar");
  await terminal.see("Passphrase");
});
