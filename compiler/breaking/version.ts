import { layOut } from "../layout/lay-out.js";
import type { TypeLayout } from "../layout/plan.js";
import type { Declaration, Module } from "../model/model.js";
import { allDeclarations } from "../model/queries.js";
import type { Config } from "../options.js";
import { type Environment, parseInputs, resolveModel } from "../read-model.js";
import { type Diagnostic, Reporter, untilAborted } from "../source/diagnostics.js";

/** The inputs as they were, or as they are. */
export interface Version {
  readonly model: Module;
  /** By scoped name. */
  readonly declarations: ReadonlyMap<string, Declaration>;
  readonly layouts: ReadonlyMap<Declaration, TypeLayout>;
}

export interface Reading {
  /** Undefined if there are errors. */
  readonly version: Version | undefined;
  readonly errors: readonly Diagnostic[];
}

/** Reads the inputs as a build would, but takes an unstated extensibility as Cyclone DDS does. Warnings are the build's to give. */
export function readVersion(config: Config, environment: Environment): Reading {
  const reporter = new Reporter(environment.cwd, false);
  const options = { ...config, defaultExtensibility: config.defaultExtensibility ?? "final" };
  const version = untilAborted(() => {
    const model = resolveModel(parseInputs(options, environment, reporter), options, reporter);
    if (model === undefined) return undefined;
    const named = allDeclarations(model).filter(({ kind }) => kind !== "annotation");
    return {
      model,
      declarations: new Map(named.map((one) => [one.scopedName, one])),
      layouts: layOut(model, ({ scopedName }) => scopedName, reporter),
    };
  });
  const errors = reporter.diagnostics.filter(({ severity }) => severity === "error");
  return { version: errors.length === 0 ? version : undefined, errors };
}
