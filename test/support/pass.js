// A scratch home folder in which the real GnuPG and pass keep their keys and entries.
import fs from "node:fs";
import path from "node:path";
import { findProgram, must, run, scratch, scratchFile } from "./project.js";

const GPG = findProgram("RESCATE_GPG", ["gpg"], "gnupg");
const PASS = findProgram("RESCATE_PASS", ["pass"], "pass");

export class Home {
  /** The keys get a low cost. `agentOptions` are further lines of gpg-agent.conf. */
  constructor(passphrase, agentOptions = []) {
    this.dir = scratch();
    this.gnupg = path.join(this.dir, ".gnupg");
    this.store = path.join(this.dir, ".password-store");
    fs.mkdirSync(this.gnupg, { mode: 0o700 });
    fs.writeFileSync(path.join(this.gnupg, "gpg-agent.conf"), ["s2k-count 65536", ...agentOptions].join("\n"));
    this.usePassphrase(passphrase);
  }

  usePassphrase(passphrase) {
    this.options = ["--batch", "--pinentry-mode", "loopback", "--passphrase-file", scratchFile("p", passphrase)];
    this.env = { PATH: process.env.PATH, LC_ALL: "C.UTF-8", HOME: this.dir, GNUPGHOME: this.gnupg };
    this.env.PASSWORD_STORE_GPG_OPTS = this.options.join(" ");
  }

  gpg(args, options) {
    return must([GPG, ...this.options], args, { env: this.env, ...options });
  }

  pass(args, input) {
    return must([PASS], args, { env: this.env, input });
  }

  /** Makes a key that only signs, with a subkey that encrypts. Returns the fingerprint. */
  newKey(name, algorithm) {
    const made = this.gpg(["--status-fd", "1", "--quick-generate-key", name, "ed25519", "sign", "never"]);
    const [fingerprint] = made.match(/(?<=KEY_CREATED P )\w+/);
    this.gpg(["--quick-add-key", fingerprint, algorithm, "encr", "never"]);
    return fingerprint;
  }

  /** `entries` is name → content. */
  insert(entries) {
    for (const [name, content] of Object.entries(entries)) this.pass(["insert", "--multiline", name], content);
  }

  /** Returns a file with the secret keys. */
  export(...options) {
    return scratchFile("secret-key", this.gpg([...options, "--export-secret-keys"], { encoding: "buffer" }));
  }

  close() {
    run(["gpgconf", "--kill", "all"], [], { env: this.env });
  }
}
