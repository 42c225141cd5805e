import { primitiveSize } from "../model/queries.js";
import type { Plan, Scalar, Wire } from "./plan.js";
import { isNumberList, isScalar } from "./wires.js";

export function sizeOf(scalar: Scalar): number {
  if (scalar.kind === "fixed") return (scalar.digits >> 1) + 1;
  return primitiveSize(scalar.kind === "primitive" ? scalar.name : scalar.holder);
}

/** In XCDR1. XCDR2 aligns to at most 4. */
export function alignmentOf(scalar: Scalar): number {
  return scalar.kind === "fixed" ? 1 : Math.min(sizeOf(scalar), 8);
}

const LENGTH_SIZE = 4;
const leastSizes = new WeakMap<Plan, number>();

/** No encoding of the type is shorter than this. It bounds how many elements the bytes left can hold. */
export function leastSize(wire: Wire): number {
  if (isScalar(wire)) return sizeOf(wire);
  if (wire.kind === "array") return Math.min(wire.length * leastSize(wire.element), 2 ** 31);
  if (wire.kind !== "aggregate") return LENGTH_SIZE;
  const { plan } = wire;
  const known = leastSizes.get(plan);
  if (known !== undefined) return known;
  const members =
    plan.kind === "union" ? [plan.discriminator] : plan.members.filter(({ serialized }) => serialized);
  const sum = members.reduce((total, member) => total + (member.optional ? 1 : leastSize(member.wire)), 0);
  // An older version of an appendable or mutable type may be little more than its header.
  const size =
    plan.extensibility === "mutable"
      ? LENGTH_SIZE
      : Math.min(sum, plan.extensibility === "final" ? 2 ** 31 : LENGTH_SIZE);
  leastSizes.set(plan, size);
  return size;
}

/** What an engine spends on an object, and on a place in one. */
const [OBJECT_MEMORY, SLOT_MEMORY] = [32, 8];
const defaultMemories = new WeakMap<Plan, number>();

/** Roughly the bytes of memory that the type's default value takes, up to 2 GiB. */
export function defaultMemory(wire: Wire): number {
  return Math.min(uncappedMemory(wire), 2 ** 31);
}

function uncappedMemory(wire: Wire): number {
  if (wire.kind === "array")
    return (
      OBJECT_MEMORY +
      wire.length * (isNumberList(wire) ? leastSize(wire.element) : defaultMemory(wire.element))
    );
  if (wire.kind !== "aggregate") return SLOT_MEMORY;
  const { plan } = wire;
  if (!defaultMemories.has(plan)) {
    // A union may hold itself, though not in its default.
    defaultMemories.set(plan, 0);
    const sizes = plan.members.map((member) => (member.optional ? 0 : defaultMemory(member.wire)));
    const inside = sizes.reduce(
      (total, size) => (plan.kind === "union" ? Math.max(total, size) : total + size),
      0,
    );
    defaultMemories.set(plan, OBJECT_MEMORY + inside);
  }
  return defaultMemories.get(plan) as number;
}

const leadingAlignments = new WeakMap<Plan, number>();

/** The alignment of a value's first byte in XCDR1, up to 4. */
export function leadingAlignment(wire: Wire): number {
  if (isScalar(wire)) return Math.min(alignmentOf(wire), 4);
  if (wire.kind === "array") return leadingAlignment(wire.element);
  if (wire.kind !== "aggregate" || wire.plan.extensibility === "mutable") return 4;
  const { plan } = wire;
  const first =
    plan.kind === "union" ? plan.discriminator : plan.members.find(({ serialized }) => serialized);
  const alignment =
    leadingAlignments.get(plan) ??
    (first === undefined ? 1 : first.optional ? 4 : leadingAlignment(first.wire));
  leadingAlignments.set(plan, alignment);
  return alignment;
}

const SIZED_BY_LENGTH: Readonly<Record<number, number>> = { 1: 5, 4: 6, 8: 7 };

/**
 * The XCDR2 length code of a mutable struct's member, as Cyclone DDS chooses it. Codes 5 to 7 reuse the value's
 * first word as the length, so they depend on what the dialect puts there.
 */
export function lengthCode(wire: Wire, dialect: "xtypes" | "fastcdr" | "ros2"): number {
  if (isScalar(wire)) return wire.kind === "fixed" ? 4 : Math.log2(sizeOf(wire));
  if (wire.kind === "string") return wire.wide && dialect !== "xtypes" ? 4 : 5;
  if (wire.kind === "aggregate") return 4;
  if (wire.delimiter === "always" || (wire.delimiter === "standard" && dialect !== "fastcdr")) return 5;
  return wire.kind === "sequence" && isScalar(wire.element)
    ? (SIZED_BY_LENGTH[sizeOf(wire.element)] ?? 4)
    : 4;
}
