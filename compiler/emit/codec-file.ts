import type { TypeLayout } from "../layout/plan.js";
import type { Declaration, Module } from "../model/model.js";
import { bitsetFunctions } from "./bitset-codecs.js";
import { CodecScope } from "./codec-scope.js";
import { structConversions, unionConversions } from "./conversions.js";
import { type Describable, describeFunction } from "./descriptors.js";
import { enumFunctions } from "./enum-codecs.js";
import { keyFunctions } from "./key-codecs.js";
import { quote } from "./literals.js";
import type { Naming } from "./names.js";
import { readFunction, unionHelpers } from "./read-aggregates.js";
import { render } from "./templates.js";
import { writeFunction } from "./write-aggregates.js";

export interface CodecFile {
  readonly imports: readonly string[];
  /** Function and interface declarations, not yet indented. */
  readonly declarations: readonly string[];
}

/**
 * The functions behind a module's types; undefined if it needs none.
 * There is nothing but hoisted declarations, so modules that use each other load in any order.
 */
export function codecFile(
  module: Module,
  layouts: ReadonlyMap<Declaration, TypeLayout>,
  used: ReadonlySet<Declaration>,
  naming: Naming,
): CodecFile | undefined {
  const file = new CodecScope(module, naming);
  const declarations = module.declarations
    .filter((declaration): declaration is Describable => used.has(declaration))
    .flatMap((declaration) => {
      const layout = layouts.get(declaration);
      return [
        ...(layout === undefined
          ? []
          : naming.isImported(module)
            ? adapterFunctions(layout, file)
            : aggregateFunctions(layout, file)),
        ...(declaration.kind === "enum" ? [enumFunctions(declaration, file)] : []),
        ...(declaration.kind === "bitset" ? bitsetFunctions(declaration, file) : []),
        describeFunction(declaration, file),
      ];
    });
  return declarations.length === 0
    ? undefined
    : { imports: ['import * as cdr from "idl2ts/cdr";', ...file.imports], declarations };
}

function aggregateFunctions(layout: TypeLayout, file: CodecScope): string[] {
  const { plan, key } = layout;
  return [
    definer(layout, file),
    writeFunction(plan, file),
    readFunction(plan, file),
    ...(key === undefined ? [] : keyFunctions(key, file)),
    ...(plan.kind === "union"
      ? [unionHelpers(plan, file), unionConversions(plan, file)]
      : [structConversions(plan.symbol, file.planType(plan), plan.members, file)]),
  ];
}

/** Hands on to the codec that another package has generated. */
function adapterFunctions({ plan }: TypeLayout, file: CodecScope): string[] {
  const { symbol, module, declaration } = plan;
  const adapter = render("imported", {
    symbol,
    type: file.planType(plan),
    support: file.importedSupport(declaration),
    source: quote(file.naming.specifier(module, module, "index")),
  });
  return plan.kind === "union" ? [adapter, unionHelpers(plan, file)] : [adapter];
}

function definer({ plan, key, encoding }: TypeLayout, file: CodecScope): string {
  const { symbol, extensibility, declaration } = plan;
  const dialect = declaration.isRos ? "ros2" : "xtypes";
  const codec = render("codec", {
    symbol,
    typeName: quote(declaration.scopedName),
    extensibility,
    encoding,
    dialect,
  });
  const shared = { name: file.naming.definerOf(declaration), type: file.planType(plan), codec };
  if (key === undefined) return render("define", shared);
  const hash = key.isShort ? "paddedKeyHash" : "md5KeyHash";
  return render("define-keyed", { ...shared, key: key.serialized.symbol, hash, hashed: key.hashed.symbol });
}
