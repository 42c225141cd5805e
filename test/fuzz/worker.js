// Runs the cases of one target. A target returns a function that runs a case, and that returns something unless its input was refused.

import assert from "node:assert/strict";
import { inspect } from "node:util";
import { getHeapStatistics } from "node:v8";
import { parentPort, workerData } from "node:worker_threads";
import { Dice } from "./dice.js";

/** What one case may allocate beside the heap. The engine's limit on reassembly is the most that is in order. */
const MOST_BUFFER_BYTES = 600 * 2 ** 20;

const { module, target, first, cases, seconds, current } = workerData;
const runCase = await (await import(`./targets/${module}.js`))[target]();

const shared = () =>
  [Object, Array, Function, Map].flatMap(({ prototype }) => Reflect.ownKeys(prototype)).length;
const sharedAtFirst = shared();
const tally = { cases: 0, slowestMs: 0 };
const seen = new Set();
let input;

function fail(error) {
  const kind = String(error?.stack ?? error)
    .split("\n")
    .filter((line, index) => index === 0 || /^\s+at /.test(line))
    .slice(0, 2)
    .join()
    .replace(/\d+/g, "");
  if (seen.has(kind)) return;
  seen.add(kind);
  const shown = inspect(input, {
    depth: 8,
    maxStringLength: 3000,
    maxArrayLength: module === "network" ? 0 : 200,
    compact: 10,
  });
  parentPort.postMessage({
    fault: {
      number: Atomics.load(current, 0),
      error: inspect(error).slice(0, 1500),
      input: shown.slice(0, 4000),
    },
  });
}

process.on("uncaughtException", fail).on("unhandledRejection", fail);

/** Processor time, so that a busy machine does not shorten a run. */
function now() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

for (const end = now() + 1000 * seconds; tally.cases < cases && now() < end; tally.cases++) {
  const number = first + tally.cases;
  Atomics.store(current, 0, number);
  const [buffers, start] = [getHeapStatistics().external_memory, now()];
  try {
    const result = await runCase(new Dice(number), (given) => (input = given));
    if (module === "network") tally.damagedDatagrams = (tally.damagedDatagrams ?? 0) + result;
    else if (result !== undefined) tally.accepted = (tally.accepted ?? 0) + 1;
    tally.slowestMs = Math.max(tally.slowestMs, Math.round(now() - start));
    assert.ok(getHeapStatistics().external_memory - buffers < MOST_BUFFER_BYTES, "a huge allocation");
  } catch (error) {
    fail(error);
  }
}
if (shared() !== sharedAtFirst) fail(new Error("one of the cases up to this one polluted a prototype"));
parentPort.postMessage({ tally });
