// Makes the test vaults of password managers, OpenPGP and ZIP anew: node testdata/make-password-managers.js
import fs from "node:fs";
import * as openpgp from "openpgp";
import { saveCase } from "../test/support/case-files.js";
import { gpg, rnp, sevenZip, zip } from "../test/support/lockers.js";
import * as write from "../test/support/password-managers.js";
import { sha256 } from "../test/support/project.js";

const PASSPHRASE = "tidal Maple ñandú 7";
const ASCII = "tidal Maple 7"; // 7-Zip takes nothing else
const [TITLE, USER, PASSWORD, OLD] = ["Banco Ñ 銀行", "wren@example.com", 'Tq7<&>"\\€ heron', "older-Tq6"];
const [SITE, NOTES, SECRET] = ["https://banco.example/", "first line\nsegunda línea", "NVQWS3BAONSWG4TFOQQDAMJS"];
const CARD = "4000111122223333";
const LETTER = "Dear Wren,\nthe spare key is under the third flowerpot, beside the old well.\n".repeat(3);
const LOGIN = [TITLE, USER, PASSWORD, OLD, SITE, NOTES];
const WRITTEN = 1_500_000_000;

const MAIN = { suites: ["conformance", "shells"] };
const CONFORMS = { suites: ["conformance"] };
const SHELLS = { suites: ["shells"] };
const PLAIN = { passphrase: "" };
const ATTACHED = { attachments: [sha256(LETTER)] };

function save(id, files, about, more) {
  const made_by = "NOT written by the app: testdata/make-password-managers.js, from the format's description";
  saveCase(id, files, { made_by, about, passphrase: PASSPHRASE, ...more });
}

const id = (digits) => digits.repeat(32 / digits.length);
const details = {
  fields: [
    { name: "login", designation: "username", type: "T", value: USER },
    { name: "pw", designation: "password", type: "P", value: PASSWORD },
  ],
  notesPlain: NOTES,
  passwordHistory: [{ value: OLD, time: WRITTEN }],
  sections: [{ name: "s1", title: "More", fields: [{ k: "concealed", n: "TOTP_1", t: "code", v: SECRET }] }],
};
const cardFields = [
  { k: "string", n: "ccnum", t: "number", v: CARD },
  { k: "monthYear", n: "expiry", t: "expiry date", v: 203012 },
];
const overview = { title: TITLE, url: SITE, URLs: [{ u: SITE, l: "website" }], tags: ["Money"], ainfo: USER };
const inOpvault = {
  hint: "the tree by the tide",
  folders: [{ uuid: id("F1"), title: "Home" }],
  items: [
    {
      uuid: id("A1"),
      category: "001",
      folder: id("F1"),
      created: WRITTEN,
      overview,
      details,
      attachment: { name: "letter.txt", content: LETTER },
    },
    { uuid: id("A2"), category: "099", overview: {} },
    {
      uuid: id("B1"),
      category: "002",
      trashed: true,
      overview: { title: "Visa" },
      details: { sections: [{ fields: cardFields }] },
    },
  ],
};
const inOnePassword = { values: [...LOGIN, SECRET, CARD, "12/2030", "Money", "Home"] };
save("opvault/everyday", write.opvault(inOpvault, PASSPHRASE), "History, a code, the trash and an attachment.", {
  ...MAIN,
  ...inOnePassword,
  ...ATTACHED,
});

const inKeychain = [
  {
    uuid: id("A1"),
    typeName: "webforms.WebForm",
    title: TITLE,
    location: SITE,
    folderUuid: id("F1"),
    openContents: { tags: ["Money"] },
    details,
  },
  { uuid: id("B1"), typeName: "wallet.financial.CreditCard", title: "Visa", trashed: true, details: { ccnum: CARD } },
  { uuid: id("F1"), typeName: "system.folder.Regular", title: "Home" },
];
save("agilekeychain/everyday", write.agileKeychain(inKeychain, PASSPHRASE), "With the spare list of keys.", {
  ...MAIN,
  values: [...LOGIN, SECRET, CARD, "Money", "Home"],
});

const exported = {
  uuid: "a1",
  createdAt: WRITTEN,
  state: "archived",
  categoryUuid: "001",
  overview: { title: TITLE, url: SITE, urls: [{ label: "sign in", url: SITE }], tags: ["Money"], subtitle: USER },
  details: {
    loginFields: details.fields.map(({ type, ...field }) => ({ ...field, fieldType: type })),
    notesPlain: NOTES,
    passwordHistory: details.passwordHistory,
    sections: [
      {
        title: "More",
        fields: [
          { title: "code", id: "TOTP_1", value: { totp: SECRET }, guarded: false },
          { title: "home", id: "a", value: { address: { street: "4 Mill Lane", city: "Lugo" } } },
          { title: "letter", id: "f", value: { file: { fileName: "letter.txt", documentId: "d1", decryptedSize: 1 } } },
        ],
      },
    ],
  },
};
const account = { attrs: { accountName: "Wren" }, vaults: [{ attrs: { name: "Home" }, items: [exported] }] };
const data = { "export.data": JSON.stringify({ accounts: [account] }, null, 1) };
const inExport = { ...PLAIN, values: [...LOGIN, SECRET, "Lugo", "archived"] };
const whole = zip({ ...data, "export.attributes": '{"version":3}', "files/d1__letter.txt": LETTER }, []);
save("1pux/data-alone", data, "Without its files.", { ...CONFORMS, ...inExport });
save("1pux/whole", { "a.1pux": fs.readFileSync(whole) }, "With a document.", { ...SHELLS, ...inExport, ...ATTACHED });

const property = (value, ...history) => ({ value, updated: 1000 * WRITTEN, history });
const inButtercup = {
  id: "v1",
  g: [
    { id: "g1", g: "0", t: "Home", a: {} },
    { id: "g2", g: "0", t: "Trash", a: { bc_group_role: property("trash") } },
  ],
  e: [
    {
      id: "e1",
      g: "g1",
      p: {
        title: property(TITLE),
        username: property(USER),
        password: property(PASSWORD, { value: OLD, updated: 1000 * (WRITTEN - 60) }),
        url: property(SITE),
        code: property(`otpauth://totp/Banco?secret=${SECRET}`),
      },
      a: { "BC_ENTRY_FIELD_TYPE:code": property("otp") },
    },
    { id: "e2", g: "g2", p: { title: property("Old forum"), note: property(NOTES) }, a: {} },
  ],
};
for (const [method, suites] of Object.entries({ cbc: MAIN, gcm: CONFORMS })) {
  const files = { "vault.bcup": write.buttercup(inButtercup, PASSPHRASE, method) };
  save(`buttercup/format-b-${method}`, files, "History, a code and the trash.", { ...suites, values: LOGIN });
}

const hex = (digits) => Buffer.from(digits, "hex");
const groups = [
  { 1: hex("01000000"), 2: "Home", 8: hex("0000") },
  { 1: hex("02000000"), 2: "Money", 8: hex("0100") },
  { 1: hex("03000000"), 2: "Backup", 8: hex("0000") },
];
const login = { 1: hex(id("a1")), 2: groups[1][1], 4: TITLE, 5: SITE, 6: USER, 9: hex("1f68420000") };
const entries = [
  { ...login, 7: PASSWORD, 8: NOTES, 13: "letter.txt", 14: Buffer.from(LETTER) },
  { ...login, 1: hex(id("a2")), 2: groups[2][1], 7: OLD },
  { 1: hex(id("00")), 2: groups[0][1], 4: "Meta-Info", 5: "$", 6: "SYSTEM", 13: "bin-stream", 14: hex("01") },
];
save("kdb/aes", { "Database.kdb": write.kdb(groups, entries, PASSPHRASE) }, "A passphrase in Windows-1252.", {
  ...MAIN,
  ...ATTACHED,
  values: LOGIN,
  never: ["Meta-Info"],
});

const escaped = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
const elements = (object) => Object.entries(object).map(([name, text]) => `<${name}>${escaped(text)}</${name}>\n`);
const strings = (object) =>
  Object.entries(object).map(([Key, Value]) => `<String>${elements({ Key, Value }).join("")}</String>`);
const keePass = `<?xml version="1.0" encoding="utf-8"?>
<KeePassFile><Meta><Binaries><Binary ID="0">${Buffer.from(LETTER).toString("base64")}</Binary></Binaries></Meta>
<Root><Group><Name>Root</Name><Entry>
${strings({ Title: TITLE, UserName: USER, Password: PASSWORD, URL: SITE, Notes: NOTES }).join("")}
<Binary><Key>letter.txt</Key><Value Ref="0"/></Binary>
<History><Entry>${strings({ Title: TITLE, Password: OLD }).join("")}</Entry></History>
</Entry></Group></Root></KeePassFile>
`;
save("keepass-xml/keepass-2", { "a.xml": keePass }, "With history.", { ...MAIN, ...PLAIN, ...ATTACHED, values: LOGIN });
const older = elements({
  title: TITLE,
  username: USER,
  password: PASSWORD,
  url: SITE,
  comment: NOTES,
  expire: "Never",
});
const keePassX = `<!DOCTYPE KEEPASSX_DATABASE>
<database><group><title>Home</title><entry>
${older.join("").replace("line\n", "line<br/>")}</entry></group></database>
`;
save("keepass-xml/keepassx", { "a.xml": keePassX }, "The dialect of KeePassX 0.4.", {
  ...CONFORMS,
  ...PLAIN,
  values: [TITLE, USER, PASSWORD, SITE, NOTES, "Home"],
});

const protonItem = (type, name, content, more) => ({
  itemId: name,
  state: 1,
  createTime: WRITTEN,
  data: { metadata: { name, note: NOTES }, type, content, extraFields: [] },
  ...more,
});
const section = { sectionName: "Safe", sectionFields: [{ fieldName: "dial", type: "hidden", data: { content: OLD } }] };
const protonLogin = { itemEmail: USER, password: PASSWORD, urls: [SITE], totpUri: SECRET, passkeys: [] };
const protonItems = [
  protonItem("login", TITLE, protonLogin, { files: ["letter.txt"] }),
  protonItem("creditCard", "Visa", { number: CARD, expirationDate: "2030-12" }, { state: 2 }),
  protonItem("custom", "Study", { sections: [section] }),
];
const vaults = { share: { name: "Home", description: "Ours", display: { color: 1 }, items: protonItems } };
const proton = JSON.stringify({ userId: "u1", vaults, version: "1.31.0" });
const inProton = { values: [...LOGIN, SECRET, CARD, "Home"] };
async function protonMessage(content) {
  const message = await openpgp.createMessage({ binary: Buffer.from(content) });
  return openpgp.encrypt({ message, passwords: PASSPHRASE, config: { s2kIterationCountByte: 96 } });
}
const protonZip = zip(
  { "Proton Pass/data.pgp": await protonMessage(proton), "Proton Pass/files/letter.txt": LETTER },
  [],
);
const olderZip = fs.readFileSync(zip({ "Proton Pass/data.json": proton }, []));
save("protonpass/not-encrypted", { "data.json": proton }, "The JSON alone.", { ...CONFORMS, ...PLAIN, ...inProton });
save("protonpass/zip", { "export.zip": fs.readFileSync(protonZip) }, "With an attachment.", {
  suites: ["accidents", "shells"],
  ...inProton,
  ...ATTACHED,
});
save("protonpass/message-alone", { "a.pgp": await protonMessage(proton) }, "Out of its ZIP.", inProton);
save("protonpass/older", { "a.pgp": await protonMessage(olderZip) }, "A message around a ZIP.", inProton);

function saveLocked(id, file, made_by, about, more) {
  save(id, { [file.split("/").at(-1)]: fs.readFileSync(file) }, about, {
    made_by: `${made_by} on made-up content`,
    ...more,
  });
}

const list = Array.from({ length: 12 }, (_, row) => `site ${row},${USER},${sha256(`${row}`).slice(0, 24)}\n`).join("");
const inMessage = { files: { "passwords.csv": sha256(list) } };
for (const [name, options, about, suites] of [
  ["binary", [], "AES-256 and deflate.", MAIN],
  ["armored", ["--armor", "--compress-algo", "none"], "Not compressed.", CONFORMS],
  ["no-check", ["--rfc2440", "--cipher-algo", "CAST5"], "As GnuPG 1.4 wrote by default.", CONFORMS],
]) {
  const file = gpg("passwords.csv", list, PASSPHRASE, options);
  saveLocked(`openpgp/${name}`, file, "GnuPG 2.2.40", about, { ...suites, ...inMessage });
}
const ocb = rnp("passwords.csv", list, PASSPHRASE, ["--aead=ocb", "--aead-chunk-bits=2"]);
saveLocked("openpgp/ocb", ocb, "RNP 0.16.3", "GnuPG's OCB, in several chunks.", inMessage);
const newest = await openpgp.encrypt({
  message: await openpgp.createMessage({ binary: Buffer.from(list), filename: "passwords.csv" }),
  passwords: PASSPHRASE,
  format: "binary",
  config: { aeadProtect: true, aeadChunkSizeByte: 2, s2kIterationCountByte: 96 },
});
save("openpgp/rfc-9580", { "a.pgp": newest }, "GCM, in several chunks.", {
  made_by: "OpenPGP.js 6.3.2 on made-up content",
  ...CONFORMS,
  ...inMessage,
});

const archived = { "passwords.csv": list, "docs/señal ñ.txt": LETTER };
const inArchive = { files: { "passwords.csv": sha256(list), "docs/señal ñ.txt": sha256(LETTER) } };
saveLocked("zip/aes256", sevenZip(archived, ["-mem=AES256", `-p${ASCII}`]), "7-Zip 25.01", "Two files.", {
  ...MAIN,
  ...inArchive,
  passphrase: ASCII,
});
saveLocked("zip/legacy", zip(archived, ["-P", PASSPHRASE]), "Zip 3.0", "Two files.", { ...CONFORMS, ...inArchive });

const items = JSON.parse(fs.readFileSync(new URL("bitwarden-items.json", import.meta.url), "utf8"));
const twoItems = { ...items, items: items.items.slice(0, 2) };
save("bitwarden/not-encrypted", { "export.json": JSON.stringify(twoItems, null, 2) }, "A plain export.", {
  ...CONFORMS,
  ...PLAIN,
  values: twoItems.items.map((item) => item.name),
});
