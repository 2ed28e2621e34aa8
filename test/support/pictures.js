// Fresh pictures of QR codes, which the real qrencode writes.
import path from "node:path";
import { transferLink } from "./authenticators.js";
import { noise } from "./household.js";
import { findProgram, must, scratch } from "./project.js";

/** Returns the path of a PNG. */
export function qrencode(name, text, ...flags) {
  const file = path.join(scratch(), name);
  must([findProgram("RESCATE_QRENCODE", ["qrencode"], "qrencode")], [...flags, "-o", file], { input: text });
  return file;
}

export function madeUpAccounts(count) {
  const secretOf = (i) => Array.from(noise(32, `${i}`), (byte) => "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567"[byte % 32]);
  const settings = { algorithm: "SHA1", digits: 6, kind: "totp" };
  return Array.from({ length: count }, (_, i) => ({
    ...settings,
    secret: secretOf(i).join(""),
    issuer: `Site ${i + 1}`,
    name: `wren${i + 1}@example.com`,
  }));
}

export const linkOf = ({ issuer, name, secret }) => encodeURI(`otpauth://totp/${issuer}:${name}?secret=${secret}`);

/** One picture for each ten accounts, as Google Authenticator shows them. */
export function transferPictures(accounts) {
  const count = Math.ceil(accounts.length / 10);
  return Array.from({ length: count }, (_, i) =>
    qrencode(`part-${i + 1}.png`, transferLink(accounts.slice(10 * i, 10 * i + 10), i, count)),
  );
}

/** The secrets in what `open --json` prints, sorted. */
export function secretsOf({ entries }) {
  return entries.map(({ fields }) => fields.find(({ name }) => name === "secret").value).sort();
}
