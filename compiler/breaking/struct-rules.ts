// Puts what the engine refuses in a struct or a union in terms of the edit that caused it.

import type { Conflict } from "../../runtime/xtypes/comparison.js";
import { isPlaceholder } from "../model/queries.js";
import {
  AGE,
  type Both,
  both,
  type Finding,
  NEW_TYPE,
  opposite,
  quoted,
  type Side,
  SIDES,
} from "./finding.js";
import { joinedOrLeftKey } from "./key-rules.js";
import { atDeclarations, atSlots, type Members, pathOf, type Slot } from "./members.js";
import { isRos } from "./ros-rules.js";

export const NO_MATCH = "old and new programs do not match";

/** Nothing for a conflict that only follows from another, as when an inserted member shifts the rest. */
export function explainConflict({ aspect, parts }: Conflict, members: Members, reader: Side): Finding[] {
  const slots = both((side) => members.get(side, parts[side === reader ? 0 : 1]?.name));
  const { before, after } = slots;
  const pair = before && after && { before, after };
  switch (aspect) {
    case "extensibility":
      return [extensibilityChanged(members)];
    case "place":
    case "presence":
    case "name": {
      if (pair && members.areSame(pair)) return [renamed(pair, members)];
      if (aspect === "name") return [];
      const lone = SIDES.flatMap((side) => {
        const slot = slots[side];
        return slot && members.isOnlyIn(side, slot) && !isPlaceholder(slot.member)
          ? [addedOrRemoved(side, slot, members)]
          : [];
      });
      return lone.length === 0 && pair ? moved(pair, members) : lone;
    }
    case "id":
      return pair && before.name === after.name ? idChanged(pair, members) : [];
    case "optional":
      return pair && members.areSame(pair) ? [optionalChanged(pair)] : [];
    case "key":
      return SIDES.flatMap((side) => {
        const slot = slots[side];
        const other =
          pair && members.areSame(pair) ? pair[opposite(side)] : members.get(opposite(side), slot?.name);
        return slot?.plan.key && !other?.plan.key
          ? [joinedOrLeftKey(side, slot, other?.member ?? members.plans[opposite(side)].declaration)]
          : [];
      });
    case "must-understand":
      return notUnderstood(members, reader);
    default:
      return [];
  }
}

function extensibilityChanged({ plans }: Members): Finding {
  const declarations = both((side) => plans[side].declaration);
  const { before, after } = both((side) => {
    const { extensibility, extensibilityStated } = declarations[side];
    return extensibility + (extensibilityStated ? "" : " (unstated)");
  });
  return {
    code: "wire-extensibility-changed",
    change: `${quoted(declarations.after.scopedName)} changed from ${before} to ${after}`,
    effect: NO_MATCH,
    help: `keep it @${declarations.before.extensibility}, or ${NEW_TYPE}`,
    ...atDeclarations(declarations),
  };
}

export function renamed(pair: Both<Slot>, { plans }: Members): Finding {
  const isMutable = plans.after.kind === "struct" && plans.after.extensibility === "mutable";
  return {
    code: "wire-member-renamed",
    change: `${pathOf(pair.after)} took the ${isMutable || plans.after.kind === "union" ? "id" : "place"} of ${quoted(pair.before.name)}`,
    effect: isRos(plans.after.declaration)
      ? "the type hash differs"
      : "programs that compare members' names do not match",
    help: isMutable
      ? `keep the name; give a new member an @id that was never used, not ${pair.before.plan.id}`
      : `keep the name ${quoted(pair.before.name)}, or ${NEW_TYPE}`,
    ...atSlots(pair),
  };
}

function addedOrRemoved(side: Side, slot: Slot, members: Members): Finding {
  const { declaration, extensibility } = members.plans[side];
  const own = members.slots[side];
  const next = own.slice(own.indexOf(slot) + 1).find((one) => !members.isOnlyIn(side, one));
  const isAdded = side === "after";
  const ending =
    next === undefined ? "" : ` before ${next.owner === slot.owner ? quoted(next.name) : pathOf(next)}`;
  const common = {
    code: isAdded ? "wire-member-added" : "wire-member-removed",
    ...members.at(slot.name),
  } as const;
  const change = `${pathOf(slot)} was ${isAdded ? "added" : next ? "removed from" : "removed"}${ending}`;
  const keep = "keep the member, and say in a comment that it is no longer used";
  if (isRos(declaration)) {
    const help = isAdded
      ? "a ROS message cannot grow: put the new version in another file, on another topic"
      : keep;
    return { ...common, change, effect: "the layout and the type hash differ", help };
  }
  if (extensibility === "final" || members.plans[opposite(side)].extensibility === "final") {
    const why = declaration.extensibilityStated
      ? "a final struct"
      : "a struct that states no extensibility is taken as final, and";
    return {
      ...common,
      change,
      effect: `${NO_MATCH}: ${why} cannot ${isAdded ? "grow" : "shrink"}`,
      help: isAdded ? `${NEW_TYPE}; mark that @appendable or @mutable, and it can grow later` : keep,
    };
  }
  if (next !== undefined || members.slots[opposite(side)].length > own.indexOf(slot)) {
    const help = isAdded ? `add it after the last member of ${quoted(declaration.scopedName)}` : keep;
    return { ...common, change, effect: `the members after it shift, and ${NO_MATCH}`, help };
  }
  return {
    ...common,
    change,
    effect: `${NO_MATCH}: XCDR1 gives an inner struct no length`,
    help: isAdded ? "add it to the end of the outermost struct instead" : keep,
  };
}

function moved(pair: Both<Slot>, members: Members): Finding[] {
  const order = both((side) => members.slots[side].filter((slot) => !members.isOnlyIn(side, slot)));
  const index = order.after.findIndex(({ name }, at) => name !== order.before[at]?.name);
  const [before, after] = [order.before[index], order.after[index]];
  if (before === undefined || after === undefined || pair.before.name === pair.after.name) return [];
  return [
    {
      code: "wire-member-moved",
      change: `${pathOf(after)} was moved before ${quoted(before.name)}`,
      effect: `${NO_MATCH}, or read one member as another`,
      help: "keep the order; only the members of a mutable struct may move, with their ids",
      ...members.at(after.name),
    },
  ];
}

function idChanged(pair: Both<Slot>, members: Members): Finding[] {
  const { before, after } = pair;
  const { kind, extensibility, declaration } = members.plans.after;
  const heir = members.slots.after.find(({ plan }) => plan.id === before.plan.id);
  const giver = members.slots.before.find(({ plan }) => plan.id === after.plan.id);
  const causes = [
    giver && members.isOnlyIn("before", giver) ? `, which ${quoted(giver.name)} had` : "",
    heir ? `, and ${quoted(heir.name)} now has ${before.plan.id}` : "",
  ];
  return [
    {
      code: "wire-member-id-changed",
      change: `the id of ${pathOf(after)} changed from ${before.plan.id} to ${after.plan.id}${causes.join("")}`,
      effect:
        kind === "struct" && extensibility === "mutable"
          ? NO_MATCH
          : "programs that compare ids, as Cyclone DDS does, do not match",
      help: `add new members last, or keep the id with @id(${before.plan.id})`,
      series: { of: declaration.scopedName, item: after.name },
      ...atSlots(pair),
    },
  ];
}

function optionalChanged(pair: Both<Slot>): Finding {
  return {
    code: "wire-optional-changed",
    change: `${pathOf(pair.after)} ${pair.after.plan.optional ? "became" : "is no longer"} @optional`,
    effect: `its bytes differ, and ${NO_MATCH}`,
    help: "leave it as it was, and add another member; only in a mutable struct may @optional come and go",
    ...atSlots(pair),
  };
}

/** The writer's members that the reader must understand, and lacks. An optional one lets the types match, but not the samples that have it. */
export function notUnderstood(members: Members, reader: Side): Finding[] {
  const writer = opposite(reader);
  const ids = new Set(members.slots[reader].map(({ plan }) => plan.id));
  const isMutable = members.plans[writer].extensibility === "mutable";
  return members.slots[writer]
    .filter(({ plan }) => plan.mustUnderstand && !plan.key && (isMutable || !plan.optional))
    .filter((slot) => members.isOnlyIn(writer, slot) && !ids.has(slot.plan.id))
    .map((slot) => ({
      code: "wire-must-understand",
      change: `${pathOf(slot)}, which is marked @must_understand, was ${writer === "after" ? "added" : "removed"}`,
      effect: slot.plan.optional ? `${AGE[reader]} programs drop the samples that have it` : NO_MATCH,
      help:
        writer === "after"
          ? "add it without @must_understand"
          : "drop the annotation first, and the member once every program has been updated",
      ...members.at(slot.name),
    }));
}
