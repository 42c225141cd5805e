import path from "node:path";
import type { CompileResult } from "./compile.js";
import { checkConfig, type Config, UsageError } from "./options.js";
import { diskHost, memoryHost } from "./source/host.js";

export type { CompileResult } from "./compile.js";
export type * as model from "./model/model.js";
export { type BreakingConfig, type Config, defineConfig, type Waiver } from "./options.js";
export type { DiagnosticCode } from "./source/catalogue.js";
export type { Diagnostic } from "./source/diagnostics.js";
export { formatDiagnostic } from "./source/render-diagnostic.js";
export type * as ast from "./syntax/ast.js";

export interface CompileOptions extends Config {
  /** Sources by path, read in place of the disk. Unless `inputs` says otherwise, all of them are inputs. */
  readonly files?: Readonly<Record<string, string | Uint8Array>> | undefined;
  /** Where relative paths start. Defaults to the working folder. */
  readonly cwd?: string | undefined;
}

/**
 * Compiles interface files and returns the generated code. Nothing is written: `outDir` only tells where to
 * look for a prettier config. Faults in the files come back as diagnostics; wrong options reject.
 */
export async function compile({
  files,
  cwd: given = ".",
  ...options
}: CompileOptions): Promise<CompileResult> {
  const config = checkConfig(options, "compile()");
  const cwd = path.resolve(given);
  const inputs =
    config.inputs ?? Object.keys(files ?? {}).filter((file) => /\.(idl|msg|srv|action)$/i.test(file));
  if (inputs.length === 0)
    throw new UsageError("compile(): there are no `inputs`, and no interface files in `files`");
  // Loaded on demand, since a config file imports this module only for `defineConfig`.
  const { compileWith } = await import("./compile.js");
  const host = files === undefined ? diskHost : memoryHost(files, cwd);
  const {
    ok,
    files: generated,
    diagnostics,
    ast,
    model,
  } = await compileWith({ ...config, inputs }, { cwd, host });
  return { ok, files: generated, diagnostics, ast, model };
}
