// Writes the authenticators' backups from their descriptions, with no code of Rescate's.
import crypto from "node:crypto";
import { argon2id } from "hash-wasm";
import sodium from "libsodium-wrappers-sumo";
import { seal } from "./vaults.js";

const random = crypto.randomBytes;
const base64 = (bytes) => Buffer.from(bytes).toString("base64");
const argon2 = (password, salt, memorySize, iterations, parallelism) =>
  argon2id({ password, salt, memorySize, iterations, parallelism, hashLength: 32, outputType: "binary" });

function bigEndian(number, size) {
  const bytes = Buffer.alloc(size);
  bytes.writeUIntBE(number, 0, size);
  return bytes;
}

export function fromBase32(letters) {
  const alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567";
  const bits = [...letters].map((letter) => alphabet.indexOf(letter).toString(2).padStart(5, "0")).join("");
  const bytes = bits.match(/.{8}/g) ?? [];
  return Buffer.from(bytes.map((byte) => parseInt(byte, 2)));
}

export function twoFas(backup, passphrase) {
  const salt = random(256);
  const key = crypto.pbkdf2Sync(passphrase, salt, 10_000, 32, "sha256");
  const box = (plain) => {
    const nonce = random(12);
    return [seal(key, nonce, plain), salt, nonce].map(base64).join(":");
  };
  const servicesEncrypted = box(JSON.stringify(backup.services));
  return JSON.stringify({ ...backup, services: [], servicesEncrypted, reference: box("tRViSsLKzd86") });
}

export function andOtp(accounts, passphrase) {
  const [iterations, salt, nonce] = [141_592, random(12), random(12)];
  const key = crypto.pbkdf2Sync(passphrase, salt, iterations, 32, "sha1");
  return Buffer.concat([bigEndian(iterations, 4), salt, nonce, seal(key, nonce, JSON.stringify(accounts))]);
}

export function oldAndOtp(accounts, passphrase) {
  const nonce = random(12);
  const key = crypto.createHash("sha256").update(passphrase).digest();
  return Buffer.concat([nonce, seal(key, nonce, JSON.stringify(accounts))]);
}

export async function stratum(backup, passphrase) {
  const [salt, nonce] = [random(16), random(12)];
  const key = await argon2(passphrase, salt, 65_536, 3, 4);
  return Buffer.concat([Buffer.from("AUTHENTICATORPRO"), salt, nonce, seal(key, nonce, JSON.stringify(backup))]);
}

export function olderStratum(backup, passphrase) {
  const [salt, iv] = [random(20), random(16)];
  const cipher = crypto.createCipheriv("aes-256-cbc", crypto.pbkdf2Sync(passphrase, salt, 64_000, 32, "sha1"), iv);
  return Buffer.concat([
    Buffer.from("AuthenticatorPro"),
    salt,
    iv,
    cipher.update(JSON.stringify(backup)),
    cipher.final(),
  ]);
}

/** Java writes each UTF-16 unit by itself, so a character above U+FFFF takes six bytes. */
function javaString(text) {
  const bytes = text.split("").flatMap((letter) => {
    const unit = letter.charCodeAt(0);
    return unit < 0x800
      ? [...Buffer.from(letter)]
      : [0xe0 | (unit >> 12), 0x80 | ((unit >> 6) & 63), 0x80 | (unit & 63)];
  });
  return Buffer.concat([bigEndian(bytes.length, 2), Buffer.from(bytes)]);
}

function javaMap(pairs, isAndroid6) {
  const hex = (letters) => Buffer.from(letters, "hex");
  const loadFactor = [Buffer.from("F"), javaString("loadFactor")];
  const fields = isAndroid6
    ? [hex("0001"), ...loadFactor, hex("78703f400000")]
    : [hex("0002"), ...loadFactor, Buffer.from("I"), javaString("threshold"), hex("78703f4000000000000c")];
  return Buffer.concat([
    hex("aced00057372"),
    javaString("java.util.HashMap"),
    hex("0507dac1c31660d103"),
    ...fields,
    hex("770800000010"),
    bigEndian(pairs.length, 4),
    ...pairs.flat().flatMap((text) => [hex("74"), javaString(text)]),
    hex("78"),
  ]);
}

/** A token with `isLost` is sealed under a key that the backup does not hold. */
export function freeOtp(tokens, passphrase, { isAndroid6 = false } = {}) {
  const signed = (bytes) => [...new Int8Array(bytes)];
  const sealKey = (key, plain, mToken) => {
    const nonce = random(12);
    const bare = [4, 12, ...signed(nonce)];
    const mParameters = isAndroid6 ? bare : [48, 17, ...bare, 2, 1, 16];
    return { mCipher: "AES/GCM/NoPadding", mCipherText: signed(seal(key, nonce, plain, mToken)), mParameters, mToken };
  };
  const [hash, salt, master] = [isAndroid6 ? "SHA1" : "SHA512", random(32), random(32)];
  const masterKey = {
    mAlgorithm: `PBKDF2withHmac${hash}`,
    mEncryptedKey: sealKey(crypto.pbkdf2Sync(passphrase, salt, 100_000, 32, hash), master, "AES"),
    mIterations: 100_000,
    mSalt: signed(salt),
  };
  const pairs = tokens.flatMap(({ secret, isLost, ...settings }) => {
    const id = crypto.randomUUID();
    const key = sealKey(isLost ? random(32) : master, fromBase32(secret), `Hmac${settings.algo}`);
    return [
      [`${id}-token`, JSON.stringify(settings)],
      [id, JSON.stringify({ key: JSON.stringify(key) })],
    ];
  });
  return javaMap(pairs.toSpliced(2, 0, ["masterKey", JSON.stringify(masterKey)]), isAndroid6);
}

export async function ente(links, passphrase, { memLimit = 8 << 20, opsLimit = 2 } = {}) {
  await sodium.ready;
  const salt = random(16);
  const key = await argon2(passphrase, salt, memLimit >> 10, opsLimit, 1);
  const { state, header } = sodium.crypto_secretstream_xchacha20poly1305_init_push(key);
  const last = sodium.crypto_secretstream_xchacha20poly1305_TAG_FINAL;
  const sealed = sodium.crypto_secretstream_xchacha20poly1305_push(state, links, null, last);
  const kdfParams = { memLimit, opsLimit, salt: base64(salt) };
  return JSON.stringify({ version: 1, kdfParams, encryptedData: base64(sealed), encryptionNonce: base64(header) });
}

export async function proton(plainExport, passphrase) {
  const [salt, nonce] = [random(16), random(12)];
  const key = await argon2(passphrase, salt, 19_456, 2, 1);
  const sealed = seal(key, nonce, JSON.stringify(plainExport), "proton.authenticator.export.v1");
  return JSON.stringify({ version: 1, salt: base64(salt), content: base64(Buffer.concat([nonce, sealed])) });
}

const varint = (n) => (n < 128 ? [n] : [(n & 127) | 128, ...varint(n >> 7)]);

/** Takes the values of fields 1, 2 and so on. A list is a repeated field. */
function protocolBuffer(...fields) {
  const encode = (value, id) =>
    typeof value === "number"
      ? [id << 3, ...varint(value)]
      : [(id << 3) | 2, ...varint(Buffer.byteLength(value)), ...Buffer.from(value)];
  return Buffer.from(fields.flatMap((values, at) => [values].flat().flatMap((value) => encode(value, at + 1))));
}

export function transferLink(accounts, index, count) {
  const encoded = accounts.map(({ secret, name, issuer, algorithm, digits, kind, counter = 0 }) => {
    const settings = [{ SHA1: 1, SHA256: 2, SHA512: 3 }[algorithm], { 6: 1, 8: 2 }[digits], { hotp: 1, totp: 2 }[kind]];
    return protocolBuffer(fromBase32(secret), name, issuer, ...settings, counter);
  });
  const data = base64(protocolBuffer(encoded, 1, count, index, 271_828));
  return `otpauth-migration://offline?data=${encodeURIComponent(data)}`;
}
