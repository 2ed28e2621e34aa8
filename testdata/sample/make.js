// Writes vault.dat, the page's sample. All of it is made up. Run: node testdata/sample/make.js
import fs from "node:fs";
import { apm } from "../../test/support/vaults.js";

const letter = "The spare keys are with the neighbours.\nLas llaves de repuesto las tienen los vecinos.\n";
const content = {
  entries: [
    {
      account: "Email",
      username: "owner@example.com",
      password: "Olive-1l0O river 42",
      urls: ["https://mail.example.com"],
      space: "Personal",
    },
    {
      account: "Electricity company",
      username: "owner@example.com",
      password: "t7#Kq9!vLm2x",
      urls: ["https://power.example.com"],
      space: "Home",
    },
    { account: "Photo library", username: "family-album", password: "maple-tide-lantern-88", space: "Personal" },
  ],
  totp_entries: [{ account: "Email, second step", secret: "JBSWY3DPEHPK3PXP", space: "Personal" }],
  secure_notes: [
    {
      name: "Wallet words",
      content: "uncover cousin gentle picnic blind sun farm battle crack thunder protect heavy",
      space: "Money",
    },
  ],
  wifi_credentials: [{ ssid: "Home Wi-Fi", password: "kettle-9-garden", security_type: "WPA2", space: "Home" }],
  banking_items: [
    { label: "Travel card", type: "Card", details: "4111 1111 1111 1111", cvv: "042", expiry: "08/29", space: "Money" },
  ],
  documents: [
    { name: "Letter", file_name: "letter.txt", content: Buffer.from(letter).toString("base64"), space: "Home" },
  ],
};
const passphrase = fs.readFileSync(new URL("passphrase.txt", import.meta.url), "utf8").trim();
fs.writeFileSync(
  new URL("vault.dat", import.meta.url),
  await apm(content, passphrase, { passes: 3, kib: 65536, lanes: 2 }),
);
