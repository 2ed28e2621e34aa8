// Has KeePassXC and KeePass 2 write their XML exports anew: node testdata/make-keepass-xml.js
// It needs Debian's keepassxc, keepass2 and mono-mcs.
import fs from "node:fs";
import path from "node:path";
import { saveCase } from "../test/support/case-files.js";
import { must, scratch, scratchFile, sha256 } from "../test/support/project.js";

const KEEPASS = "/usr/lib/keepass2";
const ATTACHMENT = "the spare key is under the heron\n";
const BANK = {
  Title: "Banco Ñ 銀行",
  UserName: "wren@example.com",
  Password: "Tq7<&>\"'\\€ heron 🔑",
  URL: "https://banco.example/?a=1&b=2",
  Notes: " first line\n\tsegunda línea ]]> ",
};

const home = scratch();
const attachment = scratchFile("attachment", ATTACHMENT);
const env = { ...process.env, QT_QPA_PLATFORM: "offscreen", MONO_PATH: KEEPASS, LC_ALL: "C.UTF-8", HOME: home };

function byKeePassXC() {
  const database = path.join(home, "Passwords.kdbx");
  const bank = "Casa/Dinero ñ/Banco";
  // It asks for the passphrase, and then for any password.
  const cli = (verb, args, password = "") =>
    must(["keepassxc-cli"], [verb, "--quiet", database, ...args], { input: `p\n${password}\n`, env });
  cli("db-create", ["--set-password", "--decryption-time", "100"], "p");
  cli("mkdir", ["Casa"]);
  cli("mkdir", ["Casa/Dinero ñ"]);
  cli("add", [bank, "-p"], "older-Tq6");
  cli("attachment-import", [bank, "señal.txt", attachment]);
  const strings = ["-t", BANK.Title, "-u", BANK.UserName, "--url", BANK.URL, "--notes", BANK.Notes];
  cli("edit", [bank, "-p", ...strings], BANK.Password);
  cli("add", ["Old forum", "-p"], "trashed-Tq3");
  cli("rm", ["Old forum"]);
  return cli("export", []);
}

function byKeePass() {
  const program = path.join(home, "ExportXml.exe");
  const exported = path.join(home, "export.xml");
  must(["mcs"], [`-r:${KEEPASS}/KeePass.exe`, `-out:${program}`, path.join(import.meta.dirname, "ExportXml.cs")]);
  must(["mono", program], [exported, attachment, ...Object.entries(BANK).flat()], { env });
  return fs.readFileSync(exported);
}

function save(name, xml, writer, more) {
  saveCase(
    `keepass-xml/${name}`,
    { "Passwords.xml": xml },
    {
      made_by: `${writer}, driven by testdata/make-keepass-xml.js, on made-up content`,
      passphrase: "",
      values: [...Object.values(BANK), "older-Tq6", "Old forum", "trashed-Tq3"],
      ...more,
    },
  );
}

const ABOUT = "Nested groups, history, the recycle bin, and text that XML must escape.";
save("from-keepassxc", byKeePassXC(), "keepassxc-cli 2.7.4", {
  about: `${ABOUT} The program names the attachment, but leaves its content out.`,
});
save("from-keepass", byKeePass(), "the library inside KeePass 2.47, under Mono", {
  about: `${ABOUT} It has an attachment too.`,
  attachments: [sha256(ATTACHMENT)],
});
