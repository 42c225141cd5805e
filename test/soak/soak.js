// Two participants stay, under loss, while others join, leave and are killed.
// Usage: npm run soak [-- <minutes>]

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { compile } from "idl2ts";
import { printTable } from "../bench/timing.js";
import { makeProject, transpiled } from "../support/load.js";
import { IDL, join, LEASE_MS } from "./member.js";

if (process.env.IDL2TS_TEST_NAMESPACE !== "1")
  throw new Error("This runs only in a network namespace: use npm run soak.");

const MINUTES = Number(process.argv[2] ?? 15);
const LOSS_PERCENT = 5;
const VISITORS_AT_ONCE = 3;
const MOST_GROWTH_MIB = 8;

execFileSync("nft", ["-f", "-"], {
  input: `table ip soak { chain in { type filter hook input priority 0; meta l4proto udp numgen random mod 100 < ${LOSS_PERCENT} drop; }; }`,
});
const types = makeProject(transpiled((await compile({ files: { "a.idl": IDL }, format: false })).files));
const faults = [];
const residents = [
  await join(types, 0, (fault) => faults.push(fault)),
  await join(types, 1, (fault) => faults.push(fault)),
];
await Promise.all(residents.map(({ writer }) => writer.waitForReaders({ count: 2, timeout: 60_000 })));
const [host] = residents;
const tally = { left: 0, killed: 0, acknowledgedToVisitors: 0, betweenResidents: 0 };
let lastId = 1;

async function visit() {
  const id = ++lastId;
  const settings = { types, id, host: host.participant.guid.slice(0, 24), stay: 1000 + 4000 * Math.random() };
  const child = spawn(
    process.execPath,
    [path.join(import.meta.dirname, "visitor.js"), JSON.stringify(settings)],
    { stdio: ["ignore", "pipe", "inherit"] },
  );
  const killer = id % 3 === 0 ? setTimeout(() => child.kill("SIGKILL"), 300 + settings.stay) : undefined;
  let output = "0\n";
  child.stdout.on("data", (text) => (output += text));
  const [status, signal] = await once(child, "close");
  clearTimeout(killer);
  tally[signal ? "killed" : "left"]++;
  const acknowledged = Number(output.trim().split("\n").at(-1));
  const [first, last] = host.received.get(id) ?? [0, -1];
  tally.acknowledgedToVisitors += acknowledged;
  if (status) faults.push(`visitor ${id} ended with ${status}`);
  if (first > 0 || last + 1 < acknowledged)
    faults.push(`${acknowledged} of ${id} were acknowledged, but ${first} to ${last} came`);
}

/** Runs for a while, and then until all is delivered and the killed are forgotten. */
async function busy(duration) {
  const end = Date.now() + duration;
  const repeat = async (step) => {
    while (Date.now() < end) await step();
  };
  await Promise.all([
    ...residents.map(({ write }) => repeat(() => write(25))),
    ...Array.from({ length: VISITORS_AT_ONCE }, () => repeat(visit)),
  ]);
  await sleep(LEASE_MS + 1000);
  tally.betweenResidents = 0;
  for (const [id, { writer, write }] of residents.entries()) {
    await writer.waitForAcknowledgments({ timeout: 60_000 });
    const [written, [first, last]] = [await write(0), residents[1 - id].received.get(id)];
    if (first > 0 || last + 1 !== written)
      faults.push(`resident ${id} wrote ${written}, but ${first} to ${last} came`);
    tally.betweenResidents += written;
  }
}

async function measure() {
  for (let pass = 0; pass < 3; pass++) await sleep(100).then(globalThis.gc);
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return {
    "live MiB": Number(((heapUsed + arrayBuffers) / 2 ** 20).toFixed(1)),
    descriptors: fs.readdirSync("/proc/self/fd").length,
    handles: process.getActiveResourcesInfo().length,
    "known participants": host.participant.getDiscoveredParticipants().length,
  };
}

const rows = [];
for (let fifth = 1; fifth <= 5; fifth++) {
  await busy((MINUTES * 60_000) / 5);
  rows.push(await measure());
}
printTable([
  ["fifth", ...Object.keys(rows[0])],
  ...rows.map((row, index) => [index + 1, ...Object.values(row)]),
]);
for (const [name, value] of Object.entries(rows.at(-1))) {
  if (value > rows[0][name] + (name === "live MiB" ? MOST_GROWTH_MIB : 0)) faults.push(`${name} grew`);
}
console.log({ ...tally, retransmissions: host.participant.getCounters().retransmissions, faults });
await Promise.all(residents.map(({ participant }) => participant.close()));
fs.rmSync(types, { recursive: true });
process.exitCode = faults.length > 0 ? 1 : 0;
