// Shares the lanes of one Argon2 among a team of helpers. A page from file:// has no shared memory, so each
// keeps a whole copy of the work area. Lanes meet only between slices, and there they swap what they have filled.

const LARGEST_TEAM = 4; // beyond that, copying costs more than it saves
const SMALLEST_AREA = 4 << 20;
const BUDGET = 1 << 30; // for all the copies; docs/limits.md states it

/**
 * @typedef {{kind: "share", step: number, member: number, bytes: Uint8Array}} Share What a member filled in one slice.
 * @typedef {{kind: "lanes", input: Uint8Array, member: number, team: number[]} & import("./kdf-kernel.js").Cost} LanesJob
 * The team is the ids of its threads, and a member is a place among them.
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

/** One helper's part in a team. Its buffers go round, since fresh memory is slow. */
export class Member {
  /** @type {Uint8Array[]} */
  #spare = [];
  /** @type {Share[]} */
  #inbox = [];
  #onArrival = () => {};

  /** @param {(to: number, share: Share) => void} send */
  constructor(send) {
    this.send = send;
  }

  /** @type {(size: number, team: number) => void} */
  reserve(size, team) {
    const fitting = this.#spare.filter((bytes) => bytes.length === size);
    this.#spare = Array.from({ length: team - 1 }, () => fitting.pop() ?? new Uint8Array(size));
  }

  /** @param {Share} share */
  receive(share) {
    this.#inbox.push(share);
    this.#onArrival();
  }

  /** Also gives up a fill that waits for a share. */
  wipe() {
    this.#onArrival = () => {};
    for (const bytes of this.#spare) bytes.fill(0);
    for (const { bytes } of this.#inbox.splice(0)) bytes.fill(0);
  }

  /**
   * Returns the XOR of the last blocks of this member's lanes.
   * @param {import("./kdf-kernel.js").Argon2Area} area
   * @param {LanesJob} job
   * @param {import("./kdf-kernel.js").Report} report
   */
  async fill(area, { member, team }, report) {
    const lanesOf = (/** @type {number} */ owner) => area.lanes.filter((lane) => lane % team.length === owner);
    const others = team.filter((_, other) => other !== member);
    const lastStep = area.steps - 1;
    for (let step = 0; step < lastStep; step++) {
      const outgoing = this.#spare.splice(0);
      for (const [nth, lane] of lanesOf(member).entries()) {
        area.fill(step, lane);
        for (const bytes of outgoing) bytes.set(area.segment(step, lane), nth * area.segmentSize);
      }
      for (const [i, bytes] of outgoing.entries()) this.send(others[i], { kind: "share", step, member, bytes });

      while (this.#spare.length < others.length) {
        const share = await this.#shareOf(step);
        this.#spare.push(share.bytes); // first, so that a wipe finds it
        for (const [nth, lane] of lanesOf(share.member).entries()) {
          area.segment(step, lane).set(share.bytes.subarray(nth * area.segmentSize, (nth + 1) * area.segmentSize));
        }
      }
      area.reportNowAndThen(step, area.steps, report);
    }
    for (const lane of lanesOf(member)) area.fill(lastStep, lane);
    return area.xorOfLastBlocks(lanesOf(member));
  }

  /**
   * A quick member's share may overtake a slow one's of the step before.
   * @param {number} step
   * @returns {Promise<Share>}
   */
  async #shareOf(step) {
    for (;;) {
      const at = this.#inbox.findIndex((share) => share.step === step);
      if (at >= 0) return this.#inbox.splice(at, 1)[0];
      await new Promise((resolve) => (this.#onArrival = () => resolve(undefined)));
    }
  }
}
