// Independent readers of what Rescate gives to a phone, and an independent maker of codes.
import assert from "node:assert/strict";
import crypto from "node:crypto";
import jsQR from "jsqr";
import { NATIVE, findProgram, must, scratchFile } from "./project.js";

/** A list of links, as a vault to open. */
export const listOf = (links) => ({ paths: [scratchFile("codes.txt", `${links.join("\n")}\n`)], passphrase: "" });

export function codesJson({ paths, passphrase }, ...more) {
  return JSON.parse(
    must(NATIVE, ["codes", "--json", "--passphrase-file", "-", paths[0], ...more], { input: passphrase }),
  );
}

/** oathtool counts only with SHA-1, but steps of one second make any time a counter. */
export function oathtool({ secret, algorithm = "SHA1", digits = 6, period = 30, counter }, time) {
  const program = findProgram("RESCATE_OATHTOOL", ["oathtool"], "oathtool");
  let steps = [`--totp=${algorithm}`, `--time-step-size=${period}s`, `--now=@${time}`];
  if (counter !== undefined && algorithm === "SHA1") steps = ["--hotp", `--counter=${counter}`];
  else if (counter !== undefined) steps = [`--totp=${algorithm}`, "--time-step-size=1s", `--now=@${counter}`];
  return must([program], [...steps, `--digits=${digits}`, "--base32", secret]).trim();
}

/** Decodes the first QR code in the open dialog, or in another part of the page. */
export async function decodeQr(tab, within = "dialog") {
  await tab.page.waitForSelector(`${within} .qr`);
  const { pixels, side } = await tab.page.$eval(`${within} .qr`, (picture) => {
    const side = 4 * picture.viewBox.baseVal.width;
    const context = new OffscreenCanvas(side, side).getContext("2d");
    context.fillStyle = "white";
    context.fillRect(0, 0, side, side);
    context.scale(4, 4);
    context.fillStyle = "black";
    context.fill(new Path2D(picture.firstChild.getAttribute("d")));
    return { side, pixels: context.getImageData(0, 0, side, side).data.join() };
  });
  return jsQR(Uint8ClampedArray.from(pixels.split(",")), side, side).data;
}

const UUID = /^[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$/;

function openBox(key, { nonce, tag }, ciphertext) {
  assert.match(`${nonce} ${tag}`, /^[0-9a-f]{24} [0-9a-f]{32}$/);
  const cipher = crypto.createDecipheriv("aes-256-gcm", key, Buffer.from(nonce, "hex"));
  cipher.setAuthTag(Buffer.from(tag, "hex"));
  return Buffer.concat([cipher.update(ciphertext), cipher.final()]);
}

/** Decrypts a backup as docs/vault.md of the Aegis project describes it. */
export function decryptAegis(text, passphrase) {
  const { version, header, db } = JSON.parse(text);
  const slot = header.slots.findLast(({ type }) => type === 1);
  assert.equal(version, 1);
  assert.match(slot.uuid, UUID);
  assert.match(slot.salt, /^[0-9a-f]{64}$/);
  assert.deepEqual([slot.n, slot.r, slot.p], [2 ** 15, 8, 1]);
  const cost = { N: slot.n, r: slot.r, p: slot.p, maxmem: 64 << 20 };
  const derived = crypto.scryptSync(passphrase, Buffer.from(slot.salt, "hex"), 32, cost);
  const master = openBox(derived, slot.key_params, Buffer.from(slot.key, "hex"));
  const plain = openBox(master, header.params, Buffer.from(db, "base64"));
  return JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(plain));
}

/** Reads the accounts of a backup, and is as strict about them as the description. */
export function readAegis(text, passphrase) {
  const { version, entries, groups } = decryptAegis(text, passphrase);
  assert.equal(version, 3);
  const ids = [...entries, ...groups].map(({ uuid }) => uuid);
  assert.equal(new Set(ids.filter((id) => UUID.test(id))).size, ids.length);
  return entries.map(({ type, name, issuer, note, icon, info, groups: inGroups }) => {
    assert.match(`${type} ${info.algo} ${info.secret}`, /^([th]otp SHA(1|256|512)|steam SHA1) [A-Z2-7]+$/);
    assert.deepEqual([typeof name, typeof issuer, typeof note, icon], ["string", "string", "string", null]);
    assert.ok(Number.isInteger(info.digits) && Number.isInteger(type === "hotp" ? info.counter : info.period));
    const { algo: algorithm, ...settings } = info;
    const names = inGroups.map((id) => groups.find(({ uuid }) => uuid === id).name);
    return { kind: type, issuer, name, note, groups: names, algorithm, ...settings };
  });
}

/** Returns each field's values by its number. */
function parseProtocolBuffer(bytes) {
  const fields = {};
  let at = 0;
  const varint = () => {
    const byte = bytes[at++];
    return byte < 128 ? byte : (byte & 127) + 128 * varint();
  };
  while (at < bytes.length) {
    const [key, number] = [varint(), varint()];
    assert.ok([0, 2].includes(key & 7));
    (fields[key >> 3] ??= []).push(key & 7 ? bytes.subarray(at, (at += number)) : number);
  }
  assert.equal(at, bytes.length);
  return fields;
}

export function readTransferLink(link) {
  assert.match(link, /^otpauth-migration:\/\/offline\?data=[A-Za-z0-9%]+$/);
  const top = parseProtocolBuffer(Buffer.from(new URL(link).searchParams.get("data"), "base64"));
  const accounts = top[1].map(parseProtocolBuffer).map((fields) => ({
    secret: fields[1][0],
    name: fields[2][0].toString(),
    issuer: fields[3][0].toString(),
    algorithm: { 1: "SHA1", 2: "SHA256", 3: "SHA512" }[fields[4]],
    digits: { 1: 6, 2: 8 }[fields[5]],
    kind: { 1: "hotp", 2: "totp" }[fields[6]],
    counter: fields[7]?.[0],
  }));
  return { accounts, version: top[2][0], count: top[3][0], index: top[4][0], id: top[5][0] };
}
