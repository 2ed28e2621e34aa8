// Shares the lanes of one Argon2 among a team of helpers. A page from file:// has no shared memory, so each
// keeps a whole copy of the work area. Lanes meet only between slices, and there they swap what they have filled.

const LARGEST_TEAM = 4; // beyond that, copying costs more than it saves
const SMALLEST_AREA = 4 << 20;
const BUDGET = 1 << 30; // for all the copies; docs/limits.md states it

/**
 * @typedef {import("./kdf-kernel.js").Cost} Cost
 * @typedef {import("./kdf-kernel.js").Answer} Answer
 * @typedef {(job: import("./kdf-kernel.js").Job) => Promise<Answer>} Member
 */

/**
 * How many helpers are worth their memory.
 * @type {(size: number, lanes: number, cores: number) => number}
 */
export function teamSize(size, lanes, cores) {
  // Browsers count hyperthreads, and WebKit never says fewer than 4. A member with no core of its own only adds copying.
  const sureCores = Math.min(cores, Math.max(2, cores >> 1));
  const most = Math.min(LARGEST_TEAM, sureCores, lanes, Math.floor(BUDGET / size));
  if (most < 2 || size < SMALLEST_AREA) return 1;
  const lanesEach = Math.ceil(lanes / most);
  return Math.ceil(lanes / lanesEach);
}

/**
 * The bytes of one slice that the busiest member fills.
 * @type {(size: number, lanes: number, team: number) => number}
 */
export function shareSize(size, lanes, team) {
  return (Math.ceil(lanes / team) * size) / lanes / 4;
}

/**
 * Returns the XOR of the lanes' last blocks. It waits for every member, even where one fails.
 * @param {Member[]} members
 * @param {Uint8Array} input the lanes' first blocks
 * @param {Cost} cost
 * @param {import("./kdf-kernel.js").Report} report
 */
export async function fillTogether(members, input, cost, report) {
  const [team, steps] = [members.length, 4 * cost.passes];
  /** @type {Answer[]} */
  let answers = [];
  for (let step = 0; step < steps; step++) {
    const turns = members.map((ask, member) => {
      const others = answers.filter((_, other) => other !== member);
      const shares = others.flatMap((answer) => answer.shares?.pop() ?? []);
      return ask({ kind: "slice", ...cost, step, team, member, shares, input: step === 0 ? input : undefined });
    });
    const outcomes = await Promise.allSettled(turns);
    answers = outcomes.flatMap((outcome) => (outcome.status === "fulfilled" ? [outcome.value] : []));
    if (answers.length < team) {
      for (const share of answers.flatMap((answer) => answer.shares ?? [])) share.fill(0);
      await Promise.all(turns);
    }
    report(step + 1, steps);
  }
  const [last, ...rest] = answers.flatMap((answer) => answer.result ?? []);
  for (const part of rest) {
    for (let i = 0; i < last.length; i++) last[i] ^= part[i];
    part.fill(0);
  }
  return last;
}

/**
 * The buffers of a message that are moved from thread to thread, and never copied.
 * @param {{job?: {shares?: Uint8Array[]}, shares?: Uint8Array[]}} message
 */
export function sharesIn(message) {
  return ((message.job ?? message).shares ?? []).map((share) => /** @type {ArrayBuffer} */ (share.buffer));
}
