// What concerns a type as the type of a topic.

import type { TypeLayout } from "../layout/plan.js";
import type { Declaration, Struct, Union } from "../model/model.js";
import { mentions } from "../model/queries.js";
import { AGE, type Both, both, type Finding, opposite, quoted, SIDES } from "./finding.js";
import { keyChanges } from "./key-rules.js";
import { atDeclarations, spellResolved } from "./members.js";
import { isRos } from "./ros-rules.js";
import type { Version } from "./version.js";

type Aggregate = Struct | Union;

/** Any struct or union with a codec can be a topic's type, unless it is marked `@nested`. */
export function topicTypesOf({ layouts }: Version): TypeLayout[] {
  return [...layouts.values()].filter(
    ({ plan: { declaration } }) => !declaration.nested || declaration.topic,
  );
}

export function topicChanges(layouts: Both<TypeLayout>): Finding[] {
  const declarations = both((side) => layouts[side].plan.declaration);
  const subject = quoted(declarations.after.scopedName);
  const findings = keyChanges(
    declarations,
    both((side) => layouts[side].key?.hashed),
  );
  const { before, after } = both((side) => declarations[side].topic?.name);
  if (before !== undefined && after !== undefined && before !== after) {
    findings.push({
      code: "wire-topic-renamed",
      change: `the topic of ${subject} changed from ${quoted(before)} to ${quoted(after)}`,
      effect: "old and new programs do not meet",
      help: "keep the name, or publish on both topics until every program has been updated",
      ...atDeclarations(declarations),
    });
  }
  for (const writer of SIDES) {
    const { encoding } = layouts[writer];
    if (declarations[opposite(writer)].dataRepresentations?.includes(encoding) !== false) continue;
    findings.push({
      code: "wire-encoding-changed",
      change: `the @data_representation of ${subject} changed`,
      effect: `${AGE[writer]} programs write ${encoding.toUpperCase()}, which ${AGE[opposite(writer)]} ones do not take`,
      help: "allow both XCDR1 and XCDR2 until every program has been updated",
      ...atDeclarations(declarations),
    });
  }
  return findings;
}

/** Stating `@final` changes nothing for Cyclone DDS, but idl2ts took the type as appendable, which XCDR2 shows. */
export function assumptionChanges(declarations: Both<Aggregate>): Finding[] {
  const { before, after } = declarations;
  if (before.extensibility !== "final" || after.extensibility !== "final") return [];
  if (before.extensibilityStated === after.extensibilityStated) return [];
  return [
    {
      code: "wire-extensibility-assumed",
      change: `${quoted(after.scopedName)} ${after.extensibilityStated ? "now states" : "no longer states"} that it is final`,
      effect:
        "its XCDR2 differs for idl2ts and Fast DDS, which take a type that states nothing as appendable",
      help: "update those programs together; if they were built with --default-extensibility final, pass that here too",
      ...atDeclarations(declarations),
    },
  ];
}

/** The structs and unions that others hold or inherit from. */
export function innerTypesOf({ declarations }: Version): Set<Declaration> {
  const inner = new Set<Declaration>();
  for (const holder of declarations.values()) {
    if (holder.kind !== "struct" && holder.kind !== "union") continue;
    const held = new Set(holder.members.flatMap(({ type }) => mentions(type)));
    for (const one of held) if (one.kind === "typedef") for (const next of mentions(one.type)) held.add(next);
    if (holder.kind === "struct" && holder.base) held.add(holder.base);
    for (const one of held) if (one !== holder) inner.add(one);
  }
  return inner;
}

/** For a topic type that the new version lacks. `newcomers` are those that the old one lacks. */
export function typeRemoved(
  before: Aggregate,
  isInner: boolean,
  namesake: Declaration | undefined,
  newcomers: readonly Aggregate[],
): Finding {
  const heirs = namesake?.kind === "struct" || namesake?.kind === "union" ? [] : newcomers;
  const heir =
    heirs.find(({ name }) => name === before.name) ??
    heirs.find((one) => outlineOf(one) === outlineOf(before));
  const fate = heir
    ? `was renamed to ${quoted(heir.scopedName)}`
    : namesake === undefined
      ? "was removed"
      : "has no codec any more";
  const common = {
    change: `${quoted(before.scopedName)} ${fate}`,
    places: { before, after: heir ?? namesake },
    owners: [before.scopedName],
  };
  if (isInner && before.topic === undefined && !isRos(before)) {
    return {
      code: "wire-inner-type-removed",
      ...common,
      effect: "old programs are affected only if it is also a topic's type",
      help: "mark the types that no topic has with @nested",
    };
  }
  return {
    code: "wire-type-removed",
    ...common,
    effect: heir
      ? "programs that match types by name do not match"
      : "old programs that use it have no partner",
    help: "keep the old type until no program uses it, and then waive this",
  };
}

function outlineOf({ kind, members }: Aggregate): string {
  return [
    kind,
    ...members.map(({ name, type }) => `${spellResolved(type).replace(/\w+::/g, "")} ${name}`),
  ].join();
}
