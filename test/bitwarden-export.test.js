// The Bitwarden export, beside what Bitwarden itself wrote.
import assert from "node:assert/strict";
import crypto from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { argon2id } from "hash-wasm";
import { casesThatOpen, exported } from "./support/exports.js";
import { ROOT, findProgram, must, scratch, scratchFile, testVault } from "./support/project.js";
import { apm, bitwarden } from "./support/vaults.js";

const readJson = (file) => JSON.parse(fs.readFileSync(file, "utf8"));
const asBitwarden = (vault) => readJson(exported(vault, "bitwarden").file);

function masterKey({ kdfType, kdfIterations, kdfMemory, kdfParallelism }, password, salt) {
  if (kdfType === 0) return crypto.pbkdf2Sync(password, salt, kdfIterations, 32, "sha256");
  const cost = { iterations: kdfIterations, memorySize: kdfMemory << 10, parallelism: kdfParallelism };
  const hashed = crypto.createHash("sha256").update(salt).digest();
  return argon2id({ password, salt: hashed, ...cost, hashLength: 32, outputType: "binary" });
}

/** Decrypts an export with none of our code. Some mobile apps decoded the salt. */
async function plaintextOf({ paths, passphrase }) {
  if (paths[0].endsWith(".zip")) {
    const unzip = findProgram("RESCATE_UNZIP", ["unzip"], "unzip");
    return JSON.parse(must([unzip], ["-p", paths[0], "data.json"]));
  }
  const stored = fs.readFileSync(paths[0]);
  const file = JSON.parse(new TextDecoder(stored[0] === 0xff ? "utf-16le" : "utf-8").decode(stored));
  if (!file.encrypted) return file;
  const [iv, body, mac] = file.data
    .slice(2)
    .split("|")
    .map((part) => Buffer.from(part, "base64"));
  for (const salt of [file.salt, Buffer.from(file.salt, "base64")]) {
    const master = await masterKey(file, passphrase, salt);
    const keyFor = (use) => crypto.createHmac("sha256", master).update(`${use}\x01`).digest();
    if (!crypto.createHmac("sha256", keyFor("mac")).update(iv).update(body).digest().equals(mac)) continue;
    const cipher = crypto.createDecipheriv("aes-256-cbc", keyFor("enc"), iv);
    return JSON.parse(Buffer.concat([cipher.update(body), cipher.final()]));
  }
  throw new Error(`${paths[0]} does not open`);
}

for (const [id, vault] of casesThatOpen("bitwarden")) {
  test(`${id} comes back as equal JSON`, async () => assert.deepEqual(asBitwarden(vault), await plaintextOf(vault)));
}

const everyType = readJson(path.join(ROOT, "testdata/bitwarden-items.json"));

test("every type of item comes back as equal JSON", () => {
  assert.deepEqual(asBitwarden(bitwarden(everyType)), everyType);
});

test("a passkey signs the same after a stay in a KeePass database", () => {
  const passkeyIn = ({ items }) => items.find(({ login }) => login?.fido2Credentials).login.fido2Credentials[0];
  const [before, after] = [everyType, asBitwarden(exported(bitwarden(everyType), "kdbx"))].map(passkeyIn);
  for (const name of ["credentialId", "keyValue", "keyAlgorithm", "keyCurve", "rpId", "userHandle", "userName"]) {
    assert.equal(after[name], before[name], name);
  }
});

test("a cloned entry has its values, and history makes no logins", () => {
  const { items } = asBitwarden(testVault("kdbx/references"));
  const { login } = items.find(({ name }) => name === "Webmail clone");
  assert.deepEqual([login.username, login.password], ["shop.wren@example.com", "kelp-Zq81-anvil-web"]);

  const forums = asBitwarden(testVault("kdbx/v41-aeskdf-recycle-bin")).items.filter(({ name }) => /^Forum/.test(name));
  assert.deepEqual(
    forums.map(({ passwordHistory }) => passwordHistory.map(({ password }) => password)),
    [["-1_YER_hRRIYTcY9", "0E79Q10ky5IalpDI"]],
  );
});

test("an SSH key gets the public key and the fingerprint that ssh-keygen gives", async () => {
  const keygen = [findProgram("RESCATE_SSH_KEYGEN", ["ssh-keygen"], "openssh-client")];
  for (const type of ["ed25519", "rsa"]) {
    const file = path.join(scratch(), "key");
    must(keygen, ["-q", "-t", type, "-N", "", "-C", "", "-f", file]);
    const privateKey = fs.readFileSync(file, "utf8");
    const paths = [scratchFile("v", await apm({ ssh_keys: [{ name: "Server", private_key: privateKey }] }, "p"))];
    assert.deepEqual(asBitwarden({ paths, passphrase: "p" }).items[0].sshKey, {
      privateKey,
      publicKey: fs.readFileSync(`${file}.pub`, "utf8").trim(),
      keyFingerprint: must(keygen, ["-l", "-f", file]).split(" ")[1],
    });
  }
});

test("an export that is too large for one import also comes in parts", () => {
  const items = Array.from({ length: 7001 }, (_, i) => ({ id: `${i}`, type: 2, name: `Note ${i}` }));
  const { file, said } = exported(bitwarden({ encrypted: false, folders: [], items }), "bitwarden");
  assert.match(said, /Import its numbered parts/);
  const parts = [1, 2].map((n) => readJson(file.replace(/json$/, `part-${n}-of-2.json`)).items);
  assert.deepEqual(parts.flat(), items);
  assert.deepEqual(readJson(file).items, items);
});
