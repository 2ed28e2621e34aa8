// Writes testdata/logins: databases of 400 made-up logins, as KeePassXC and KeePass save them.
// Usage: node testdata/make-logins.js [FOLDER [SEED]]
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import kdbxweb from "kdbxweb";
import { keePassXC } from "../test/support/keepass.js";
import { ROOT, must, scratch } from "../test/support/project.js";

const { Consts, Credentials, Int64, Kdbx, KdbxUuid, ProtectedValue, VarDictionary } = kdbxweb;
const [folder = path.join(ROOT, "testdata/logins"), seed = "1"] = process.argv.slice(2);
const PASSPHRASE = "p";
const KEEPASS = "/usr/lib/keepass2/KeePass.exe";
const WORDS = fs.readFileSync(path.join(ROOT, "internal/crypt/slip39/wordlist.txt"), "utf8").trim().split("\n");
const ALPHANUMERIC = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789";

let draws = 0;
const below = (limit) => createHash("sha256").update(`${seed} ${draws++}`).digest().readUInt32LE() % limit;
const oneOf = (choices) => choices[below(choices.length)];
const capitalised = (word) => word[0].toUpperCase() + word.slice(1);
const randomText = (length, alphabet) => Array.from({ length }, () => oneOf(alphabet)).join("");

function password() {
  return oneOf([
    () => randomText(20, ALPHANUMERIC),
    () => randomText(20, ALPHANUMERIC),
    () => randomText(12 + below(13), `${ALPHANUMERIC}!#$%&*+-<=>?@_`),
    () => `${capitalised(oneOf(WORDS))}${oneOf(["", "ñ", "-"])}${oneOf(WORDS)}${below(100)}`,
  ])();
}

function addLogin(db, group, isFull) {
  const entry = db.createEntry(group);
  const name = oneOf(WORDS) + oneOf(["", "", oneOf(WORDS)]);
  const created = new Date(Date.UTC(2016, 0) + 1000 * below(3e8));
  Object.assign(entry.times, { creationTime: created, lastModTime: created, lastAccessTime: created });
  entry.times.locationChanged = entry.times.expiryTime = created;
  entry.fields
    .set("Title", capitalised(name) + oneOf(["", "", "", " Bank", " (work)", ` ${below(10)}`]))
    .set("UserName", oneOf(["wren@example.com", "wren@example.com", "w.marsh@example.org", `wren${below(100)}`]))
    .set("URL", below(8) ? `https://${oneOf(["", "www."])}${name}.${oneOf(["com", "com", "org", "es"])}/` : "")
    .set("Notes", below(5) ? "" : Array.from({ length: 1 + below(8) }, () => oneOf(WORDS)).join(" "))
    .set("Password", ProtectedValue.fromString(password()));
  if (isFull && below(12) === 0) entry.fields.set("PIN", ProtectedValue.fromString(randomText(4, "0123456789")));
  for (let edits = isFull && below(4) === 0 ? 1 + below(2) : 0; edits > 0; edits--) {
    entry.pushHistory();
    entry.fields.set("Password", ProtectedValue.fromString(password()));
    entry.times.lastModTime = new Date(entry.times.lastModTime.getTime() + 1000 * below(3e7));
  }
  return entry;
}

/** A full database also has folders, earlier versions, fields of its own and attachments. */
async function database(version, cipher, isFull) {
  const db = Kdbx.create(new Credentials(ProtectedValue.fromString(PASSPHRASE)), "Logins");
  db.setVersion(version);
  db.header.dataCipherUuid = new KdbxUuid(Consts.CipherId[cipher]);
  if (version === 3) {
    db.header.keyEncryptionRounds = 100;
  } else {
    db.setKdf(Consts.KdfId.Aes);
    db.header.kdfParameters.set("R", VarDictionary.ValueType.UInt64, Int64.from(100));
  }
  const groups = [db.getDefaultGroup()];
  while (isFull && groups.length < 8) groups.push(db.createGroup(oneOf(groups.slice(0, 2)), capitalised(oneOf(WORDS))));
  for (let i = 0; i < 400; i++) {
    const entry = addLogin(db, oneOf(groups), isFull);
    if (isFull && i % 100 === 0) {
      const content = Uint8Array.from({ length: 1500 }, () => below(256));
      entry.binaries.set(`scan-${i}.jpg`, await db.createBinary(content.buffer));
    }
  }
  return Buffer.from(await db.save());
}

const resave = path.join(scratch(), "Resave.exe");
must(["mcs"], [`-r:${KEEPASS}`, `-out:${resave}`, path.join(ROOT, "testdata/Resave.cs")]);
const SAVE = {
  keepassxc: (file) => keePassXC("mkdir", { paths: [file], passphrase: PASSPHRASE }, "Last"),
  keepass: (file) => {
    const env = { ...process.env, MONO_PATH: path.dirname(KEEPASS), HOME: scratch() };
    must(["mono", resave], [file, PASSPHRASE], { env });
  },
};

fs.mkdirSync(folder, { recursive: true });
for (const [app, version, cipher, kind] of [
  ["keepassxc", 4, "Aes", "plain"],
  ["keepassxc", 4, "Aes", "full"],
  ["keepassxc", 3, "Aes", "full"],
  ["keepass", 4, "ChaCha20", "full"],
  ["keepass", 3, "Aes", "full"],
]) {
  const file = path.join(folder, `${app}-${version}-${kind}.kdbx`);
  fs.writeFileSync(file, await database(version, cipher, kind === "full"));
  SAVE[app](file);
}
