// Writes some of testdata/vaults/aescrypt. Format 2 comes from node-aescrypt, so first run:
//   npm install --no-save node-aescrypt@1.0.8
// No free program on npm was found for the other formats. Those are written here, from their description.
import { createCipheriv, createHash, createHmac, pbkdf2Sync, randomBytes } from "node:crypto";
import { createRequire } from "node:module";
import path from "node:path";
import { ROOT, sha256, writeTree } from "../test/support/project.js";

const { Encrypt } = createRequire(import.meta.url)("node-aescrypt");

const PASSPHRASE = "cigüeña 鍵 58";
const ROUNDS = 300_000;
const LETTER = Buffer.from("The deeds of the house are in the blue folder, behind the atlas.\n".repeat(15));
const BY_DESCRIPTION = "testdata/make-aescrypt.js, from the description";
const BY_LIBRARY = "node-aescrypt 1.0.8, an independent library, on made-up content";

const mac = (key, ...parts) => createHmac("sha256", key).update(Buffer.concat(parts)).digest();
const blocks = (key, iv, plain) => createCipheriv("aes-256-cbc", key, iv).setAutoPadding(false).update(plain);

function padded(plain) {
  const count = 16 - (plain.length % 16);
  return Buffer.concat([plain, Buffer.alloc(count, count)]);
}

function formatZero(plain) {
  const iv = randomBytes(16);
  let key = Buffer.concat([iv, Buffer.alloc(16)]);
  for (let round = 0; round < 8192; round++)
    key = createHash("sha256").update(key).update(PASSPHRASE, "utf16le").digest();
  const ciphertext = blocks(key, iv, padded(plain));
  return Buffer.concat([Buffer.from("AES\0"), Buffer.of(plain.length % 16), iv, ciphertext, mac(key, ciphertext)]);
}

function formatThree(plain) {
  const [iv, inner, rounds] = [randomBytes(16), randomBytes(48), Buffer.alloc(4)];
  rounds.writeUInt32BE(ROUNDS);
  const outerKey = pbkdf2Sync(PASSPHRASE, iv, ROUNDS, 32, "sha512");
  const sealedKey = blocks(outerKey, iv, inner);
  const key = inner.subarray(16);
  const ciphertext = blocks(key, inner.subarray(0, 16), padded(plain));
  const header = [Buffer.from("AES\x03\0\0\0"), rounds, iv, sealedKey, mac(outerKey, sealedKey, Buffer.of(3))];
  return Buffer.concat([...header, ciphertext, mac(key, ciphertext)]);
}

function writeCase(name, plain, locked, details, others = {}) {
  const want = { format: "aescrypt", passphrase: PASSPHRASE, ...details, files: { "letter.txt": sha256(plain) } };
  const files = { "case.json": `${JSON.stringify(want, null, 1)}\n`, "vault/letter.txt.aes": locked, ...others };
  writeTree(files, path.join(ROOT, "testdata/vaults/aescrypt", name));
}

writeCase("format-0", LETTER, formatZero(LETTER), { made_by: BY_DESCRIPTION, about: "No sealed key." });
writeCase("format-3", LETTER, formatThree(LETTER), {
  made_by: BY_DESCRIPTION,
  about: "The usual count of rounds.",
  suites: ["conformance"],
});

const whole = LETTER.subarray(0, 320);
writeCase("v2-whole-blocks", whole, await Encrypt.buffer(PASSPHRASE, whole), {
  made_by: BY_LIBRARY,
  about: "This writer adds a block of padding, and a length byte of 0.",
});
writeCase(
  "v2-key-file",
  LETTER,
  await Encrypt.buffer(PASSPHRASE, LETTER),
  { made_by: BY_LIBRARY, about: "The passphrase is in a key file, in UTF-16.", passphrase: "", key_file: "secret.key" },
  { "secret.key": Buffer.from(`\ufeff${PASSPHRASE}\r\n`, "utf16le") },
);
