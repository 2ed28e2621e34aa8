// Writes vaults from their specs with Node's own cryptography, for contents that no test vault has.
import crypto from "node:crypto";
import { argon2id } from "hash-wasm";
import { scratchFile } from "./project.js";

export const WORDS = "clip legend pumpkin entry attend novel dumb duck able differ drastic guilt";

/** AES-256-GCM, with the tag at the end. */
export function seal(key, nonce, plain, associated = "") {
  const cipher = crypto.createCipheriv("aes-256-gcm", key, nonce).setAAD(Buffer.from(associated));
  return Buffer.concat([cipher.update(plain), cipher.final(), cipher.getAuthTag()]);
}

/** An iOS Selvum vault under WORDS. */
export function selvum(entries) {
  const [salt, nonce] = [crypto.randomBytes(16), crypto.randomBytes(12)];
  const payload = seal(crypto.pbkdf2Sync(WORDS, salt, 600_000, 32, "sha512"), nonce, JSON.stringify({ entries }));
  const length = Buffer.alloc(4);
  length.writeUInt32BE(payload.length);
  return Buffer.concat([Buffer.from("SELV\0\x01\x01", "latin1"), salt, nonce, length, payload]);
}

/** An APM vault of version 3. */
export async function apm(content, passphrase, { passes = 1, kib = 1024, lanes = 1 } = {}) {
  const [salt, nonce] = [crypto.randomBytes(16), crypto.randomBytes(12)];
  const cost = { iterations: passes, memorySize: kib, parallelism: lanes };
  const keys = await argon2id({ password: passphrase, salt, ...cost, hashLength: 96, outputType: "binary" });
  const profile = JSON.stringify({ Time: passes, Memory: kib, Parallelism: lanes, SaltLen: 16, NonceLen: 12 });
  const body = seal(keys.subarray(0, 32), nonce, JSON.stringify({ salt: salt.toString("base64"), ...content }));
  const start = Buffer.from(`APMVAULT\x03\0${String.fromCharCode(profile.length)}${profile}`, "latin1");
  const signed = Buffer.concat([start, salt, keys.subarray(64), nonce, body]);
  return Buffer.concat([signed, crypto.createHmac("sha256", keys.subarray(32, 64)).update(signed).digest()]);
}

/** A password-protected Bitwarden export of some items and folders, as a vault to open. */
export function bitwarden(content, kdfIterations = 5000) {
  const [passphrase, salt] = ["p", crypto.randomBytes(16).toString("base64")];
  const master = crypto.pbkdf2Sync(passphrase, salt, kdfIterations, 32, "sha256");
  const keyFor = (use) => crypto.createHmac("sha256", master).update(`${use}\x01`).digest();
  const encrypt = (plain) => {
    const iv = crypto.randomBytes(16);
    const cipher = crypto.createCipheriv("aes-256-cbc", keyFor("enc"), iv);
    const body = Buffer.concat([cipher.update(plain), cipher.final()]);
    const mac = crypto.createHmac("sha256", keyFor("mac")).update(iv).update(body).digest();
    return `2.${[iv, body, mac].map((part) => part.toString("base64")).join("|")}`;
  };
  const file = {
    encrypted: true,
    passwordProtected: true,
    salt,
    kdfType: 0,
    kdfIterations,
    encKeyValidation_DO_NOT_EDIT: encrypt(crypto.randomUUID()),
    data: encrypt(JSON.stringify(content)),
  };
  return { paths: [scratchFile("bitwarden.json", JSON.stringify(file))], passphrase };
}
