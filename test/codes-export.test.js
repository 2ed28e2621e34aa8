// Every kind of one-time code, exported: KeePassXC and KeePass each give our code, or the export has warned.
import assert from "node:assert/strict";
import crypto from "node:crypto";
import { test } from "node:test";
import { fromBase32 } from "./support/authenticators.js";
import { exported, opened } from "./support/exports.js";
import { database, fillInKeePass, tryKeePassXC } from "./support/keepass.js";
import { ONE_OF_EACH, scratchFile, testVault } from "./support/project.js";
import { apm } from "./support/vaults.js";
import { deepTest } from "./support/suite.js";

const TEXT = "12345678901234567890";
const SECRET = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ";
const HEX = Buffer.from(TEXT).toString("hex");
const uri = (kind, settings = "") => `otpauth://${kind}/Shop:wren?secret=${SECRET}&${settings}`;

const [BOTH, ONLY_XC, ONLY_KEEPASS, NEITHER] = [["KeePassXC", "KeePass"], ["KeePassXC"], ["KeePass"], []];

/** What any vault may hold in the place of a code, and the programs that can make it. */
const URIS = {
  plain: [uri("totp"), BOTH],
  bare: ["gezd gnbv gy3t qojq", BOTH],
  "spare bits": ["GEZDGNBVGY3TQOJQG", BOTH],
  unpadded: ["otpauth://totp/a?secret=GEZDGNBVGY3TQOJQGEZDGNBVGY", BOTH],
  sha256: [uri("totp", "algorithm=SHA256&digits=8"), BOTH],
  sha512: [uri("totp", "algorithm=sha512&digits=7&period=60"), BOTH],
  sha384: [uri("totp", "algorithm=SHA384"), NEITHER],
  "spelled as in KeePass": [uri("totp", "algorithm=HMAC-SHA-256"), BOTH],
  "in capitals": [`otpauth://TOTP/a?SECRET=${SECRET}&DIGITS=8`, BOTH],
  short: [uri("totp", "digits=4&period=15"), BOTH],
  slow: [uri("totp", "period=300"), ONLY_KEEPASS],
  nine: [uri("totp", "digits=9"), ONLY_XC],
  ten: [uri("totp", "digits=10"), NEITHER],
  "steam as a kind": [uri("steam"), ONLY_XC],
  "steam as an encoder": [uri("totp", "encoder=steam"), ONLY_XC],
  "steam as in Bitwarden": [`steam://${SECRET}`, ONLY_XC],
  counter: [uri("hotp", "counter=5"), ONLY_KEEPASS],
  "long counter": [uri("hotp", "counter=5&digits=8"), NEITHER],
};

/** The fields of KeePass and its plugins. */
const STRINGS = {
  KeeOtp: [{ otp: `key=${SECRET}&size=8&step=45&otpHashMode=Sha256` }, BOTH],
  "KeeOtp in hex": [{ otp: `key=${HEX}&encoding=Hex` }, BOTH],
  "KeeOtp counter": [{ otp: `key=${SECRET}&type=Hotp&counter=5` }, ONLY_KEEPASS],
  Tray: [{ "TOTP Seed": SECRET, "TOTP Settings": "60;8" }, BOTH],
  "Tray with no settings": [{ "TOTP Seed": SECRET }, BOTH],
  "Tray steam": [{ "TOTP Seed": SECRET, "TOTP Settings": "30;S" }, ONLY_XC],
  TimeOtp: [{ "TimeOtp-Secret": TEXT, "TimeOtp-Algorithm": "HMAC-SHA-256", "TimeOtp-Length": "8" }, BOTH],
  "TimeOtp in hex": [{ "TimeOtp-Secret-Hex": HEX, "TimeOtp-Algorithm": "HMAC-SHA-512" }, BOTH],
  HmacOtp: [{ "HmacOtp-Secret-Base32": SECRET, "HmacOtp-Counter": "7" }, ONLY_KEEPASS],
};

/** RFC 4226 and RFC 6238, from an entry's `code` in our JSON. */
function codeAt({ kind, secret, algorithm, digits, period, counter }, milliseconds) {
  const step = Buffer.alloc(8);
  step.writeBigUInt64BE(BigInt(counter ?? Math.floor(milliseconds / 1000 / period)));
  const sum = crypto.createHmac(algorithm, fromBase32(secret)).update(step).digest();
  const number = sum.readUInt32BE(sum.at(-1) & 15) & 0x7fffffff;
  if (kind !== "steam") return String(number % 10 ** digits).padStart(digits, "0");
  return [0, 1, 2, 3, 4].map((i) => "23456789BCDFGHJKMNPQRTVWXY"[Math.floor(number / 26 ** i) % 26]).join("");
}

/** The codes that were right at some moment since `start`. */
function codesSince(start, code) {
  const moments = Array.from({ length: Math.ceil((Date.now() - start) / 1000) }, (_, i) => start + 1000 * i);
  return [...moments, Date.now()].map((moment) => codeAt(code, moment));
}

/** KeePass fills in both of its placeholders, and uses an empty secret for one that has none. */
function realCodeOfKeePass(filledIn, start) {
  const [byTime, byCounter] = filledIn.split(" ");
  const noSecret = { secret: "", algorithm: "SHA1", digits: 6, period: 30 };
  if (!codesSince(start, noSecret).includes(byTime)) return byTime;
  return byCounter === codeAt({ ...noSecret, counter: 0 }) ? "" : byCounter;
}

/** Returns title → the programs that give our code. Any other must give none, and be named in a warning. */
function programsThatGiveOurCodes(vault) {
  const entries = opened(vault).entries.filter(({ code, state }) => code && !state);
  const copy = exported(vault, "kdbx");
  const firstStart = Date.now();
  const inKeePass = fillInKeePass(copy, "{TIMEOTP} {HMACOTP}");
  const programs = {};
  for (const { title, folder, code } of entries) {
    const start = Date.now();
    const inKeePassXC = tryKeePassXC("show", copy, "--totp", `/${[...folder, title].join("/")}`).stdout.trim();
    programs[title] = [];
    for (const [program, theirs, since] of [
      ["KeePassXC", inKeePassXC, start],
      ["KeePass", realCodeOfKeePass(inKeePass[title], firstStart), firstStart],
    ]) {
      if (copy.said.includes(`${program} cannot make the one-time codes of “${title}”`)) {
        assert.equal(theirs, "", `${program} makes a wrong code for ${title}`);
      } else {
        assert.ok(codesSince(since, code).includes(theirs), `${program} gives "${theirs}" for ${title}`);
        programs[title].push(program);
      }
    }
  }
  return programs;
}

const column = (table, change) => Object.fromEntries(Object.entries(table).map(([title, row]) => [title, change(row)]));

deepTest("from a KeePass database", async () => {
  const all = { ...column(URIS, ([stored, programs]) => [{ otp: stored }, programs]), ...STRINGS };
  const vault = await database(column(all, ([strings]) => strings));
  assert.deepEqual(
    programsThatGiveOurCodes(vault),
    column(all, ([, programs]) => programs),
  );
});

deepTest("from another format", async () => {
  const totp_entries = Object.entries(URIS).map(([account, [secret]]) => ({ account, secret }));
  const vault = { paths: [scratchFile("vault.dat", await apm({ totp_entries }, "p"))], passphrase: "p" };
  assert.deepEqual(
    programsThatGiveOurCodes(vault),
    column(URIS, ([, programs]) => programs),
  );
});

test("from an authenticator", () => {
  const vault = ONE_OF_EACH.map(testVault).find(({ format }) => format === "aegis");
  assert.ok(Object.keys(programsThatGiveOurCodes(vault)).length > 2);
});

test("a code that Rescate cannot make is exported as it is, with a warning", async () => {
  const stored = uri("totp", "algorithm=MD5");
  const copy = exported(await database({ Odd: { otp: stored } }), "kdbx");
  assert.match(copy.said, /Rescate cannot make the one-time codes of “Odd”/);
  assert.equal(opened(copy).entries[0].otp, stored);
});
