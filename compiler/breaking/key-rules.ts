import type { Plan, Wire } from "../layout/plan.js";
import type { Named, Struct, Union } from "../model/model.js";
import { type Both, both, type Finding, NEW_TYPE, opposite, type Side, SIDES } from "./finding.js";
import { pathOf, type Slot, slotOf } from "./members.js";

export function joinedOrLeftKey(side: Side, slot: Slot, counterpart: Named): Finding {
  return {
    code: "wire-key-changed",
    change: `${pathOf(slot)} ${side === "after" ? "joined" : "left"} the key`,
    effect: "old and new programs do not match, or disagree on which samples are one instance",
    help: `keep the key as it was, or ${NEW_TYPE}`,
    places: both((one) => (one === side ? slot.member : counterpart)),
    owners: [slot.owner.scopedName],
  };
}

/** Compares what is hashed. That also has what no member's flag shows: a pragma's paths, and a struct that counts whole. */
export function keyChanges(declarations: Both<Struct | Union>, keys: Both<Plan | undefined>): Finding[] {
  return SIDES.flatMap((side) =>
    (keys[side]?.members ?? []).flatMap((member) => {
      const others = keys[opposite(side)]?.members ?? [];
      const other =
        others.find(({ name }) => name === member.name) ?? others.find(({ id }) => id === member.id);
      if (other === undefined) {
        const holder = declarations[opposite(side)];
        const counterpart = (holder.members as readonly Named[]).find(({ name }) => name === member.name);
        return [joinedOrLeftKey(side, slotOf(declarations[side], member), counterpart ?? holder)];
      }
      const [before, after] = [keyWithin(member.wire), keyWithin(other.wire)];
      if (side === "after" || before === undefined || after === undefined) return [];
      return keyChanges({ before: before.declaration, after: after.declaration }, { before, after });
    }),
  );
}

function keyWithin(wire: Wire): Plan | undefined {
  if ("element" in wire) return keyWithin(wire.element);
  return wire.kind === "aggregate" && !wire.plan.recursive ? wire.plan : undefined;
}
