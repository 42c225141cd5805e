import path from "node:path";
import { type Diagnostic, Reporter, untilAborted } from "../source/diagnostics.js";
import { probePrettierConfig, recall, remember } from "./cache.js";
import { compareOutput, type Difference, type FileState } from "./compare-output.js";
import type { Settings } from "./config-file.js";
import { MANIFEST } from "./manifest.js";
import { isCommonJsWithJest, PACKAGE_FILE, packageFileFor } from "./module-scope.js";
import { type Probes, recordingHost } from "./probes.js";
import { writeOutput } from "./write-output.js";

interface BuildOptions {
  readonly cwd: string;
  /** Compare the output folder with what it should hold, and write nothing. */
  readonly check?: boolean | undefined;
  readonly onProgress?: ((text: string) => void) | undefined;
}

export interface BuildResult {
  readonly ok: boolean;
  readonly diagnostics: readonly Diagnostic[];
  /** One line, without the program's name. */
  readonly summary: string;
  /** What was read to get here. */
  readonly sources: Probes;
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** Compiles, and brings the output folder up to date. */
export async function build(
  settings: Settings,
  { cwd, check, onProgress }: BuildOptions,
): Promise<BuildResult> {
  const { outDir } = settings;
  const reporter = new Reporter(cwd, false);
  const describe = (types: number, state: string): string =>
    `${counted(types, "type")} in ${reporter.display(outDir)}: ${state}`;
  // A check trusts nothing but the sources.
  const cached = check ? undefined : recall(settings, cwd);
  if (cached !== undefined)
    return {
      ...cached,
      ok: true,
      summary: describe(cached.types, `${counted(cached.files, "file")} up to date`),
    };

  const [sources, surroundings] = [recordingHost(), recordingHost()];
  const { compileWith } = await import("../compile.js");
  const needsNoEnding = settings.emit !== "js" && (await isCommonJsWithJest(outDir, surroundings));
  const importExtension = settings.importExtension ?? (needsNoEnding ? "none" : "js");
  const isCacheable = succeeds(() => probePrettierConfig(outDir, surroundings));
  const {
    ok,
    files: code,
    diagnostics,
    types,
  } = await compileWith({ ...settings, importExtension }, { cwd, host: sources, onProgress });
  const finish = (state: string): BuildResult => {
    const all = [...diagnostics, ...reporter.diagnostics];
    const errors = all.filter(({ severity }) => severity === "error").length;
    const failure =
      ok && check
        ? `${counted(errors, "file")} out of date; run idl2ts`
        : `${counted(errors, "error")}; nothing was written`;
    return {
      ok: errors === 0,
      diagnostics: all,
      summary: errors === 0 ? describe(types, state) : failure,
      sources: sources.probes,
    };
  };
  if (!ok) return finish("");

  const packageFile = settings.emit === "js" ? await packageFileFor(outDir, surroundings) : undefined;
  const files = packageFile === undefined ? code : new Map([...code, [PACKAGE_FILE, packageFile]]);
  const differences = untilAborted(() => reconcile(outDir, files, check === true, reporter)) ?? [];
  const written = differences.filter(({ file }) => files.has(file)).length;
  const removed = differences.filter(({ state }) => state === "orphaned").length;
  if (!check && reporter.errorCount === 0 && isCacheable) {
    for (const file of [MANIFEST, ...files.keys()]) surroundings.readFile(path.join(outDir, file));
    remember(settings, cwd, {
      sources: sources.probes,
      surroundings: surroundings.probes,
      diagnostics,
      types,
      files: files.size,
    });
  }
  if (written + removed === 0) return finish(`${counted(files.size, "file")} up to date`);
  return finish(`${counted(written, "file")} written, ${files.size - written} unchanged, ${removed} removed`);
}

function succeeds(action: () => void): boolean {
  try {
    action();
    return true;
  } catch {
    return false;
  }
}

const CHECK_FINDINGS: Readonly<Record<Exclude<FileState, "foreign">, { state: string; reason: string }>> = {
  missing: { state: "missing", reason: "this file has not been generated" },
  stale: { state: "stale", reason: "the sources or the options have changed since this file was generated" },
  edited: { state: "edited", reason: "this file was changed after it was generated" },
  orphaned: { state: "stale", reason: "this file no longer has a source" },
  abandoned: { state: "stale", reason: "this file no longer has a source, and was edited" },
};

function reconcile(
  outDir: string,
  files: ReadonlyMap<string, string>,
  check: boolean,
  reporter: Reporter,
): Difference[] {
  try {
    const differences = compareOutput(outDir, files);
    for (const { file, state } of differences) {
      const full = path.join(outDir, file);
      if (state === "foreign") {
        const help = "move it away, or choose another output folder";
        reporter.reportFile(
          "output-conflict",
          full,
          { reason: "idl2ts did not write this, and will not overwrite it" },
          { help },
        );
      } else if (check) reporter.reportFile("output-outdated", full, CHECK_FINDINGS[state]);
      else if (state === "abandoned") reporter.reportFile("output-kept", full, {});
    }
    if (!check && reporter.errorCount === 0) writeOutput(outDir, files, differences);
    return differences;
  } catch (error) {
    if (!(error instanceof Error && "syscall" in error)) throw error;
    reporter.reportFile("output-conflict", outDir, {
      reason: `cannot use the output folder: ${error.message}`,
    });
    return [];
  }
}
