// A team of helpers on one Argon2: its budget, its wiping, and a member that fails.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { serveKdf } from "../wasm/host/kdf-kernel.js";
import { KdfPool } from "../wasm/host/kdf-pool.js";
import { teamSize } from "../wasm/host/lanes.js";
import { CoreMemory } from "../wasm/host/memory.js";
import { noise } from "./support/household.js";
import { ROOT } from "./support/project.js";

const KERNEL = new WebAssembly.Module(fs.readFileSync(path.join(ROOT, "dist/parts/kdf.wasm")));
const [MIB, LANES] = [1 << 20, 4];

/** Derives with helpers in this thread, and returns the result and every buffer that they have had. */
async function derive(cores, fails = () => false) {
  const [memories, shares] = [[], []];
  const { Memory } = WebAssembly;
  const memory = new CoreMemory(new Memory({ initial: 1 }));
  memory.fill(1024, 2048 * LANES, noise(2048 * LANES));
  const spawn = () => {
    let deliver;
    const pass = (message, transfer) => {
      const moved = structuredClone(message, { transfer });
      shares.push(...((moved.job ?? moved).shares ?? []));
      return moved;
    };
    const serve = serveKdf((answer, transfer) => setImmediate(deliver, pass(answer, transfer)));
    return {
      post({ module, job }, transfer) {
        const moved = pass({ job }, transfer).job;
        if (fails(job)) moved.laneLength = 1 << 22; // more than a memory can grow to
        serve({ module, job: moved });
      },
      listen: (onMessage) => (deliver = onMessage),
      stop() {},
    };
  };
  WebAssembly.Memory = class extends Memory {
    constructor(size) {
      memories.push(super(size));
    }
  };
  try {
    await new KdfPool(KERNEL, memory, cores, spawn).argon2(
      0,
      1024,
      1024,
      2048 * LANES,
      2,
      LANES,
      1024,
      2,
      0x13,
      true,
      () => {},
    );
  } finally {
    WebAssembly.Memory = Memory;
  }
  const buffers = [...memories.map(({ buffer }) => new Uint8Array(buffer)), ...shares];
  return {
    result: memory.copy(0, 1024),
    helpers: memories.length,
    isWiped: buffers.every((bytes) => bytes.length === 0 || !bytes.some(Boolean)),
  };
}

test("a team gives one helper's result, and leaves every copy wiped", async () => {
  const { result } = await derive(1);
  for (const [cores, helpers] of [
    [2, 2],
    [8, 4],
  ])
    assert.deepEqual(await derive(cores), { result, helpers, isWiped: true });
});

test("where a member runs out of memory, the others are wiped and one helper does it all", async () => {
  const { result } = await derive(1);
  for (const step of [0, 3, 7]) {
    const got = await derive(2, (job) => job.member === 1 && job.step === step);
    assert.deepEqual(got, { result, helpers: 3, isWiped: true });
  }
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
