import type { MemberPlan, Plan, Scalar, Wire } from "./plan.js";
import { alignmentOf, sizeOf } from "./sizes.js";
import { isNumberList, isScalar, type NumberList } from "./wires.js";

/** A stretch in which every offset is known. Its start is aligned at run time. */
export interface Segment {
  readonly alignment: number;
  size: number;
}

/** A scalar or a short array of numbers, at an offset in a segment. */
export interface Slot {
  readonly wire: (Wire & Scalar) | (NumberList & { readonly kind: "array" });
  readonly segment: number;
  readonly offset: number;
  readonly size: number;
}

/** A member's place: a slot, or for a nested struct the places of its members. */
export type Placed = { readonly member: MemberPlan } & (
  { readonly slot: Slot } | { readonly inner: readonly Placed[] }
);

/** Neighbouring members of fixed size, which one bounds check covers. */
export interface Run {
  readonly segments: readonly Segment[];
  readonly members: readonly Placed[];
  /** Set if the run holds appendable structs, which have a fixed size only in XCDR1: the steps for XCDR2. */
  readonly inXcdr2: readonly Step[] | undefined;
}

export type Step = Run | MemberPlan;

/** Up to this many elements, a loop in place beats a bulk copy. */
const LONGEST_INLINE_ARRAY = 16;
/** A nested struct with more slots keeps its own function, so that code size stays linear in the IDL's. */
const MOST_INLINED_SLOTS = 16;

const slotCounts = new WeakMap<Plan, number>();

/** How many slots a value takes in a run of XCDR1; Infinity if it cannot be in one. */
export function slotCount(wire: Wire): number {
  if (wire.fallback !== undefined) return Infinity;
  if (isScalar(wire)) return 1;
  if (wire.kind === "array") {
    const isPlain = isNumberList(wire) && wire.element.range === undefined;
    return isPlain && wire.length <= LONGEST_INLINE_ARRAY ? 1 : Infinity;
  }
  if (wire.kind !== "aggregate") return Infinity;
  const { plan } = wire;
  if (plan.kind !== "struct" || plan.extensibility === "mutable" || plan.members.length === 0)
    return Infinity;
  // A nested struct counts for itself too, which bounds the depth.
  const count = slotCounts.get(plan) ?? plan.members.reduce((sum, member) => sum + memberSlots(member), 1);
  slotCounts.set(plan, count);
  return count <= MOST_INLINED_SLOTS ? count : Infinity;
}

function memberSlots({ optional, serialized, wire }: MemberPlan): number {
  return optional || !serialized ? Infinity : slotCount(wire);
}

/** Groups the members that have a fixed size into runs, and leaves the rest as they are. */
export function groupIntoRuns(members: readonly MemberPlan[], xcdr2 = false): Step[] {
  const groups: (MemberPlan | MemberPlan[])[] = [];
  for (const member of members) {
    const last = groups.at(-1);
    if (memberSlots(member) === Infinity || (xcdr2 && holdsAppendable(member))) groups.push(member);
    else if (Array.isArray(last)) last.push(member);
    else groups.push([member]);
  }
  return groups.map((group) => {
    if (!Array.isArray(group)) return group;
    const segments: Segment[] = [];
    const placed = group.map((member) => place(member, segments));
    return {
      segments,
      members: placed,
      inXcdr2: group.some(holdsAppendable) ? groupIntoRuns(group, true) : undefined,
    };
  });
}

function holdsAppendable({ wire }: MemberPlan): boolean {
  return (
    wire.kind === "aggregate" &&
    (wire.plan.extensibility === "appendable" || wire.plan.members.some(holdsAppendable))
  );
}

function place(member: MemberPlan, segments: Segment[]): Placed {
  const { wire } = member;
  if (wire.kind === "aggregate")
    return { member, inner: wire.plan.members.map((inner) => place(inner, segments)) };
  return { member, slot: addSlot(wire as Slot["wire"], segments) };
}

/** Puts a value at the end of the last segment, or in a new one if its padding depends on more than the type. */
export function addSlot(wire: Slot["wire"], segments: Segment[]): Slot {
  const scalar = wire.kind === "array" ? wire.element : wire;
  const alignment = alignmentOf(scalar);
  const size = sizeOf(scalar) * (wire.kind === "array" ? wire.length : 1);
  const roundUp = (offset: number, to: number): number => Math.ceil(offset / to) * to;
  let segment = segments.at(-1);
  // XCDR1 and XCDR2 pad an 8-byte value differently unless rounding up to 4 also reaches a multiple of 8.
  const differs =
    segment !== undefined &&
    roundUp(segment.size, alignment) !== roundUp(segment.size, Math.min(alignment, 4));
  if (segment === undefined || alignment > segment.alignment || differs)
    segments.push((segment = { alignment, size: 0 }));
  const offset = roundUp(segment.size, alignment);
  segment.size = offset + size;
  return { wire, segment: segments.length - 1, offset, size };
}
