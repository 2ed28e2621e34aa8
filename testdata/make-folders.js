// Makes the test vaults of Cryptomator and gocryptfs anew: node testdata/make-folders.js
// It needs gocryptfs, and FUSE.
import fs from "node:fs";
import path from "node:path";
import { saveCase } from "../test/support/case-files.js";
import { Cryptomator } from "../test/support/cryptomator.js";
import { initGocryptfs, masterKeyOf, mounted } from "../test/support/gocryptfs.js";
import { PICTURE, hashesOf, noise, readTree } from "../test/support/household.js";
import { zip } from "../test/support/lockers.js";
import { must, scratch, writeTree } from "../test/support/project.js";

const PASSPHRASE = "harbour año 9";
const FEW = { "passwords.csv": "site,password\nbanco,Tq7 heron\n".repeat(9), "docs/señal 鍵.txt": "the spare key" };
const LONG = "a name that is long enough to be shortened";
const HOUSEHOLD = {
  ...FEW,
  "empty.txt": "",
  "two chunks.bin": noise(64 << 10),
  "photos/pier.gif": PICTURE,
  "photos/2019/scan.bin": noise(40_000, "scan"),
  "docs/taxes/2025/return.pdf": "%PDF-1.4 made up",
  [`docs/${LONG}.txt`]: "under a long name",
  [`${LONG}/inside.txt`]: "in a folder with a long name",
  ...Object.fromEntries(Array.from({ length: 6 }, (_, i) => [`docs/letters/${i}.txt`, `letter ${i}`])),
};
const CONFORMS = { suites: ["conformance"] };

function save(id, stored, files, about, more) {
  const madeBy = id.startsWith("gocryptfs") ? "gocryptfs 2.3 on made-up content" : "test/support/cryptomator.js";
  saveCase(id, stored, { made_by: madeBy, about, passphrase: PASSPHRASE, files: hashesOf(files), ...more });
}

function cryptomator(name, options, files, about, more) {
  save(`cryptomator/${name}`, new Cryptomator(PASSPHRASE, options).add(files).files, files, about, more);
}

cryptomator("gcm", {}, FEW, "Format 8.", CONFORMS);
cryptomator("format-7", { format: 7 }, FEW, "No configuration, and no folder knows its identifier.", CONFORMS);
cryptomator("household", { threshold: 70 }, HOUSEHOLD, "Several levels, several chunks and shortened names.");
cryptomator("household-ctrmac", { threshold: 70, combo: "SIV_CTRMAC" }, HOUSEHOLD, "The same, with the older cipher.");

const synced = new Cryptomator("an older one").add(FEW).link("docs/latest", "../passwords.csv");
synced.add({ "passwords.csv": "from the laptop" }, "-LAPTOP").folder("nothing yet");
synced.files["masterkey.cryptomator.0A1B2C3D.bkup"] = synced.files["masterkey.cryptomator"];
synced.files["masterkey.cryptomator"] = synced.keyFile(PASSPHRASE);
const bothSides = { ...FEW, "passwords LAPTOP.csv": "from the laptop" };
const LINKED = { suites: ["shells"], values: ["../passwords.csv"] };
const zipped = { "vault.zip": fs.readFileSync(zip(synced.files, [])) };
save("cryptomator/zipped", zipped, bothSides, "A link, an empty folder, a conflict and an older key file.", LINKED);

function gocryptfs(flags, files, more = () => {}) {
  const dir = initGocryptfs(PASSPHRASE, flags);
  mounted(dir, PASSPHRASE, (mount) => more(writeTree(files, mount)));
  return dir;
}

const SHORT = ["-longnamemax", "62"];
for (const [name, flags, files, about, more] of [
  ["gcm", [], FEW, "The default settings.", CONFORMS],
  ["aes-siv", ["-aessiv"], FEW, "AES-SIV.", CONFORMS],
  ["plain-names", ["-plaintextnames"], FEW, "Names that are not encrypted."],
  ["no-ivs", ["-deterministic-names"], FEW, "Names with no IV."],
  ["household", SHORT, HOUSEHOLD, "Several levels, several blocks and long names."],
  ["household-xchacha", [...SHORT, "-xchacha"], HOUSEHOLD, "The same, with XChaCha20-Poly1305."],
]) {
  save(`gocryptfs/${name}`, readTree(gocryptfs(flags, files)), files, about, more);
}

const bare = gocryptfs(["-xchacha"], FEW);
const passphrase = masterKeyOf(bare, PASSPHRASE);
fs.rmSync(path.join(bare, "gocryptfs.conf"));
save("gocryptfs/master-key", readTree(bare), FEW, "The conf is lost.", { passphrase });

const plainSide = initGocryptfs(PASSPHRASE, ["-reverse", ...SHORT], writeTree(HOUSEHOLD));
save("gocryptfs/reverse", mounted(plainSide, PASSPHRASE, readTree, ["-reverse"]), HOUSEHOLD, "A reverse backup.");

const linked = gocryptfs([], { ...FEW, "disk.img": "" }, (mount) => {
  fs.symlinkSync("../passwords.csv", path.join(mount, "docs/latest"));
  fs.truncateSync(path.join(mount, "disk.img"), 8192);
  fs.appendFileSync(path.join(mount, "disk.img"), "end");
});
const archive = path.join(scratch(), "vault.zip");
must(["zip"], ["-qry", archive, "."], { cwd: linked });
const sparse = { ...FEW, "disk.img": Buffer.concat([Buffer.alloc(8192), Buffer.from("end")]) };
save("gocryptfs/zipped", { "vault.zip": fs.readFileSync(archive) }, sparse, "A link, and a file with a hole.", LINKED);
