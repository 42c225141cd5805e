import type { Span } from "../source/source-file.js";
import type { Definition, Unit } from "../syntax/ast.js";
import type { RosFileKind } from "./roles.js";

/** A unit that has the definitions in a module such as `pkg::msg`. */
export function rosUnit(packageName: string, kind: RosFileKind, contents: Definition[], span: Span): Unit {
  const definitions = [kind, packageName].reduce(
    (inner, text): Definition[] => [
      { kind: "module", name: { text, span }, annotations: [], doc: "", definitions: inner },
    ],
    contents,
  );
  return { origin: "ros", definitions, pragmas: [], strays: [], context: new Map() };
}
