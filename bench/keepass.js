// KeePass databases, beside KeePassXC and kdbxweb.
import path from "node:path";
import kdbxweb from "kdbxweb";
import { NATIVE, findProgram, must, scratch, scratchFile } from "../test/support/project.js";
import { driftedApart } from "../test/support/saves.js";
import { PASSPHRASE } from "./inputs.js";
import { enterToRows, interleave, ms, onPage, peerTab, report, timed } from "./rig.js";

function keepassxc(...args) {
  const env = { ...process.env, QT_QPA_PLATFORM: "offscreen", HOME: scratch() };
  return must([findProgram("RESCATE_KEEPASSXC", ["keepassxc-cli"], "keepassxc")], args, {
    input: `${PASSPHRASE}\n${PASSPHRASE}\n`,
    env,
  });
}

function slowDatabase() {
  const file = path.join(scratch(), "slow.kdbx");
  keepassxc("db-create", "--set-password", "--decryption-time", "1000", file);
  keepassxc("add", file, "One");
  return file;
}

/** Its KDF is next to nothing, so that reading is what counts. */
async function largeDatabase() {
  const { Consts, Credentials, Int64, Kdbx, ProtectedValue, VarDictionary } = kdbxweb;
  const db = Kdbx.create(new Credentials(ProtectedValue.fromString(PASSPHRASE)), "Large");
  db.setKdf(Consts.KdfId.Aes);
  db.header.kdfParameters.set("R", VarDictionary.ValueType.UInt64, Int64.from(1000));
  for (let i = 0; i < 10_000; i++) {
    const { fields } = db.createEntry(db.getDefaultGroup());
    fields
      .set("Title", `Site ${i}`)
      .set("UserName", `user${i}@example.com`)
      .set("URL", `https://site${i}.example.com/`);
    fields.set("Password", ProtectedValue.fromString(crypto.randomUUID()));
  }
  return scratchFile("large.kdbx", Buffer.from(await db.save()));
}

let slow, large;

export const keepass = {
  async commands() {
    [slow, large] = [slowDatabase(), await largeDatabase()];
  },
  async page(rig) {
    const unlock = (file) => () =>
      onPage(rig, {}, (tab) => enterToRows(tab, { paths: [file], passphrase: PASSPHRASE }));
    const rounds = Number(must(NATIVE, ["inspect", slow]).match(/AES-KDF \(\D*(\d+)/)[1]);
    const bare = async () => {
      const peer = await peerTab(rig);
      return peer.time("bareAesKdf", rounds).finally(() => peer.page.close());
    };
    const aes = await interleave(5, { ours: unlock(slow), bare, app: () => timed(() => keepassxc("ls", slow)) });
    for (const [name, time, most] of [
      ["bare WebCrypto in two workers", aes.bare, rig.name === "chromium" ? 1.1 : undefined],
      ["keepassxc-cli", aes.app],
    ]) {
      report("Enter to entries, AES-KDF", rig.name, ms(aes.ours), `${name} ${ms(time)}`, aes.ours / time, { most });
    }

    const theirs = async () => {
      const peer = await peerTab(rig);
      await (await peer.page.$("input")).uploadFile(large);
      return peer.time("kdbxweb", PASSPHRASE).finally(() => peer.page.close());
    };
    const reading = await interleave(7, { ours: unlock(large), theirs });
    report(
      "Enter to entries, KDBX of 10,000",
      rig.name,
      ms(reading.ours),
      `kdbxweb ${ms(reading.theirs)}`,
      reading.ours / reading.theirs,
      { most: rig.name === "webkit" ? 0.7 : 0.35 },
    );
  },
};

/** A merge should take ten times as long for ten times the entries. */
export const merge = {
  async commands() {
    const merging = async (entries) => {
      const { saves } = await driftedApart(7919, 3, { entries, steps: entries / 10 });
      const args = ["list", "--merge", "--passphrase-file", "-", ...saves.map(({ paths }) => paths[0])];
      return () => timed(() => must(NATIVE, args, { input: saves[0].passphrase }));
    };
    const { few, many } = await interleave(5, { few: await merging(2000), many: await merging(20_000) });
    report("Merging three saves of 20,000 entries", "native", ms(many), `2,000 entries ${ms(few)}`, many / few, {
      most: 12,
    });
  },
};
