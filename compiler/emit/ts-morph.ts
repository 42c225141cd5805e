import { createRequire } from "node:module";
import type * as tsMorph from "ts-morph";

// `import` would first scan all of this CommonJS package for the names that it exports.
export const { IndentationText, Project, StructureKind, ts, VariableDeclarationKind } = createRequire(
  import.meta.url,
)("ts-morph") as typeof tsMorph;
