import path from "node:path";
import { FormatError, prettierFormatter, type Style, UNFORMATTED } from "./emit/formatting.js";
import { importSources } from "./emit/import-sources.js";
import { Naming } from "./emit/names.js";
import { layOut } from "./layout/lay-out.js";
import type { Module } from "./model/model.js";
import { allDeclarations } from "./model/queries.js";
import { type Config, UsageError } from "./options.js";
import { type Environment, parseInputs, resolveModel } from "./read-model.js";
import { type Diagnostic, Reporter, untilAborted } from "./source/diagnostics.js";
import type { Unit } from "./syntax/ast.js";

export interface CompileResult {
  /** There were no errors. */
  readonly ok: boolean;
  /** The text of each generated file, by its path in the output folder. Empty unless `ok`. */
  readonly files: ReadonlyMap<string, string>;
  readonly diagnostics: readonly Diagnostic[];
  /** What was parsed. */
  readonly ast: readonly Unit[];
  /** The global module, with every name resolved. Undefined unless `ok`. */
  readonly model: Module | undefined;
}

/** Takes the inputs through every phase. It reads only through the host, but for prettier's config, and writes nothing. */
export async function compileWith(
  config: Config,
  { cwd, host, onProgress }: Environment,
): Promise<CompileResult & { types: number }> {
  if (config.emit === "js" && config.importExtension === "ts")
    throw new UsageError("JavaScript cannot import `.ts` files: drop `--import-extension ts` or `--emit js`");
  const reporter = new Reporter(cwd, config.strict === true);
  const { diagnostics } = reporter;
  const outDir = config.outDir && path.resolve(cwd, config.outDir);
  let ast: Unit[] = [];
  const planned = untilAborted(() => {
    onProgress?.("reading");
    ast = parseInputs(config, { cwd, host }, reporter);
    onProgress?.("checking");
    const model = resolveModel(ast, config, reporter);
    if (model === undefined) return undefined;
    const sources = importSources(model, config.importFrom ?? {}, { cwd, outDir: outDir ?? cwd }, reporter);
    const naming = new Naming(model, config.importExtension ?? "js", sources);
    return { model, naming, layouts: layOut(model, (declaration) => naming.of(declaration), reporter) };
  });
  const failure = {
    ok: false,
    files: new Map<string, string>(),
    diagnostics,
    ast,
    model: undefined,
    types: 0,
  };
  if (planned === undefined || reporter.errorCount > 0) return failure;

  const { model, naming, layouts } = planned;
  try {
    // Loaded only now, so that a run with errors does not wait for ts-morph.
    const [{ emit }, formatter] = await Promise.all([
      import("./emit/emit.js"),
      config.format === false
        ? (): Promise<Style> => Promise.resolve(UNFORMATTED)
        : prettierFormatter(outDir ? (file): string => path.join(outDir, file) : undefined),
    ]);
    const files = await emit(model, layouts, {
      naming,
      formatter,
      language: config.emit ?? "ts",
      views: config.views === true,
      onProgress: (done, total) => onProgress?.(`generating module ${done + 1} of ${total}`),
    });
    const types = allDeclarations(model).filter(
      ({ kind, module }) => kind !== "const" && kind !== "annotation" && !naming.isImported(module),
    ).length;
    return { ok: true, files, diagnostics, ast, model, types };
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    reporter.reportFile(
      "format-failed",
      outDir || cwd,
      { reason: error.message },
      { help: "mend the prettier config, or pass --no-format" },
    );
    return failure;
  }
}
