// Has the real pass and GnuPG write the test vaults that need a private key: node testdata/make-pass.js
import fs from "node:fs";
import path from "node:path";
import { Home } from "../test/support/pass.js";
import { ROOT, must, sha256, writeTree } from "../test/support/project.js";

const PASSPHRASE = "tidal Maple ñandú 7";
const LINK = "otpauth://totp/Shop:wren?secret=NVQWS3BAONSWG4TFOQQDAMJS&issuer=Shop";
const ENTRIES = {
  "Money/Banco Ñ 銀行":
    'Tq7<&>"\\€ heron\nlogin: wren@example.com\nurl: https://banco.example/\nPIN: 4417\nask for Ana\n',
  shop: `${LINK}\n`,
};
const values = ["Banco Ñ 銀行", 'Tq7<&>"\\€ heron', "wren@example.com", "4417", "ask for Ana", "Money", LINK];
const NOTE = "bank: tundra-4417\n".repeat(20);

function newCase(id, about, details) {
  const dir = path.join(ROOT, "testdata/vaults", id);
  fs.rmSync(dir, { recursive: true, force: true });
  fs.mkdirSync(path.join(dir, "vault"), { recursive: true });
  const made_by = "pass 1.7.4 and GnuPG 2.2.40 on made-up content, by testdata/make-pass.js";
  const described = { format: path.dirname(id), made_by, about, passphrase: PASSPHRASE, ...details };
  writeTree({ "case.json": `${JSON.stringify(described, null, 1)}\n` }, dir);
  if (details.key_file) fs.copyFileSync(home.export("--armor"), path.join(dir, details.key_file));
  return path.join(dir, "vault");
}

const home = new Home(PASSPHRASE);
const key = home.newKey("wren@example.com", "cv25519");
home.pass(["init", key]);
home.insert(ENTRIES);

const key_file = "private-key.asc";
let vault = newCase("pass/exported-key", "A store, and its key as an export.", {
  key_file,
  suites: ["conformance"],
  values,
});
fs.cpSync(home.store, path.join(vault, "store"), { recursive: true });

vault = newCase("pass/home-zipped", "A store and its .gnupg, in a ZIP.", { suites: ["shells"], values });
const kept = [".password-store", ".gnupg/private-keys-v1.d", ".gnupg/pubring.kbx"];
must(["zip", "-qrX"], [path.join(vault, "home.zip"), ...kept], { cwd: home.dir, env: home.env });

vault = newCase("openpgp/to-a-key", "Encrypted to a Curve25519 key.", {
  key_file,
  suites: ["conformance"],
  files: { "note.txt": sha256(NOTE) },
});
home.gpg(["-r", key, "-z", "0", "-o", path.join(vault, "note.txt.gpg"), "-e", "note.txt"], {
  cwd: writeTree({ "note.txt": NOTE }),
});
home.close();
