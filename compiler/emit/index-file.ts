import type { CodeBlockWriter, StatementStructures } from "ts-morph";
import type { TypeLayout } from "../layout/plan.js";
import type { Declaration, Module } from "../model/model.js";
import { statementsFor } from "./index-declarations.js";
import { IndexScope } from "./index-scope.js";
import { docsOf } from "./jsdoc.js";
import type { Naming } from "./names.js";
import { IndentationText, Project, StructureKind } from "./ts-morph.js";

/** A large module is printed in parts, because the memory that prettier takes is many times its input. */
const DECLARATIONS_PER_PART = 200;

const project = new Project({
  useInMemoryFileSystem: true,
  skipLoadingLibFiles: true,
  manipulationSettings: { indentationText: IndentationText.TwoSpaces },
});

/** The text of a module's `index.ts`, in parts that each hold whole statements. */
export function indexFile(
  module: Module,
  layouts: ReadonlyMap<Declaration, TypeLayout>,
  naming: Naming,
): string[] {
  const scope = new IndexScope(module, naming);
  const groups = module.declarations.map((declaration) => statementsFor(declaration, layouts, scope));
  const children = module.children
    .map((child) => ({ name: naming.of(child), child }))
    .sort((first, second) => (first.name < second.name ? -1 : 1))
    .map(({ name, child }): StatementStructures => ({
      kind: StructureKind.ExportDeclaration,
      ...(naming.isImported(child) ? { namedExports: [name] } : { namespaceExport: name }),
      moduleSpecifier: naming.specifier(module, child, "index"),
    }));
  const all = [scope.imports, children, ...groups].filter((group) => group.length > 0);
  const [doc] = docsOf(module.doc, module.doc !== "" && "@module");
  const heading = doc === undefined ? "" : `/**\n${doc.replace(/^/gm, " * ").replace(/ +$/gm, "")}\n */\n\n`;
  if (all.length === 0) return [`${heading}export {};\n`];
  const parts: string[] = [];
  for (let start = 0; start < all.length; start += DECLARATIONS_PER_PART) {
    parts.push((start === 0 ? heading : "") + print(all.slice(start, start + DECLARATIONS_PER_PART)));
  }
  return parts;
}

/** Structures are printed in one go: adding them one by one to a source file parses it again each time. */
function print(groups: readonly StatementStructures[][]): string {
  const statements = groups.flatMap((group) => [
    ...group,
    (writer: CodeBlockWriter): void => void writer.blankLineIfLastNot(),
  ]);
  const file = project.createSourceFile("index.ts", { statements });
  const text = file.getFullText();
  project.removeSourceFile(file);
  return `${text.trim()}\n`;
}
