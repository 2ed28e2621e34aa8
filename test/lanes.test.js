// A team of helpers on one Argon2: its budget, its wiping, and a member that fails.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { serveKdf } from "../wasm/host/helper.js";
import { KdfPool } from "../wasm/host/kdf-pool.js";
import { teamSize } from "../wasm/host/lanes.js";
import { CoreMemory } from "../wasm/host/memory.js";
import { noise } from "./support/household.js";
import { ROOT } from "./support/project.js";

const KERNEL = new WebAssembly.Module(fs.readFileSync(path.join(ROOT, "dist/parts/kdf.wasm")));
const [MIB, LANES] = [1 << 20, 4];

/** Helpers in this thread. `meddle` sees each message to one of them, and returns its delay, or null to break the helper. */
function helpersHere(meddle) {
  const [helpers, buffers] = [new Map(), []];
  const pass = (id, message, transfer) => {
    const { job } = structuredClone({ job: message.job }, { transfer });
    const helper = helpers.get(id);
    const delay = meddle(job, id);
    if (delay === null) helper.isBroken = true;
    if (helper.isBroken) return setTimeout(() => helper.onBroken());
    buffers.push(job.bytes ?? job.input ?? new Uint8Array());
    setTimeout(() => helper.isStopped || helper.serve({ ...message, job }), delay);
  };
  const spawn = () => {
    const [id, helper] = [helpers.size + 1, {}];
    helper.serve = serveKdf((message, transfer) => {
      if (message.result) buffers.push(message.result);
      if (message.to) pass(message.to, message, transfer);
      else setTimeout((copy) => helper.onMessage(copy), 0, structuredClone(message));
    });
    helpers.set(id, helper);
    return {
      id,
      post: (message) => pass(id, message),
      listen: (onMessage, onBroken) => Object.assign(helper, { onMessage, onBroken }),
      stop: () => (helper.isStopped = true),
    };
  };
  return { spawn, helpers, buffers };
}

/** Returns the result, and how many of the helpers' memories and buffers hold anything afterwards. */
async function derive(cores, meddle = () => 0, otherSpawn = undefined) {
  const { spawn, helpers, buffers } = helpersHere(meddle);
  const [{ Memory }, memories] = [WebAssembly, []];
  const memory = new CoreMemory(new Memory({ initial: 1 }));
  const [last, first, cost] = [
    [0, 1024],
    [1024, 2048 * LANES],
    [2, LANES, 1024, 2, 0x13],
  ];
  memory.fill(...first, noise(2048 * LANES));
  WebAssembly.Memory = class extends Memory {
    constructor(size) {
      memories.push(super(size));
    }
  };
  try {
    await new KdfPool(KERNEL, memory, cores, otherSpawn ?? spawn).argon2(...last, ...first, ...cost, true, () => {});
  } finally {
    WebAssembly.Memory = Memory;
  }
  const isUsed = (bytes) => bytes.length > 0 && bytes.some(Boolean);
  return {
    result: memory.copy(...last),
    helpers: helpers.size,
    memoriesLeft: memories.map(({ buffer }) => new Uint8Array(buffer)).filter(isUsed).length,
    buffersLeft: buffers.filter(isUsed).length,
  };
}

const WIPED = { memoriesLeft: 0, buffersLeft: 0 };

test("a team gives one helper's result, and leaves every copy wiped", async () => {
  const { result } = await derive(1);
  assert.deepEqual(await derive(2), { result, helpers: 2, ...WIPED });
  assert.deepEqual(await derive(8), { result, helpers: 4, ...WIPED });
});

test("shares may overtake each other, and the job that they belong to", async () => {
  const { result } = await derive(1);
  const isSlow = (job, id) => id === 2 && (job.kind === "lanes" || (job.kind === "share" && job.member === 0));
  const got = await derive(8, (job, id) => (isSlow(job, id) ? 30 : 0));
  assert.deepEqual(got, { result, helpers: 4, ...WIPED });
});

test("where a member has no room for its copy, no member gets a secret, and one helper does it all", async () => {
  const { result } = await derive(1);
  const withSecrets = [];
  const got = await derive(2, (job, id) => {
    if (job.kind === "reserve" && id === 2) job.size = 2 ** 33;
    if (job.input) withSecrets.push(id);
    return 0;
  });
  assert.deepEqual(got, { result, helpers: 3, ...WIPED });
  assert.deepEqual(withSecrets, [3]);
});

test("where a member breaks halfway, the others are wiped and one helper does it all", async () => {
  const { result } = await derive(1);
  for (const step of [0, 3, 6]) {
    const got = await derive(2, (job, id) => (id === 2 && job.kind === "share" && job.step === step ? null : 0));
    assert.deepEqual(got, { result, helpers: 3, memoriesLeft: 1, buffersLeft: 0 }); // the broken one's
  }
});

test("where a member's own work fails halfway, it wipes itself too", async () => {
  const { result } = await derive(1);
  for (const step of [0, 3, 6]) {
    const got = await derive(2, (job, id) => {
      const fail = () => assert.fail("on purpose");
      if (id === 2 && job.kind === "share" && job.step === step) job.bytes.subarray = fail;
      return 0;
    });
    assert.deepEqual(got, { result, helpers: 3, ...WIPED });
  }
});

test("where no helper can be had, the result outlasts the wipe", async () => {
  const refuse = () => assert.fail("on purpose");
  const { result } = await derive(1);
  assert.deepEqual(await derive(2, undefined, refuse), { result, helpers: 0, ...WIPED });
});

test("a team keeps within 1 GiB, and has no member that saves no time", () => {
  const sizes = [
    [64 * MIB, 1, 8],
    [64 * MIB, 4, 6],
    [64 * MIB, 4, 4],
    [64 * MIB, 16, 16],
    [300 * MIB, 3, 8],
    [512 * MIB, 4, 8],
    [513 * MIB, 4, 8],
    [MIB, 4, 8],
  ];
  assert.deepEqual(
    sizes.map((each) => teamSize(...each)),
    [1, 2, 2, 4, 3, 2, 1, 1],
  );
});
