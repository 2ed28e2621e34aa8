// Large inputs, made once for a run.
import crypto from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { argon2id } from "hash-wasm";
import { NATIVE, must, scratch, scratchFile } from "../test/support/project.js";

export const MIB = 1 << 20;
export const GIB = 1 << 30;
export const PASSPHRASE = "p";

const made = new Map();
export const once = (key, make) => made.get(key) ?? made.set(key, make()).get(key);

/** Bytes in which each 32-bit word is its own number, so that any reader can check them. */
export function* countingPieces(size) {
  const words = new Uint32Array(MIB / 4);
  for (let at = 0; at < size; at += MIB) {
    for (let i = 0; i < words.length; i++) words[i] = at / 4 + i;
    yield Buffer.from(words.buffer);
  }
}

export function countingFile(size) {
  return once(size, () => {
    const file = path.join(scratch(), "big.bin");
    for (const piece of countingPieces(size)) fs.appendFileSync(file, piece);
    return file;
  });
}

/** A vault of one counting file, from `rescate create`. */
export function vaultOfOneFile(format, size) {
  return once(`${format} ${size}`, () => {
    const out = path.join(scratch(), "vault");
    must(NATIVE, ["create", "--format", format, "--passphrase-file", "-", path.dirname(countingFile(size)), out], {
      input: PASSPHRASE,
    });
    const names =
      format === "dvault" ? [""] : fs.readdirSync(out, { recursive: true }).filter((name) => name.includes("."));
    must(["sync"], []);
    return { paths: names.map((name) => path.join(out, name)), passphrase: PASSPHRASE };
  });
}

/** A DVault that lists count files of one byte, in no order. Written here, to spare the disk a million files. */
export async function vaultOfManyFiles(count) {
  const [page, salt] = [65536, crypto.randomBytes(16)];
  const key = await argon2id({
    password: PASSPHRASE,
    salt,
    parallelism: 1,
    iterations: 2,
    memorySize: 10_000,
    hashLength: 32,
    outputType: "binary",
  });
  const tablePage = 1 + Math.ceil(count / page);
  const plain = Buffer.alloc(tablePage * page + 80 * count + page);
  let at = plain.writeUInt32LE(count, tablePage * page);
  for (let i = 0; i < count; i++) {
    const number = (i * 7919) % count;
    const name = `folder ${number % 1000}/document ${number}.txt`;
    at = plain.writeUInt16LE(name.length, at);
    at += plain.write(name, at);
    for (const value of [i, 1, 1.7e12, 1.7e12]) at = plain.writeBigUInt64LE(BigInt(value), at);
  }
  const header = Buffer.concat([Buffer.from("DVAULT\x02\0\0\0\x01\0"), Buffer.alloc(8), salt, Buffer.alloc(28)]);
  header.writeBigUInt64LE(BigInt(64 + tablePage * (page + 28)), 12);
  const pages = Array.from({ length: Math.ceil(at / page) }, (_, i) => {
    const nonce = Buffer.from(salt.subarray(0, 12));
    nonce.writeBigUInt64LE(nonce.readBigUInt64LE(4) ^ BigInt(i), 4);
    const cipher = crypto.createCipheriv("aes-256-gcm", key, nonce);
    return [nonce, cipher.update(plain.subarray(i * page, (i + 1) * page)), cipher.final(), cipher.getAuthTag()];
  });
  return { paths: [scratchFile("many.lbox", Buffer.concat([header, ...pages.flat()]))], passphrase: PASSPHRASE };
}
