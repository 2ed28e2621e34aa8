// Makes the authenticators' test vaults anew: node testdata/make-authenticators.js
import * as write from "../test/support/authenticators.js";
import { saveCase } from "../test/support/case-files.js";

const PASSPHRASE = "tidal Maple ñandú 7";

const usual = { kind: "totp", algorithm: "SHA1", digits: 6, period: 30 };
const [MAIL, BANK, DOOR, GAMES] = [
  { ...usual, issuer: "Ember Mail", name: "wren@example.com", secret: "NVQWS3BAONSWG4TFOQQDAMJSGM2DKNRX" },
  {
    ...usual,
    issuer: "Banco Ñ 銀行 🏦",
    name: "w. hale",
    secret: "MJQW42ZAONSWG4TFOQQDOOBZ",
    algorithm: "SHA256",
    digits: 8,
  },
  { ...usual, issuer: "Harbor Door", name: "gate 4", secret: "MRXW64RAONSWG4TFOQQDIMRR", kind: "hotp", counter: 17 },
  { ...usual, issuer: "Steam", name: "thistle85", secret: "M5QW2ZLTEBZWKY3SMV2CAOBV", kind: "steam", digits: 5 },
];
const ACCOUNTS = [MAIL, BANK, DOOR, GAMES];
const MOTP = {
  ...usual,
  issuer: "Jetty VPN",
  name: "ember6",
  secret: "OZYG4IDTMVRXEZLU",
  kind: "motp",
  algorithm: "MD5",
};

const steps = ({ period, counter }) => (counter ? { counter } : { period });
const valuesOf = (accounts) => accounts.flatMap(({ issuer, name, secret }) => [issuer, name, secret]);

function link(account, more = {}) {
  const { kind, issuer, name, secret, algorithm, digits } = account;
  const query = new URLSearchParams({ secret, issuer, algorithm, digits, ...steps(account), ...more });
  return `otpauth://${kind}/${encodeURIComponent(issuer)}:${encodeURIComponent(name)}?${query}`;
}

function save(id, fileName, data, about, more = {}) {
  const made_by = "NOT written by the app: testdata/make-authenticators.js, from the format's description";
  saveCase(id, { [fileName]: data }, { made_by, about, passphrase: PASSPHRASE, values: valuesOf(ACCOUNTS), ...more });
}

const MAIN = { suites: ["conformance", "shells"] };
const CONFORMS = { suites: ["conformance"] };
const PLAIN = { ...CONFORMS, passphrase: "" };
const savePlain = (format, fileName, content, more = {}) =>
  save(`${format}/not-encrypted`, fileName, JSON.stringify(content, null, 2), "Not encrypted.", { ...PLAIN, ...more });

const services = ACCOUNTS.map((account, position) => ({
  name: account.issuer,
  secret: account.secret,
  updatedAt: 1_700_000_000_000,
  otp: {
    link: link({ ...account, secret: "[hidden]" }),
    account: account.name,
    issuer: account.issuer,
    digits: account.digits,
    ...steps(account),
    algorithm: account.algorithm,
    tokenType: account.kind.toUpperCase(),
    source: "Link",
  },
  order: { position },
  icon: { selected: "Label" },
}));
const twoFas = {
  services,
  groups: [],
  updatedAt: 1,
  schemaVersion: 4,
  appVersionCode: 5_000_012,
  appOrigin: "android",
};
const grouped = {
  ...twoFas,
  services: services.with(0, { ...services[0], groupId: "g1" }),
  groups: [{ id: "g1", name: "Work", isExpanded: true }],
};
save("2fas/schema-4", "backup.2fas", write.twoFas(twoFas, PASSPHRASE), "Four kinds of account.", MAIN);
save("2fas/with-a-group", "backup.2fas", write.twoFas(grouped, PASSPHRASE), "A group's name is in the clear.");
savePlain("2fas", "backup.2fas", grouped);

const andOtp = [...ACCOUNTS, MOTP].map((account) => ({
  secret: account.secret,
  issuer: account.issuer,
  label: account.name,
  digits: account.digits,
  type: account.kind.toUpperCase(),
  algorithm: account.algorithm,
  thumbnail: "Default",
  last_used: 1_600_000_000_000,
  used_frequency: 2,
  ...steps(account),
  tags: account === MAIL ? ["Work", "Daily"] : [],
}));
const withMotp = { values: valuesOf([...ACCOUNTS, MOTP]) };
const andOtpName = "otp_accounts_2021-03-04.json.aes";
save("andotp/pbkdf2", andOtpName, write.andOtp(andOtp, PASSPHRASE), "The later layout.", { ...MAIN, ...withMotp });
save("andotp/old-sha256", andOtpName, write.oldAndOtp(andOtp, PASSPHRASE), "The old layout: all random.", CONFORMS);
savePlain("andotp", "otp_accounts.json", andOtp, withMotp);

const stratum = {
  Authenticators: [...ACCOUNTS, MOTP].map((account) => ({
    Type: { hotp: 1, totp: 2, motp: 3, steam: 4 }[account.kind],
    Icon: "default",
    Issuer: account.issuer,
    Username: account.name,
    Secret: account.secret,
    Pin: account === MOTP ? "5424" : null,
    Algorithm: account.algorithm === "SHA256" ? 1 : 0,
    Digits: account.digits,
    Period: account.period,
    Counter: account.counter ?? 0,
    CopyCount: 3,
    Ranking: 0,
  })),
  Categories: [{ Id: "a1b2", Name: "Work", Ranking: 0 }],
  AuthenticatorCategories: [{ CategoryId: "a1b2", AuthenticatorSecret: MAIL.secret, Ranking: 0 }],
  CustomIcons: [],
};
const withPin = { values: [...withMotp.values, "5424"] };
save("stratum/argon2id", "a.stratum", await write.stratum(stratum, PASSPHRASE), "Version 2.", { ...MAIN, ...withPin });
save("stratum/older", "a.authpro", write.olderStratum(stratum, PASSPHRASE), "No authentication.", CONFORMS);
savePlain("stratum", "a.stratum", stratum, withPin);

const tokens = ACCOUNTS.map((account) => ({
  secret: account.secret,
  algo: account.algorithm,
  digits: account.digits,
  issuerExt: account.issuer,
  label: account.name,
  ...steps(account),
  type: account.counter ? "HOTP" : "TOTP",
}));
const saveFreeOtp = (name, data, about, more) => save(`freeotp/${name}`, "externalBackup.xml", data, about, more);
saveFreeOtp("android-14", write.freeOtp(tokens, PASSPHRASE), "PBKDF2 with SHA-512.", MAIN);
saveFreeOtp("android-6", write.freeOtp(tokens, PASSPHRASE, { isAndroid6: true }), "SHA-1, and a shorter header.");
saveFreeOtp(
  "one-token-lost",
  write.freeOtp(tokens.with(1, { ...tokens[1], isLost: true }), PASSPHRASE),
  "One token is under another key.",
  {
    refused: "damaged",
    values: valuesOf([MAIL, DOOR, GAMES]),
    never: [BANK.secret],
  },
);

const display = (account) => ({
  trashed: account === GAMES,
  tags: ["Daily"],
  note: account === MAIL ? "spare key" : "",
});
const enteLinks = ACCOUNTS.map((account) => `${link(account, { codeDisplay: JSON.stringify(display(account)) })}\n`);
const withNote = { ...MAIN, values: [...valuesOf(ACCOUNTS), "spare key"] };
save(
  "ente/low-cost",
  "ente-auth-codes.txt",
  await write.ente(enteLinks.join(""), PASSPHRASE),
  "With a code in the trash.",
  withNote,
);

const proton = {
  version: 1,
  entries: [MAIL, BANK, GAMES].map((account, at) => ({
    id: `7f3c9e2a-5b1d-4c8e-9a6f-00000000000${at}`,
    content: {
      uri: account === GAMES ? `steam://${account.secret}` : link(account),
      entry_type: account === GAMES ? "Steam" : "Totp",
      name: account.name,
    },
    note: account === MAIL ? "spare key" : null,
  })),
};
const inProton = { values: [...valuesOf([MAIL, BANK]), GAMES.secret, "spare key"] };
save("protonauth/encrypted", "export.json", await write.proton(proton, PASSPHRASE), "With a note.", {
  ...MAIN,
  ...inProton,
});
savePlain("protonauth", "export.json", proton, inProton);

const entries = ACCOUNTS.map((account, at) => ({
  type: account.kind,
  uuid: `1d2c3b4a-5b1d-4c8e-9a6f-00000000000${at}`,
  name: account.name,
  issuer: account.issuer,
  icon: null,
  info: { secret: account.secret, algo: account.algorithm, digits: account.digits, ...steps(account) },
}));
savePlain("aegis", "aegis-export.json", {
  version: 1,
  header: { slots: null, params: null },
  db: { version: 2, entries },
});

const list = `# my codes\n\n${ACCOUNTS.map((account) => link(account)).join("\n")}\n`;
save("otpauth/list", "codes.txt", list, "One link a line, after a comment.", { ...PLAIN, ...MAIN });
const transfers = `${write.transferLink([MAIL, BANK], 0, 2)}\n${write.transferLink([DOOR], 1, 2)}\n`;
save("otpauth/transfer-links", "scanned.txt", transfers, "An export of two links.", {
  ...PLAIN,
  values: valuesOf([MAIL, BANK, DOOR]),
});
