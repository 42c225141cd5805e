// The native reference: the C++ that Debian's fastddsgen makes of the same IDL, on Debian's Fast-CDR.

import { execFileSync, spawn } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { ROOT } from "../support/load.js";

const BUILT = path.join(ROOT, "build/fast-cdr");
const SOURCE = path.join(import.meta.dirname, "fast-cdr.cpp");
const FILES = ["geometry", "sensors"];

const run = (program, ...args) =>
  execFileSync(program, args, { cwd: BUILT, encoding: "utf8", stdio: "pipe" });

/** One process serves every round, since starting one slows this one for a while. Named pipes let us wait for it. */
function contestant(typeName, samples) {
  const file = path.join(BUILT, "samples");
  fs.writeFileSync(
    file,
    Buffer.concat(samples.flatMap((bytes) => [new Uint8Array(Uint32Array.of(bytes.length).buffer), bytes])),
  );
  const pipes = ["requests", "replies"].map((name) => path.join(BUILT, name));
  for (const pipe of pipes) fs.rmSync(pipe, { force: true });
  run("mkfifo", ...pipes);
  spawn("./race", [typeName, file, ...pipes], { cwd: BUILT, stdio: "inherit" }).unref();
  const [requests, replies] = [fs.openSync(pipes[0], "w"), fs.openSync(pipes[1], "r")];
  const reply = Buffer.alloc(64);
  const timed = (operation) => ({
    loop(count) {
      fs.writeSync(requests, `${operation} ${count}\n`);
      const size = fs.readSync(replies, reply);
      if (size === 0) throw new Error("The Fast-CDR program has stopped.");
      return Number(reply.toString("latin1", 0, size));
    },
  });
  return { name: "Fast-CDR", encode: timed("encode"), decode: timed("decode") };
}

/** Returns the way to make a contestant, or undefined where the packages are not installed. */
export function buildFastCdr() {
  const idl = FILES.map((name) => path.join(ROOT, `idl-samples/${name}.idl`));
  const builtAt = fs.statSync(path.join(BUILT, "race"), { throwIfNoEntry: false })?.mtimeMs;
  if ([SOURCE, ...idl].every((file) => fs.statSync(file).mtimeMs < builtAt)) return contestant;
  fs.mkdirSync(BUILT, { recursive: true });
  try {
    // This version knows neither annotation, nor a name that starts with `::`.
    for (const file of idl)
      fs.writeFileSync(
        path.join(BUILT, path.basename(file)),
        fs.readFileSync(file, "utf8").replace(/@(unit|default)\(.*?\)|(?<=\s)::/g, ""),
      );
    run("fastddsgen", "-replace", "-cs", ...FILES.map((name) => `${name}.idl`));
    run(
      "g++",
      "-O2",
      "-flto",
      "-I.",
      SOURCE,
      ...FILES.map((name) => `${name}.cxx`),
      "-lfastcdr",
      "-o",
      "race",
    );
    return contestant;
  } catch (error) {
    console.error(`Fast-CDR is left out. It needs g++, fastddsgen and libfastcdr-dev: ${error.message}`);
    return undefined;
  }
}
