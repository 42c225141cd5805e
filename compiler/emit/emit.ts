import type { TypeLayout } from "../layout/plan.js";
import type { Declaration, Module } from "../model/model.js";
import { allModules } from "../model/queries.js";
import { codecFile } from "./codec-file.js";
import { type Describable, namedBy } from "./descriptors.js";
import type { Formatter } from "./formatting.js";
import { indexFile } from "./index-file.js";
import type { Naming } from "./names.js";
import { type Language, OutputFiles } from "./output-files.js";
import { viewsFile } from "./views-file.js";

interface EmitOptions {
  readonly naming: Naming;
  readonly formatter: Formatter;
  readonly language: Language;
  readonly views: boolean;
  readonly onProgress: (done: number, total: number) => void;
}

/** The text of each generated file, by its path in the output folder. */
export async function emit(
  root: Module,
  layouts: ReadonlyMap<Declaration, TypeLayout>,
  { naming, formatter, language, views, onProgress }: EmitOptions,
): Promise<Map<string, string>> {
  const used = new Set([...layouts.keys()].filter(({ module }) => !naming.isImported(module)));
  for (const declaration of used) for (const other of namedBy(declaration as Describable)) used.add(other);
  const files = new OutputFiles(language, formatter);
  const modules = allModules(root);
  for (const [index, module] of modules.entries()) {
    onProgress(index, modules.length);
    const folder = naming.folderOf(module);
    if (!naming.isImported(module))
      await files.addIndex(`${folder}index`, indexFile(module, layouts, naming));
    const codec = codecFile(module, layouts, used, naming);
    if (codec !== undefined) await files.addCompanion(`${folder}codec`, codec, false);
    const classes = views ? viewsFile(module, layouts, used, naming) : undefined;
    if (classes !== undefined) await files.addCompanion(`${folder}views`, classes, true);
  }
  return files.all;
}
