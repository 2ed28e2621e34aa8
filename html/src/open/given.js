// The files that the user has given. They are all that outlives a lock.
import { core } from "../core/client.js";
import { runTask } from "../ui/task.js";

/**
 * @typedef {object} Given
 * @property {NamedBlob[]} files
 * @property {number} copies the number of the last folder that was made for files whose names were taken
 * @property {boolean} hasVaults
 * @property {Set<string>} wholeVaults the names of the files that are a vault with no companion
 * @property {boolean} isSample
 * @property {boolean} [arePictures] they are pictures of QR codes, which make one vault
 * @property {NamedBlob} [kit] the one among the files that this page carries
 * @property {Given} [setAside] the user's files, while these are looked at by themselves
 */

/** @type {Given} */
export const NOTHING_GIVEN = { files: [], copies: 1, hasVaults: false, wholeVaults: new Set(), isSample: false };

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

/** @type {(given: Given, found: Found) => Given} */
export function withVaults(given, { vaults }) {
  const whole = vaults.filter(({ files, problem }) => files === 1 && problem?.kind !== "incomplete");
  const arePictures = vaults.some(({ isPictures }) => isPictures);
  return { ...given, hasVaults: true, arePictures, wholeVaults: new Set(whole.map(({ source }) => source)) };
}

/**
 * @param {NamedBlob[]} files
 * @returns {Promise<Found>} rejected with a Failure
 */
export async function findVaults(files) {
  const skipped = unreadAmong(files);
  const found = await runTask((options) => core.detect(files.filter(isReadable), options)).catch((failure) => {
    throw skipped.length > 0 && failure.kind !== "cancelled" ? failedToRead(skipped[0], failure) : failure;
  });
  return { ...found, warnings: [...skipped, ...found.warnings] };
}

/**
 * Asks the core what new files would bring. That changes nothing.
 * @param {import("./placing.js").Placed} placed
 * @param {boolean} isKeyFileWanted
 * @returns {Promise<Prospect>} rejected with a Failure
 */
export async function lookAt({ given, added }, isKeyFileWanted) {
  const isAdded = new Set(added);
  const files = given.files.filter(isReadable);
  const places = files.flatMap((file, place) => (isAdded.has(file) ? [place] : []));
  const seen = await runTask((options) => core.look(files, { places, isKeyFileWanted }, options));
  const [unread] = unreadAmong(added);
  return seen.refusal && unread ? { ...seen, refusal: failedToRead(unread, seen.refusal) } : seen;
}

/**
 * The vault may be in the part that could not be read, so that is said first.
 * @type {(unread: Note, noVault: Failure) => Failure}
 */
function failedToRead(unread, { alsoFound }) {
  return { ...unread, kind: "failed", alsoFound };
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
