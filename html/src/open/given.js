// The files that the user has given. They are all that outlives a lock.
import { core } from "../core/client.js";
import { runTask } from "../ui/task.js";

/**
 * @typedef {object} Given
 * @property {NamedBlob[]} files
 * @property {number} copies the number of the last folder that was made for files whose names were taken
 * @property {boolean} hasVaults
 * @property {boolean} isSample
 * @property {NamedBlob} [kit] the one among the files that this page carries
 * @property {Given} [setAside] the user's files, while these are looked at by themselves
 */

/** @type {Given} */
export const NOTHING_GIVEN = { files: [], copies: 1, hasVaults: false, isSample: false };

/** @type {(files: NamedBlob[], others: Given) => Given} */
export function byThemselves(files, others) {
  return { ...NOTHING_GIVEN, files, setAside: ownFiles(others) };
}

/**
 * All that the user has given, which the sample is no part of.
 * @param {Given} given
 */
export function ownFiles(given) {
  return given.setAside ?? given;
}

/**
 * @param {Given} given
 * @returns {Given}
 */
export function onlyTheKit({ kit, hasVaults }) {
  return kit ? { ...NOTHING_GIVEN, files: [kit], kit, hasVaults } : NOTHING_GIVEN;
}

/**
 * @param {NamedBlob[]} files
 * @returns {Promise<Found>} rejected with a Failure
 */
export async function findVaults(files) {
  const skipped = unreadAmong(files);
  const found = await runTask((options) => core.detect(files.filter(isReadable), options)).catch((failure) => {
    throw skipped.length > 0 && failure.kind !== "cancelled" ? { ...skipped[0], kind: "failed" } : failure;
  });
  return { ...found, warnings: [...skipped, ...found.warnings] };
}

/**
 * Asks the core what new files would bring. That changes nothing.
 * @param {import("./placing.js").Placed} placed
 * @returns {Promise<Prospect>} rejected with a Failure
 */
export async function lookAt({ given, places }) {
  const added = new Set(places.map((place) => given.files[place]));
  const files = given.files.filter(isReadable);
  const readablePlaces = files.flatMap((file, place) => (added.has(file) ? [place] : []));
  const seen = await runTask((options) => core.look(files, readablePlaces, options));
  const [unread] = unreadAmong([...added]);
  return seen.refusal && unread ? { ...seen, refusal: { ...unread, kind: "failed" } } : seen;
}

/** @param {NamedBlob} file */
function isReadable({ unreadable }) {
  return !unreadable;
}

/** @type {(files: NamedBlob[]) => Note[]} */
function unreadAmong(files) {
  return files.flatMap(({ name, unreadable }) =>
    unreadable ? [{ code: "read-failed", args: [name, unreadable] }] : [],
  );
}
