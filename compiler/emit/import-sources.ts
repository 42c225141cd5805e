import path from "node:path";
import type { Module } from "../model/model.js";
import type { Reporter } from "../source/diagnostics.js";
import { didYouMean } from "../source/suggestions.js";

/** Where a top-level module comes from: a package, or a file by its path from the output folder, without its ending. */
export type ImportSource = { readonly package: string } | { readonly file: string };

/** As opposed to a package's name. */
export function isPath(specifier: string): boolean {
  return /^\.\.?([\\/]|$)/.test(specifier) || path.isAbsolute(specifier);
}

/** Reads the option `importFrom`, by the names of modules. */
export function importSources(
  root: Module,
  importFrom: Readonly<Record<string, string>>,
  { cwd, outDir }: { cwd: string; outDir: string },
  reporter: Reporter,
): Map<string, ImportSource> {
  const names = root.children.map((child) => child.path.join());
  const sourceOf = (specifier: string): ImportSource => {
    if (!isPath(specifier)) return { package: specifier };
    const full = path.resolve(cwd, specifier);
    const stem = /\.[jt]s$/.test(full) ? full.replace(/(\.d)?\.[jt]s$/, "") : path.join(full, "index");
    return { file: path.relative(outDir, stem).replaceAll(path.sep, "/") };
  };
  for (const name of Object.keys(importFrom).filter((name) => !names.includes(name))) {
    const help =
      didYouMean(name, names) ??
      "`--import-from` takes a top-level module of the inputs, or of what they use";
    reporter.reportFile("unknown-name", outDir, { kind: "the module to import,", name }, { help });
  }
  return new Map(Object.entries(importFrom).map(([name, specifier]) => [name, sourceOf(specifier)]));
}
