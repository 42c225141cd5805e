// The values that one member can hold in each version.

import type { Encoding } from "../../runtime/cdr/type-support.js";
import type { Wire } from "../layout/plan.js";
import type { Constraints, Type } from "../model/model.js";
import { integerRange, isFloat, rangeOfBits } from "../model/queries.js";
import { AGE, type Both, both, type Finding, NEW_TYPE, opposite, quoted, type Side } from "./finding.js";
import { atTypes, type Slot, spellResolved, subjectOf } from "./members.js";
import { isRos } from "./ros-rules.js";

/** A member's value, or a part of it, on its way from one version to the other. */
export interface Passage {
  readonly slots: Both<Slot>;
  readonly wires: Both<Wire>;
  readonly reader: Side;
  readonly encoding: Encoding;
  /** The reader takes a default in place of a value that does not fit. */
  readonly isForgiving: boolean;
}

export function typeChanged(slots: Both<Slot>, wires?: Both<Wire>): Finding {
  const spelled = both((side) => quoted(spellResolved(slots[side].member.type)));
  const isNamesake = spelled.before === spelled.after && wires !== undefined;
  const { before, after } = isNamesake ? both((side) => natureOf(wires[side], slots[side])) : spelled;
  const { extensibility, kind } = slots.after.owner;
  const canGrow = extensibility !== "final" && kind === "struct";
  return {
    code: "wire-type-changed",
    change: `the type of ${subjectOf(slots.after)}${isNamesake ? `, ${spelled.after},` : ""} changed from ${before} to ${after}`,
    effect: "old and new programs do not match, or misread it",
    help: `keep its type, ${canGrow ? "and add a member of the new type after the last" : `or ${NEW_TYPE}`}`,
    ...atTypes(slots),
  };
}

function natureOf(wire: Wire, { owner }: Slot): string {
  if (wire.kind === "aggregate") return `a ${wire.plan.kind}`;
  if (!("declaration" in wire))
    return wire.kind === "string" ? `${owner.isRos ? "ROS's" : "the standard"} form` : `a ${wire.kind}`;
  const bits = wire.kind === "bitset" ? wire.declaration.bits : wire.declaration.bitBound;
  return `${wire.kind === "enum" ? "an" : "a"} ${wire.kind} of ${bits} bits`;
}

/** Differences in the bytes that a TypeObject does not show. */
export function isLaidOutDifferently({ slots, wires: { before, after }, encoding }: Passage): boolean {
  if (before.kind === "fixed" && after.kind === "fixed")
    return before.digits !== after.digits || before.scale !== after.scale;
  if (before.kind !== after.kind)
    return [before.kind, after.kind].some((kind) => kind === "fixed" || kind === "bitset");
  // Types from ROS files have a dialect of their own.
  if (before.kind === "string" && before.wide) return slots.before.owner.isRos !== slots.after.owner.isRos;
  const hasLength = (wire: Wire): boolean => "delimiter" in wire && wire.delimiter !== "never";
  // A list of bitmasks has a length in front, unlike one of the integers that they may stand for.
  return encoding === "xcdr2" && hasLength(before) !== hasLength(after);
}

/** `isRefused` says that the engine does not match the two bounds. */
export function boundChanges({ slots, wires, reader, isForgiving }: Passage, isRefused: boolean): Finding[] {
  const bounds = both((side) => ("bound" in wires[side] ? wires[side].bound : undefined) ?? Infinity);
  const drops =
    bounds[reader] < bounds[opposite(reader)] && !isForgiving && wires[reader].fallback === undefined;
  if (!drops && !isRefused) return [];
  const smaller = bounds.before < bounds.after ? "before" : "after";
  const spell = (bound: number): string => (bound === Infinity ? "none" : String(bound));
  return [
    {
      code: "wire-bound-changed",
      change: `the bound of the ${wires.after.kind} in ${subjectOf(slots.after)} changed from ${spell(bounds.before)} to ${spell(bounds.after)}`,
      effect: isRefused
        ? "Cyclone DDS does not match the two: the bounds in a key or an inner final type must stay"
        : `${AGE[smaller]} programs drop the samples with a longer value`,
      help: isRefused
        ? `keep the bound, or ${NEW_TYPE}`
        : smaller === "after"
          ? "keep the bound, or add @try_construct(TRIM) to cut longer values short"
          : "update every reader before a writer sends a longer value, or add another member",
      ...atTypes(slots),
    },
  ];
}

type Limits = readonly [min: number | bigint, max: number | bigint];

function limitsOf(wire: Wire): Limits | undefined {
  if (wire.kind === "bitmask") return [0n, rangeOfBits(wire.declaration.bitBound, false).max];
  if (wire.kind !== "primitive") return undefined;
  const whole = isFloat(wire.name) ? { min: -Infinity, max: Infinity } : integerRange(wire.name);
  return whole && [wire.range?.min ?? whole.min, wire.range?.max ?? whole.max];
}

export function rangeChanges({ slots, wires, reader, isForgiving }: Passage): Finding[] {
  const limits = both((side) => limitsOf(wires[side]));
  const [own, other] = [limits[reader], limits[opposite(reader)]];
  if (!own || !other || isForgiving || wires[reader].fallback !== undefined) return [];
  if (own[0] <= other[0] && own[1] >= other[1]) return [];
  const { before, after } = both((side) => `[${limits[side]?.join(", ")}]`);
  const mask = wires.after.kind === "bitmask" ? `, a ${quoted(wires.after.declaration.scopedName)},` : "";
  return [
    {
      code: "wire-range-changed",
      change: `the range of ${subjectOf(slots.after)}${mask} changed from ${before} to ${after}`,
      effect: `${AGE[reader]} programs drop the samples with a value outside theirs`,
      help:
        reader === "after"
          ? "keep the range, or add @try_construct(USE_DEFAULT)"
          : "update every reader before a writer sends such a value",
      ...atTypes(slots),
    },
  ];
}

export function unitChanges(slots: Both<Slot>): Finding[] {
  // In ROS, a unit is whatever a comment has in brackets.
  if (isRos(slots.after.owner)) return [];
  const { before, after } = both((side) => unitOf(slots[side].member));
  if (before === undefined || after === undefined || before === after) return [];
  return [
    {
      code: "wire-unit-changed",
      change: `the unit of ${subjectOf(slots.after)} changed from ${quoted(before)} to ${quoted(after)}`,
      effect: "old and new programs may mean different things by one number",
      help: "keep the unit, and add a member with the new one",
      ...atTypes(slots),
    },
  ];
}

function unitOf({ unit, type }: Constraints & { readonly type: Type }): string | undefined {
  const alias = type.kind === "named" && type.declaration.kind === "typedef" ? type.declaration : undefined;
  return unit ?? (alias && unitOf(alias));
}
