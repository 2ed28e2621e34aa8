// Has Buttercup's own library write a vault in its default format: node testdata/make-buttercup.js
// It needs: npm install --no-save buttercup@7.7.1
import { setTimeout as wait } from "node:timers/promises";
import { Credentials, Entry, TextDatasource, Vault, init } from "buttercup";
import { saveCase } from "../test/support/case-files.js";

const PASSPHRASE = "contraseña Ω 🔑";
const CODE = "otpauth://totp/Banco:wren?secret=MFRGGZDFMZTWQ2LK&issuer=Banco";
const BANK = {
  username: "wren@example.com",
  password: "first-Tq5",
  url: "https://banco.example/?a=1&b=2",
  notes: "first line\nsegunda línea 日本",
  otp: CODE,
  PIN: "removed-4071",
};
const LATER_PASSWORDS = ["second-Tq6", 'Tq7<&>"\\€ heron 🔑'];

function add(group, title, properties) {
  const entry = group.createEntry(title);
  for (const [name, value] of Object.entries(properties)) entry.setProperty(name, value);
  return entry;
}

init();
const vault = Vault.createWithDefaults();
const home = vault.createGroup("Casa");

const bank = add(home.createGroup("Dinero ñ"), "Banco Ñ 銀行", BANK);
bank.setAttribute(`${Entry.Attributes.FieldTypePrefix}otp`, "otp");
for (const password of LATER_PASSWORDS) {
  // Each change gets a time of its own, as a person's would.
  await wait(1000);
  bank.setProperty("password", password);
}
bank.deleteProperty("PIN");

add(home, "Old forum", { password: "trashed-Tq3" }).delete();
add(home, "Closed shop", { password: "erased-Tq2" }).delete(true);

const source = new TextDatasource(Credentials.fromDatasource({ type: "text" }));
const content = await source.save(vault.format.history, Credentials.fromPassword(PASSPHRASE));
saveCase(
  "buttercup/format-b-library",
  { "vault.bcup": content },
  {
    made_by: "the buttercup 7.7.1 library, driven by testdata/make-buttercup.js, on made-up content",
    about: "Its defaults: nested groups, history, a code, a removed field, the trash, and an entry deleted for good.",
    passphrase: PASSPHRASE,
    values: ["Banco Ñ 銀行", ...Object.values(BANK), ...LATER_PASSWORDS, "Old forum", "trashed-Tq3"],
    never: ["erased-Tq2", "archive/member/"],
  },
);
