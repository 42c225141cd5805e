// Projects in which the package is installed, with the tools of install-tools.js.

import { execFile } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { inject } from "vitest";
import { writeFiles } from "../support/load.js";

export const { folder: TOOLS, tarball: TARBALL } = inject("tools");

/** What each part of programs/tour.js prints. */
export const TOUR = {
  udp: "Zürich 7, Zürich 2100000",
  blocking: "Zürich 7, Zürich 2100000",
  loans: "9 false 0",
  ros: "3 hello",
  testing: "Zürich 35000",
  sharedMemory: "9 true 0",
  unix: "Zürich 7, Zürich 2100000",
  blockingUnix: "Zürich 7, Zürich 2100000",
};

export const ALL_PARTS = Object.keys(TOUR);

/** Those that need no koffi. */
export const PORTABLE_PARTS = ALL_PARTS.slice(0, ALL_PARTS.indexOf("sharedMemory"));

export const linesOf = (parts) => parts.map((part) => `${part}: ${TOUR[part]}\n`).join("");

/** Runs a tool or a program, and returns what it printed. Rejects with all of that unless it succeeds. */
export function runIn(cwd, program, ...args) {
  const env = {
    ...process.env,
    PATH: `${TOOLS}/node_modules/.bin${path.delimiter}${process.env.PATH}`,
    // Test files that run at once must not hear each other.
    DOMAIN: String(140 + Number(process.env.VITEST_POOL_ID)),
    NO_COLOR: "1",
    DENO_NO_UPDATE_CHECK: "1",
    DO_NOT_TRACK: "1",
  };
  return new Promise((resolve, reject) => {
    execFile(program, args, { cwd, env, timeout: 110_000 }, (error, stdout, stderr) =>
      error ? reject(new Error(`${error.message}\n${stdout}`)) : resolve({ stdout, stderr }),
    );
  });
}

/** A copy of `programs`, with its generated code. It goes with the tools. */
export function installed(files = {}) {
  const folder = fs.mkdtempSync(path.join(TOOLS, "project-"));
  fs.cpSync(path.join(TOOLS, "programs"), folder, { recursive: true });
  writeFiles(folder, { "package.json": '{ "type": "module" }', ...files });
  return {
    folder,
    at: (file) => path.join(folder, file),
    run: async (...command) => (await runIn(folder, ...command)).stdout,
    /** Puts JavaScript beside the generated TypeScript. */
    transpile: () => runIn(folder, "esbuild", "gen/**/*.ts", "--outdir=gen"),
  };
}
