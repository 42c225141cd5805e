import type { Extensibility } from "../../runtime/cdr/descriptor.js";
import type { Reporter } from "../source/diagnostics.js";
import type { Unit } from "../syntax/ast.js";
import { reportUnused, unusedOnModule, verbatimComment } from "./annotations.js";
import { applyKeyPragmas } from "./key-pragmas.js";
import type { Module } from "./model.js";
import { allModules } from "./queries.js";
import { BindingResolver } from "./resolver.js";
import { addRosInterfaces } from "./ros-interfaces.js";
import { bind, definitionOf, kindOf } from "./scopes.js";

/** Resolves and checks the units of one run, and returns the global module. It is sound only if nothing was reported. */
export function buildModel(
  units: readonly Unit[],
  defaultExtensibility: Extensibility,
  reporter: Reporter,
): Module {
  const { root, bindings, moduleBlocks } = bind(units, reporter);
  const resolver = new BindingResolver(defaultExtensibility, reporter);
  for (const binding of bindings) {
    const { node } = definitionOf(binding);
    // A struct that is never defined is an error where it is used, and otherwise nothing.
    if (node.kind === "forward" && (node.of === "struct" || node.of === "union")) continue;
    const declaration = resolver.resolve(binding, binding.name.span);
    if (declaration !== undefined) declaration.module.declarations.push(declaration);
    resolver.checkRepeats(binding);
  }
  applyKeyPragmas(
    units.flatMap(({ pragmas }) => pragmas),
    root,
    resolver,
    reporter,
  );

  const declared = new Set(
    bindings.filter((binding) => kindOf(binding) === "annotation").map(({ name }) => name.text),
  );
  for (const { node, module } of moduleBlocks) {
    module.doc ||= [node.doc, ...node.annotations.map(verbatimComment)].join("\n").trim();
    reportUnused(unusedOnModule(node.annotations, declared), resolver.unknownAnnotations, reporter);
  }
  reportUnused(
    units.flatMap(({ strays }) => strays),
    resolver.unknownAnnotations,
    reporter,
  );
  allModules(root.module).forEach(addRosInterfaces);
  return root.module;
}
