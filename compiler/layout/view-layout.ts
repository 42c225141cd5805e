import { primitiveSize } from "../model/queries.js";
import type { MemberPlan, StructPlan, Wire } from "./plan.js";

/** A member of a struct of fixed size, with its arrays as one run of elements. */
export interface ViewMember {
  readonly plan: MemberPlan;
  readonly element: Wire;
  /** Undefined unless it is an array. */
  readonly length: number | undefined;
}

/** Where the members of a struct of fixed size lie in XCDR1. */
export interface ViewLayout {
  readonly members: readonly ViewMember[];
  /** A row for each start, modulo the largest alignment: each member's offset, and then the end's. */
  readonly offsets: readonly (readonly number[])[];
}

const known = new WeakMap<StructPlan, ViewLayout | undefined>();

/** Undefined unless every value of the struct has the same bytes in the same places. */
export function viewLayoutOf(plan: StructPlan): ViewLayout | undefined {
  if (!known.has(plan))
    known.set(plan, plan.recursive || plan.extensibility === "mutable" ? undefined : layOut(plan));
  return known.get(plan);
}

function flatten(plan: MemberPlan, wire = plan.wire, length?: number): ViewMember {
  return wire.kind === "array"
    ? flatten(plan, wire.element, (length ?? 1) * wire.length)
    : { plan, element: wire, length };
}

/** A scalar's size, which is its alignment too, or a struct's layout. */
function formOf(wire: Wire): number | ViewLayout | undefined {
  if (wire.kind === "aggregate") return wire.plan.kind === "struct" ? viewLayoutOf(wire.plan) : undefined;
  if (wire.kind === "enum" || wire.kind === "bitmask") return primitiveSize(wire.holder);
  return wire.kind === "primitive" && wire.name !== "long double" ? primitiveSize(wire.name) : undefined;
}

function layOut(plan: StructPlan): ViewLayout | undefined {
  const members = plan.members.filter(({ serialized }) => serialized).map((member) => flatten(member));
  const forms = members.map((member) => (member.plan.optional ? undefined : formOf(member.element)));
  if (!forms.every((form) => form !== undefined)) return undefined;
  const alignment = forms.reduce<number>(
    (most, form) => Math.max(most, typeof form === "number" ? form : form.offsets.length),
    1,
  );
  const offsets = Array.from({ length: alignment }, (_, start) => {
    let at = start;
    const places = forms.map((form, index) => {
      const length = members[index]?.length ?? 1;
      const place = typeof form === "number" ? Math.ceil(at / form) * form : at;
      at = typeof form === "number" ? place + length * form : endOfStructs(form, place, length);
      return place - start;
    });
    return [...places, at - start];
  });
  return { members, offsets };
}

/** After the first element, each starts alike and so has one size. */
function endOfStructs({ offsets }: ViewLayout, start: number, count: number): number {
  const sizeAt = (at: number): number => offsets[at % offsets.length]?.at(-1) ?? 0;
  const second = start + sizeAt(start);
  return second + (count - 1) * sizeAt(second);
}
