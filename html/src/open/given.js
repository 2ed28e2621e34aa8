// The encrypted files that the user has given. They are all that outlives a lock.
import { core } from "../core/client.js";
import { runTask } from "../ui/task.js";

/**
 * @typedef {"user" | "sample" | "kit"} Origin
 * @typedef {{files: NamedBlob[], origin: Origin, copies: number}} Given
 */

/** @type {Given} */
export const NOTHING_GIVEN = { files: [], origin: "user", copies: 1 };

/**
 * A file takes the place of an earlier one of its name.
 * @type {(given: Given, added: NamedBlob[]) => Given}
 */
export function withFiles(given, added) {
  const names = new Set(added.map((file) => file.name));
  const kept = given.files.filter((file) => !names.has(file.name));
  return { ...given, files: [...kept, ...added] };
}

/**
 * Another copy usually has the same name, so it gets a folder of its own.
 * @type {(given: Given, added: NamedBlob[]) => Given}
 */
export function withCopy(given, added) {
  const copies = given.copies + 1;
  const inFolder = added.map((file) => ({ ...file, name: `copy-${copies}/${file.name}` }));
  return { ...given, files: [...given.files, ...inFolder], copies };
}

/**
 * @param {Given} given
 * @returns {Promise<Found>} rejected with a Failure
 */
export async function findVaults({ files }) {
  const readable = files.filter(({ unreadable }) => !unreadable);
  const skipped = files
    .filter(({ unreadable }) => unreadable)
    .map(({ name, unreadable = "" }) => ({ code: "read-failed", args: [name, unreadable] }));
  const found = await runTask((options) => core.detect(readable, options)).catch((failure) => {
    throw skipped.length > 0 && failure.kind !== "cancelled" ? { ...skipped[0], kind: "failed" } : failure;
  });
  return { ...found, warnings: [...skipped, ...found.warnings] };
}
