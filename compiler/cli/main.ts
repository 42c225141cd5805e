#!/usr/bin/env node
import module from "node:module";
import { CommanderError } from "commander";
import { UsageError } from "../options.js";
import { type Arguments, parseArguments } from "./arguments.js";
import { build } from "./build.js";
import { settle } from "./config-file.js";
import { type Probes, recordingHost } from "./probes.js";
import { RunDisplay } from "./terminal.js";

const SUCCESS = 0;
const FAILURE = 1;
const WRONG_USAGE = 2;

/** Prints an error that is no diagnostic, and returns the exit status for it. */
function explain(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? SUCCESS : WRONG_USAGE;
  const isOurs = !(error instanceof UsageError) && !(error instanceof Error && "syscall" in error);
  const message = error instanceof Error ? error.message : String(error);
  console.error(isOurs ? `idl2ts: internal error, please report it: ${message}` : `idl2ts: ${message}`);
  if (isOurs && process.env.NODE_DEBUG?.includes("idl2ts")) console.error(error);
  return error instanceof UsageError ? WRONG_USAGE : FAILURE;
}

async function runOnce({
  config,
  configFile,
  check,
  diagnostics,
}: Arguments): Promise<{ status: number; probes: Probes[] }> {
  const cwd = process.cwd();
  const configHost = recordingHost();
  const display = new RunDisplay(diagnostics);
  try {
    const settings = await settle(config, configFile, cwd, configHost);
    const result = await build(settings, { cwd, check, onProgress: (text) => display.progress(text) });
    display.finish(result);
    return { status: result.ok ? SUCCESS : FAILURE, probes: [configHost.probes, result.sources] };
  } catch (error) {
    return { status: explain(error), probes: [configHost.probes] };
  }
}

async function main(): Promise<number> {
  const args = parseArguments(process.argv.slice(2));
  if (args.command === "breaking") {
    const { runBreaking } = await import("./breaking-command.js");
    return (await runBreaking(args, process.cwd())) ? SUCCESS : FAILURE;
  }
  const { status, probes } = await runOnce(args);
  if (!args.watch || status === WRONG_USAGE) return status;
  const { watch } = await import("./watch.js");
  watch(probes, async () => (await runOnce(args)).probes);
  console.log("idl2ts: watching for changes; Ctrl-C stops");
  return SUCCESS;
}

// From Node 22.8 on, a later run need not parse TypeScript's compiler again.
(module as { enableCompileCache?: () => unknown }).enableCompileCache?.();

// As in `idl2ts … | head`: the output is still written, and the status still stands.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});

process.exitCode = await main().catch(explain);
