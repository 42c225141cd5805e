import { buildModel } from "./model/build-model.js";
import type { Config } from "./options.js";
import { openSources, readSources } from "./read-sources.js";
import type { PackageFinder } from "./ros/package-finder.js";
import {
  definitionsIn,
  derivedUnit,
  EVENT_INFO,
  GOAL_ID,
  interfacesWithoutEvents,
  TIME,
} from "./ros/service-events.js";
import { Reporter, untilAborted } from "./source/diagnostics.js";
import type { Host } from "./source/host.js";
import type { Unit } from "./syntax/ast.js";

interface Run {
  readonly config: Config;
  readonly cwd: string;
  readonly host: Host;
  readonly inputs: readonly string[];
  readonly packages: PackageFinder;
}

/**
 * The units that give services and actions their event types, if `service_msgs` is at hand, as it is from Iron on.
 * Nobody asked for them, so they are left out if they would bring an error or a warning.
 */
export function readServiceEvents(units: readonly Unit[], run: Run): Unit[] {
  const sites = interfacesWithoutEvents(units);
  if (sites.length === 0 || run.packages.find(EVENT_INFO[0], `msg/${EVENT_INFO[1]}`) === undefined) return [];
  const needed = [EVENT_INFO, TIME, ...(sites.some(({ kind }) => kind === "action") ? [GOAL_ID] : [])];
  const added = [...readMessages(needed, units, run), ...sites.map(derivedUnit)];
  const faults = faultsOf([...units, ...added], run);
  return faults === 0 || faults === faultsOf(units, run) ? added : [];
}

/** The units of those messages that `units` lack. None if one cannot be read. */
function readMessages(
  needed: readonly (readonly [string, string])[],
  units: readonly Unit[],
  { config, cwd, host, inputs }: Run,
): Unit[] {
  const known = new Set(messagesIn(units));
  const reporter = new Reporter(cwd, true);
  // `Time` and `UUID` are the same in every distribution, so any will do where the project has none.
  const sources = openSources({ ...config, ros: config.ros ?? "jazzy" }, cwd, host, reporter);
  sources.packages.noteInputs(inputs);
  const read = untilAborted(() => {
    const files = needed
      .filter(([owner, name]) => !known.has(`${owner}/${name}`))
      .flatMap(([owner, name]) => sources.packages.find(owner, `msg/${name}`) ?? []);
    return readSources(files, sources, reporter);
  });
  if (read === undefined || reporter.errorCount > 0) return [];
  // IDL may be repeated, and must be, since it sees only what it includes.
  return read.filter((unit) => unit.origin !== "ros" || !messagesIn([unit]).some((name) => known.has(name)));
}

function messagesIn(units: readonly Unit[]): string[] {
  return [...definitionsIn(units, "msg")].flatMap(([owner, definitions]) =>
    definitions.filter(({ kind }) => kind === "struct").map(({ name }) => `${owner}/${name.text}`),
  );
}

function faultsOf(units: readonly Unit[], { config, cwd }: Run): number {
  const reporter = new Reporter(cwd, false);
  untilAborted(() => buildModel(units, config.defaultExtensibility ?? "appendable", reporter));
  return reporter.diagnostics.filter(({ severity }) => severity !== "note").length;
}
