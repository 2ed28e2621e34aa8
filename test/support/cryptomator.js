// Writes Cryptomator vaults from the format's description, with none of our code.
import crypto from "node:crypto";

const CHUNK = 32 << 10;
const ZEROS = Buffer.alloc(16);
const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const xor = (a, b) => a.map((byte, i) => byte ^ b[i]);
const encrypt = (mode, key, iv, plain) => crypto.createCipheriv(`aes-256-${mode}`, key, iv).update(plain);
const hmac = (key, ...parts) =>
  crypto
    .createHmac("sha256", key)
    .update(join(...parts))
    .digest();
const sha1 = (data) => crypto.createHash("sha1").update(data).digest();
const paddedUrl = (data) => data.toString("base64").replaceAll("+", "-").replaceAll("/", "_");
const padded = (data) => join(data, [0x80], ZEROS).subarray(0, 16);
const double = (block) => block.map((byte, i) => (byte << 1) ^ (i < 15 ? block[i + 1] >> 7 : 0x87 * (block[0] >> 7)));

function base32(data) {
  const bits = [...data].map((byte) => byte.toString(2).padStart(8, "0")).join("");
  return bits.replace(/.{5}/g, (five) => "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567"[parseInt(five, 2)]);
}

function cmac(key, message) {
  const whole = double(encrypt("cbc", key, ZEROS, ZEROS));
  const start = message.subarray(0, Math.max(Math.ceil(message.length / 16) - 1, 0) * 16);
  const end = message.subarray(start.length);
  const last = end.length === 16 ? xor(end, whole) : xor(padded(end), double(whole));
  return encrypt("cbc", key, ZEROS, join(start, last)).subarray(-16);
}

function siv({ encryption, mac }, text, ...associated) {
  const plain = Buffer.from(text);
  const mixed = associated.reduce((sum, item) => xor(double(sum), cmac(mac, Buffer.from(item))), cmac(mac, ZEROS));
  const last =
    plain.length < 16
      ? xor(padded(plain), double(mixed))
      : join(plain.subarray(0, -16), xor(plain.subarray(-16), mixed));
  const tag = cmac(mac, last);
  const counter = tag.map((byte, i) => (i === 8 || i === 12 ? byte & 0x7f : byte));
  return join(tag, encrypt("ctr", encryption, counter, plain));
}

export class Cryptomator {
  /** Stored path → content. */
  files = {};
  #keys = { encryption: crypto.randomBytes(32), mac: crypto.randomBytes(32) };
  #ids = new Map();

  constructor(passphrase, { format = 8, combo = "SIV_GCM", threshold = 220, cost = 1024 } = {}) {
    Object.assign(this, { format, threshold, cost, isGcm: format === 8 && combo === "SIV_GCM" });
    this.files["masterkey.cryptomator"] = this.keyFile(passphrase);
    if (format === 8) {
      const header = { kid: "masterkeyfile:masterkey.cryptomator", typ: "JWT", alg: "HS256" };
      const claims = { jti: crypto.randomUUID(), format, cipherCombo: combo, shorteningThreshold: threshold };
      const signed = [header, claims].map((part) => Buffer.from(JSON.stringify(part)).toString("base64url")).join(".");
      const signature = hmac(join(this.#keys.encryption, this.#keys.mac), signed).toString("base64url");
      this.files["vault.cryptomator"] = `${signed}.${signature}`;
    }
    this.#startFolder("", "");
  }

  keyFile(passphrase) {
    const salt = crypto.randomBytes(8);
    const derived = crypto.scryptSync(passphrase.normalize("NFC"), salt, 32, { N: this.cost, maxmem: 1 << 28 });
    const wrap = (key) => encrypt("wrap", derived, Buffer.alloc(8, 0xa6), key).toString("base64");
    const version = this.format === 8 ? 999 : 7;
    const members = {
      version,
      scryptSalt: salt.toString("base64"),
      scryptCostParam: this.cost,
      scryptBlockSize: 8,
      primaryMasterKey: wrap(this.#keys.encryption),
      hmacMasterKey: wrap(this.#keys.mac),
      versionMac: hmac(this.#keys.mac, [0, 0, version >> 8, version]).toString("base64"),
    };
    return JSON.stringify(members, null, 2);
  }

  #message(key, plain, associated) {
    const nonce = crypto.randomBytes(this.isGcm ? 12 : 16);
    if (this.isGcm) {
      const cipher = crypto.createCipheriv("aes-256-gcm", key, nonce).setAAD(associated);
      return join(nonce, cipher.update(plain), cipher.final(), cipher.getAuthTag());
    }
    const body = encrypt("ctr", key, nonce, plain);
    return join(nonce, body, hmac(this.#keys.mac, associated, nonce, body));
  }

  /** Yields a file's header and chunks, given pieces that are whole chunks but for the last. */
  *seal(pieces) {
    const key = crypto.randomBytes(32);
    const header = this.#message(this.#keys.encryption, join(Buffer.alloc(8, 0xff), key), join());
    yield header;
    const number = Buffer.alloc(8);
    for (const piece of pieces) {
      for (let at = 0; at < piece.length; at += CHUNK) {
        const associated = this.isGcm ? join(number, header.subarray(0, 12)) : join(header.subarray(0, 16), number);
        yield this.#message(key, piece.subarray(at, at + CHUNK), associated);
        number.writeUInt32BE(number.readUInt32BE(4) + 1, 4);
      }
    }
  }

  #sealed(content) {
    return join(...this.seal([Buffer.from(content)]));
  }

  #startFolder(path, id) {
    const hash = base32(sha1(siv(this.#keys, id)));
    const storage = `d/${hash.slice(0, 2)}/${hash.slice(2)}`;
    this.#ids.set(path, { id, storage });
    if (this.format === 8) this.files[`${storage}/dirid.c9r`] = this.#sealed(id);
  }

  /** Makes a folder and those above it, and returns its `id` and its `storage`. */
  folder(path) {
    if (!this.#ids.has(path)) {
      const id = crypto.randomUUID();
      this.files[this.placeOf(path, "dir.c9r")] = id;
      this.#startFolder(path, id);
    }
    return this.#ids.get(path);
  }

  /** Returns the stored path of a file, or of the `inner` file of a folder or a link. */
  placeOf(path, inner) {
    const steps = path.split("/");
    const { id, storage } = this.folder(steps.slice(0, -1).join("/"));
    const name = `${paddedUrl(siv(this.#keys, steps.at(-1).normalize("NFC"), id))}.c9r`;
    if (name.length <= this.threshold) return inner ? `${storage}/${name}/${inner}` : `${storage}/${name}`;
    const shortened = `${storage}/${paddedUrl(sha1(name))}.c9s`;
    this.files[`${shortened}/name.c9s`] = name;
    return `${shortened}/${inner ?? "contents.c9r"}`;
  }

  /** Adds files, given as path → content. A mark is that of a sync conflict. */
  add(files, mark = "") {
    for (const [path, content] of Object.entries(files)) {
      this.files[this.placeOf(path).replace(/\.c9r$/, `${mark}.c9r`)] = this.#sealed(content);
    }
    return this;
  }

  link(path, target) {
    this.files[this.placeOf(path, "symlink.c9r")] = this.#sealed(target);
    return this;
  }
}
