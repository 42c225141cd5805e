import fs from "node:fs";
import { createRequire } from "node:module";
import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";
import type { Diagnostic } from "../source/diagnostics.js";
import type { Host } from "../source/host.js";
import type { Settings } from "./config-file.js";
import { digest, type Probes, stillHold } from "./probes.js";

/** What a run leaves for the next, which need not load the compiler if nothing has changed. */
interface CachedRun {
  readonly sources: Probes;
  /** The output folder and prettier's config. */
  readonly surroundings: Probes;
  readonly diagnostics: readonly Diagnostic[];
  readonly types: number;
  readonly files: number;
}

/** The cache holds this machine's paths, so it stays out of the output folder. Losing it costs only time. */
function cacheFile({ outDir }: Settings): string | undefined {
  const user = process.getuid?.();
  const folder = path.join(os.tmpdir(), `idl2ts-cache-${user ?? "user"}`);
  fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  const stats = fs.lstatSync(folder);
  const isPrivate =
    stats.isDirectory() && (user === undefined || (stats.uid === user && (stats.mode & 0o077) === 0));
  return isPrivate ? path.join(folder, `${digest(outDir)}.json`) : undefined;
}

/** Changes with the options, and whenever idl2ts or prettier is installed or built anew. */
function identify(settings: Settings, cwd: string): string {
  const tools = [
    fileURLToPath(import.meta.url),
    createRequire(import.meta.url).resolve("prettier/package.json"),
  ];
  return digest(JSON.stringify([settings, cwd, tools, tools.map((file) => fs.statSync(file).ctimeMs)]));
}

/** The last run with these settings, if nothing that it read or wrote has changed. */
export function recall(settings: Settings, cwd: string): CachedRun | undefined {
  try {
    const { identity, run } = JSON.parse(fs.readFileSync(cacheFile(settings) ?? "", "utf8")) as {
      identity: string;
      run: CachedRun;
    };
    return identity === identify(settings, cwd) && stillHold(run.sources) && stillHold(run.surroundings)
      ? run
      : undefined;
  } catch {
    return undefined;
  }
}

export function remember(settings: Settings, cwd: string, run: CachedRun): void {
  try {
    fs.writeFileSync(cacheFile(settings) ?? "", JSON.stringify({ identity: identify(settings, cwd), run }));
  } catch {
    // The next run compiles again.
  }
}

const PRETTIER_CONFIGS = [
  ".editorconfig",
  "package.json",
  "package.yaml",
  ".prettierrc",
  ...["json", "yaml", "yml", "json5", "toml"].map((extension) => `.prettierrc.${extension}`),
  ...["js", "mjs", "cjs", "ts", "mts", "cts"].flatMap((extension) => [
    `.prettierrc.${extension}`,
    `prettier.config.${extension}`,
  ]),
];

/** Asks a host for every file that prettier would look at for the output folder. */
export function probePrettierConfig(outDir: string, host: Host): void {
  for (let folder = outDir, below = ""; folder !== below; below = folder, folder = path.dirname(folder)) {
    for (const name of PRETTIER_CONFIGS) host.readFile(path.join(folder, name));
  }
}
