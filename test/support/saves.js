// Saves of one KeePass database that have drifted apart.
import fs from "node:fs";
import path from "node:path";
import kdbxweb from "kdbxweb";
import { database, keePassXC } from "./keepass.js";
import { scratch, scratchFile, waitFor } from "./project.js";

/** A database keeps whole seconds, so an edit that must count as later waits for the next one. */
export function nextSecond() {
  const next = 1000 * (Math.floor(Date.now() / 1000) + 1);
  return waitFor(() => Date.now() >= next, "the next second");
}

/** Three saves that KeePassXC has edited, on a laptop, a phone and a desk. */
export async function editedByKeePassXC() {
  const base = await database({
    Bank: { UserName: "wren", Password: "first-password" },
    Mail: { UserName: "wren@example.com", Password: "mail-password" },
    Forum: { Password: "forum-password" },
  });
  const dir = scratch();
  const names = ["Passwords.kdbx", "Passwords (conflicted copy).kdbx", "Passwords.sync-conflict-20240102-ABCDEFG.kdbx"];
  const [laptop, phone, desk] = names.map((name) => {
    fs.copyFileSync(base.paths[0], path.join(dir, name));
    return { ...base, paths: [path.join(dir, name)] };
  });
  await nextSecond();
  keePassXC("edit", laptop, "Bank", "--username", "wren-laptop", "--generate");
  keePassXC("attachment-import", laptop, "Bank", "card.txt", scratchFile("card.txt", "4111"));
  keePassXC("add", laptop, "Shop", "--username", "buyer");
  keePassXC("rm", desk, "Forum");
  await nextSecond();
  keePassXC("edit", phone, "Bank", "--username", "wren-phone");
  keePassXC("add", phone, "Library");
  return { dir, paths: [laptop, phone, desk].map(({ paths }) => paths[0]), passphrase: base.passphrase };
}

/** Saves after a seeded sequence of edits, moves and deletions, each at a time of its own. */
export async function driftedApart(seed, saves, { steps = 40, entries = 12 } = {}) {
  const { Credentials, Kdbx, ProtectedValue } = kdbxweb;
  const random = (below) => (seed = (seed * 48271) % 0x7fffffff) % below;
  const pick = (list) => list[random(list.length)];
  let clock = Date.UTC(2024, 0, 1);
  const stamp = ({ times }, ...names) => {
    clock += 60_000;
    for (const name of names) times[name] = new Date(clock);
  };
  const created = (object) => (stamp(object, "creationTime", "lastModTime", "locationChanged"), object);
  const addEntry = (db, group) => {
    const { fields } = created(db.createEntry(group));
    fields.set("Title", `Site ${clock}`).set("Password", ProtectedValue.fromString(`first ${clock}`));
  };
  const load = ({ paths, passphrase }) =>
    Kdbx.load(
      Uint8Array.from(fs.readFileSync(paths[0])).buffer,
      new Credentials(ProtectedValue.fromString(passphrase)),
    );
  const save = async (db, name) => ({ paths: [scratchFile(name, Buffer.from(await db.save()))], passphrase: "p" });

  const base = await load(await database({}));
  const folders = ["Home", "Work", "Old"].map((name) => created(base.createGroup(base.getDefaultGroup(), name)));
  for (let i = 0; i < entries; i++) addEntry(base, pick(folders));
  const first = await save(base, "base.kdbx");
  const devices = await Promise.all(Array.from({ length: saves }, () => load(first)));

  const purged = new Set();
  const inUse = (db) => db.getDefaultGroup().groups.filter(({ uuid }) => !uuid.equals(db.meta.recycleBinUuid));
  const move = (db, entry, group) => (db.move(entry, group), stamp(entry, "locationChanged"));
  const edit = (db, entry) => {
    entry.pushHistory();
    stamp(entry, "lastModTime");
    entry.fields.set(pick(["Password", "UserName", "Notes", "Title"]), `edit ${clock}`);
  };
  const actions = [
    edit,
    edit,
    edit,
    (db, entry) => move(db, entry, pick(inUse(db))),
    (db, entry) => move(db, entry, db.getGroup(db.meta.recycleBinUuid)),
    (db) => addEntry(db, pick(inUse(db))),
    (db) => created(db.createGroup(db.getDefaultGroup(), `Group ${clock}`)),
    (db) => {
      const group = pick(inUse(db));
      stamp(group, "lastModTime");
      group.name = `Renamed ${clock}`;
    },
    (db, entry) => {
      db.move(entry, undefined);
      db.deletedObjects.at(-1).deletionTime = new Date((clock += 60_000));
      purged.add(entry.uuid.id);
    },
  ];
  for (let step = 0; step < steps; step++) {
    const db = pick(devices);
    pick(actions)(db, pick([...db.getDefaultGroup().allEntries()]));
  }
  return { saves: await Promise.all(devices.map((db, i) => save(db, `save-${i}.kdbx`))), purged };
}
