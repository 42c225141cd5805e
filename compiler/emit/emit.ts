import type { TypeLayout } from "../layout/plan.js";
import type { Declaration, Module } from "../model/model.js";
import { allModules } from "../model/queries.js";
import { codecFile } from "./codec-file.js";
import { type Describable, namedBy } from "./descriptors.js";
import { type Formatter, indentDeclarations } from "./formatting.js";
import { indexFile } from "./index-file.js";
import { MARKER } from "./marker.js";
import type { Naming } from "./names.js";
import { viewsFile } from "./views-file.js";

interface EmitOptions {
  readonly naming: Naming;
  readonly formatter: Formatter;
  readonly views: boolean;
  readonly onProgress: (done: number, total: number) => void;
}

/** The text of each generated file, by its path in the output folder. */
export async function emit(
  root: Module,
  layouts: ReadonlyMap<Declaration, TypeLayout>,
  { naming, formatter, views, onProgress }: EmitOptions,
): Promise<Map<string, string>> {
  const used = new Set(layouts.keys());
  for (const declaration of used) for (const other of namedBy(declaration as Describable)) used.add(other);
  const files = new Map<string, string>();
  const add = async (
    module: Module,
    name: string,
    parts: readonly string[],
    rest?: (indent: string) => string,
  ): Promise<void> => {
    const path = naming.folderOf(module) + name;
    const { format, indent, lineEnd } = await formatter(path);
    const formatted: string[] = [];
    for (const part of parts) formatted.push(await format(part));
    const text = `${MARKER}\n\n${formatted.join("\n")}${rest?.(indent) ?? ""}`;
    files.set(path, lineEnd === "\n" ? text : text.replaceAll("\n", lineEnd));
  };
  const modules = allModules(root);
  for (const [index, module] of modules.entries()) {
    onProgress(index, modules.length);
    await add(module, "index.ts", indexFile(module, layouts, naming));
    const companions = {
      "codec.ts": codecFile(module, layouts, used, naming),
      "views.ts": views ? viewsFile(module, layouts, naming) : undefined,
    };
    for (const [name, file] of Object.entries(companions)) {
      if (file === undefined) continue;
      await add(module, name, [["/* eslint-disable */", ...file.imports, ""].join("\n")], (indent) =>
        indentDeclarations(file, indent),
      );
    }
  }
  return new Map([...files].sort(([first], [second]) => (first < second ? -1 : 1)));
}
