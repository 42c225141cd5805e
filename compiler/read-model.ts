import { buildModel } from "./model/build-model.js";
import type { Module } from "./model/model.js";
import type { Config } from "./options.js";
import { readServiceEvents } from "./read-service-events.js";
import { openSources, readSources } from "./read-sources.js";
import type { Reporter } from "./source/diagnostics.js";
import type { Host } from "./source/host.js";
import { expandInputs } from "./source/inputs.js";
import type { Unit } from "./syntax/ast.js";

export interface Environment {
  readonly cwd: string;
  readonly host: Host;
  readonly onProgress?: ((text: string) => void) | undefined;
}

/** The front end's first half: finds the inputs, and parses them with all that they use. */
export function parseInputs(config: Config, { cwd, host }: Environment, reporter: Reporter): Unit[] {
  const sources = openSources(config, cwd, host, reporter);
  const inputs = expandInputs(config.inputs ?? [], cwd, host, reporter, sources.packages);
  reporter.lostDeclarations = reporter.errorCount > 0;
  const units = readSources(inputs, sources, reporter);
  if (reporter.errorCount > 0) return units;
  return [...units, ...readServiceEvents(units, { config, cwd, host, inputs, packages: sources.packages })];
}

/** Its second half: the global module with every name resolved, or undefined if there were errors. */
export function resolveModel(ast: readonly Unit[], config: Config, reporter: Reporter): Module | undefined {
  const model = buildModel(ast, config.defaultExtensibility ?? "appendable", reporter);
  return reporter.errorCount > 0 ? undefined : model;
}
