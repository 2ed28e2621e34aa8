// Writes password managers' vaults from their descriptions, with no code of Rescate's.
import crypto from "node:crypto";
import zlib from "node:zlib";

const random = crypto.randomBytes;
const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const hash = (name, ...parts) =>
  crypto
    .createHash(name)
    .update(join(...parts))
    .digest();
const hmac = (key, data) => crypto.createHmac("sha256", key).update(data).digest();
const base64 = (bytes) => Buffer.from(bytes).toString("base64");
const ITERATIONS = 1000;

function littleEndian(number, size) {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE(BigInt(number));
  return bytes.subarray(0, size);
}

function encrypt(algorithm, key, iv, plain, isPadded = true) {
  const cipher = crypto.createCipheriv(algorithm, key, iv).setAutoPadding(isPadded);
  return join(cipher.update(plain), cipher.final());
}

function sealed(pair, prefix, blocks) {
  const iv = random(16);
  const covered = join(prefix, iv, encrypt("aes-256-cbc", pair.subarray(0, 32), iv, blocks, false));
  return join(covered, hmac(pair.subarray(32), covered));
}

function opdata(pair, content) {
  const plain = Buffer.from(content);
  return sealed(pair, join("opdata01", littleEndian(plain.length, 8)), join(random(16 - (plain.length % 16)), plain));
}

/** Returns the files of an OPVault. An item has `overview`, `details`, perhaps `attachment`, and members in the clear. */
export function opvault({ folders, items, hint }, passphrase) {
  const [salt, masterKey, overviewKey] = [random(16), random(256), random(64)];
  const derived = crypto.pbkdf2Sync(passphrase, salt, ITERATIONS, 64, "sha512");
  const [master, overviews] = [hash("sha512", masterKey), hash("sha512", overviewKey)];
  const overviewOf = (object) => base64(opdata(overviews, JSON.stringify(object)));
  const profile = {
    salt: base64(salt),
    iterations: ITERATIONS,
    passwordHint: hint,
    masterKey: base64(opdata(derived, masterKey)),
    overviewKey: base64(opdata(derived, overviewKey)),
  };
  const listed = folders.map(({ title, ...rest }) => [rest.uuid, { ...rest, overview: overviewOf({ title }) }]);
  const files = {
    "default/profile.js": `var profile=${JSON.stringify(profile)};`,
    "default/folders.js": `loadFolders(${JSON.stringify(Object.fromEntries(listed))});`,
  };
  const bands = {};
  for (const { overview, details, attachment, ...clear } of items) {
    const own = random(64);
    const item = { ...clear, o: overviewOf(overview), k: base64(sealed(master, "", own)) };
    if (details) item.d = base64(opdata(own, JSON.stringify(details)));
    const covered = Object.keys(item)
      .sort()
      .map((name) => name + (item[name] === true ? 1 : item[name]));
    bands[item.uuid[0]] ??= {};
    bands[item.uuid[0]][item.uuid] = { ...item, hmac: base64(hmac(overviews.subarray(32), covered.join(""))) };
    if (!attachment) continue;
    const metadata = JSON.stringify({ itemUUID: item.uuid, overview: overviewOf({ filename: attachment.name }) });
    const icon = opdata(own, "icon");
    const header = join("OPCLDAT\x01", littleEndian(metadata.length, 4), littleEndian(icon.length, 4));
    files[`default/${item.uuid}_01.attachment`] = join(header, metadata, icon, opdata(own, attachment.content));
  }
  for (const [digit, band] of Object.entries(bands)) files[`default/band_${digit}.js`] = `ld(${JSON.stringify(band)});`;
  return files;
}

/** Returns the files of an Agile Keychain. An item has `details`, and members in the clear. */
export function agileKeychain(items, passphrase) {
  const salted = (keyAndIv, plain) => {
    const salt = random(8);
    const both = keyAndIv(salt);
    return `${base64(join("Salted__", salt, encrypt("aes-128-cbc", both.subarray(0, 16), both.subarray(16), plain)))}\0`;
  };
  const secret = random(1024);
  const bySecret = (salt) => join(hash("md5", secret, salt), hash("md5", hash("md5", secret, salt), secret, salt));
  const key = {
    data: salted((salt) => crypto.pbkdf2Sync(passphrase, salt, ITERATIONS, 32, "sha1"), secret),
    validation: salted(bySecret, secret),
    level: "SL5",
    identifier: "5E2B7C1D9A3F4E6B8C0D1E2F3A4B5C6D",
    iterations: ITERATIONS,
  };
  const properties = Object.entries(key).map(([name, value]) => `<key>${name}</key><string>${value}</string>`);
  const files = {
    "data/default/encryptionKeys.js": JSON.stringify({ SL5: key.identifier, list: [key] }),
    "data/default/1password.keys":
      `<?xml version="1.0" encoding="UTF-8"?>\n<plist version="1.0"><dict><key>SL5</key><string>${key.identifier}</string>` +
      `<key>list</key><array><dict>${properties.join("")}</dict></array></dict></plist>`,
    "data/default/contents.js": JSON.stringify(items.map((item) => [item.uuid, item.typeName, item.title, "", 0])),
  };
  for (const { details = {}, ...clear } of items) {
    const item = { keyID: key.identifier, ...clear, encrypted: salted(bySecret, JSON.stringify(details)) };
    files[`data/default/${item.uuid}.1password`] = JSON.stringify(item);
  }
  return files;
}

/** A vault of Buttercup's format B. */
export function buttercup(content, passphrase, method) {
  const [salt, iv] = [base64(random(9)), random(16)];
  const keys = crypto.pbkdf2Sync(passphrase, salt, ITERATIONS, 64, "sha256");
  const cipher = crypto.createCipheriv(`aes-256-${method}`, keys.subarray(0, 32), iv);
  if (method === "gcm") cipher.setAAD(join(iv.toString("hex"), salt));
  const letters = base64(join(cipher.update(base64(zlib.gzipSync(JSON.stringify(content)))), cipher.final()));
  const auth = method === "gcm" ? cipher.getAuthTag() : hmac(keys.subarray(32), letters + iv.toString("hex") + salt);
  return `b~>buttercup/b${[letters, iv.toString("hex"), salt, auth.toString("hex"), ITERATIONS, method].join("$")}`;
}

/** A KDB under AES. Each record maps a field's type to its bytes, or to text. */
export function kdb(groups, entries, passphrase) {
  const field = ([type, value]) => {
    const data = typeof value === "string" ? join(value, "\0") : value;
    return join(littleEndian(type, 2), littleEndian(data.length, 4), data);
  };
  const records = [...groups, ...entries].flatMap((record) => [...Object.entries(record), [0xffff, join()]]);
  const plain = join(...records.map(field));
  const [masterSeed, iv, seed] = [random(16), random(16), random(32)];
  let key = hash("sha256", Buffer.from(passphrase, "latin1"));
  for (let round = 0; round < ITERATIONS; round++) key = encrypt("aes-256-ecb", seed, null, key, false);
  const start = Buffer.from("03d9a29a65fb4bb50300000004000300", "hex");
  const counts = join(littleEndian(groups.length, 4), littleEndian(entries.length, 4));
  const ciphertext = encrypt("aes-256-cbc", hash("sha256", masterSeed, hash("sha256", key)), iv, plain);
  return join(start, masterSeed, iv, counts, hash("sha256", plain), seed, littleEndian(ITERATIONS, 4), ciphertext);
}
