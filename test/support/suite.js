// What the suite that is running includes. tools/test.sh sets these.
import { test } from "node:test";

/** Whether the exhaustive tests are wanted, as in "./build.sh test deep". */
export const IS_DEEP = Boolean(process.env.RESCATE_DEEP);

/** Declares a slow test that only the deep suite has. */
export function deepTest(title, body) {
  if (IS_DEEP) test(title, body);
}

/** The usual suite takes every third of some slow cases, and the deep suite all of them. */
export function shareOf(cases) {
  return cases.filter((_, i) => IS_DEEP || i % 3 === 0);
}

/** A folder of other projects' test vaults. They are not in the repository, so there may be none. */
export const OUTSIDE_VAULTS = process.env.RESCATE_OUTSIDE_VAULTS || undefined;

/** Declares a skipped test in the place of those that would need the outside vaults, so that it is counted. */
export function skipOutside(what) {
  test(`outside vaults: ${what}`, { skip: "RESCATE_OUTSIDE_VAULTS names no folder" });
}
