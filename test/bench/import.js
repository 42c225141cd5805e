// How long a program that only imports an entry takes, as a multiple of `node -e 0`. Usage: import.js [rounds]

import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { makeProject } from "../support/load.js";
import { median, printTable } from "./timing.js";

const ROUNDS = Number(process.argv[2] ?? 101);
const ENTRIES = ["cdr", "dds", "dds/testing", "dds/sync", "ros2"];

// Printing through a stream would load more than the program does.
const REPORT = `process.on("exit", () => process.getBuiltinModule("node:fs").writeSync(1, JSON.stringify(process.cpuUsage())));`;

const programs = {
  "empty.mjs": "",
  ...Object.fromEntries(ENTRIES.map((entry) => [`${entry}.mjs`, `import "idl2ts/${entry}";`])),
  "ros2.cjs": 'require("idl2ts/ros2");',
};
const cwd = makeProject(
  Object.fromEntries(Object.entries(programs).map(([file, text]) => [file, text + REPORT])),
);
const contestants = [
  { name: "node -e 0", args: ["-e", REPORT] },
  ...Object.entries(programs).map(([file, text]) => ({ name: text || "an empty ES module", args: [file] })),
].map((contestant) => ({ ...contestant, runs: [] }));

// Rounds take turns, so that a busy spell hits all alike.
for (let round = 0; round < ROUNDS; round++) {
  for (const { args, runs } of contestants) {
    const start = performance.now();
    const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd, encoding: "utf8" });
    const elapsed = performance.now() - start;
    if (status !== 0) throw new Error(stderr);
    const { user, system } = JSON.parse(stdout);
    runs.push({ elapsed, processor: (user + system) / 1000 });
  }
}
fs.rmSync(cwd, { recursive: true });

const figures = (runs, kind) => {
  const [own, bare] = [runs, contestants[0].runs].map((all) => median(all.map((run) => run[kind])));
  return [own.toFixed(1), `${(own / bare).toFixed(2)}x`];
};
printTable([
  [`median of ${ROUNDS}`, "elapsed ms", "ratio", "processor ms", "ratio"],
  ...contestants.map(({ name, runs }) => [name, ...figures(runs, "elapsed"), ...figures(runs, "processor")]),
]);
