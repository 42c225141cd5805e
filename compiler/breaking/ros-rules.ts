import type { Constant, Header } from "../model/model.js";
import { type Both, both, byName, type Finding, quoted } from "./finding.js";
import { atTypes, type Members, pathOf, type Slot, spellResolved } from "./members.js";

/** It comes from a ROS file, or from the IDL that ROS makes of one. */
export function isRos(declaration: Header): boolean {
  const [, folder, ...deeper] = declaration.module.path;
  return deeper.length === 0 && (folder === "msg" || folder === "srv" || folder === "action");
}

/** The hash has each field's exact type and the name of each inner message, so it can differ where the bytes do not. */
export function hashChanges(slots: Both<Slot>): Finding[] {
  if (!isRos(slots.before.owner)) return [];
  const { before, after } = both((side) => spellResolved(slots[side].member.type));
  const withoutBounds = (type: string): string => type.replace(/<\d+>|, \d+(?=>)/g, "");
  if (withoutBounds(before) === withoutBounds(after)) return [];
  return [
    {
      code: "wire-ros-hash-changed",
      change: `the type of ${pathOf(slots.after)} changed from ${quoted(before)} to ${quoted(after)}`,
      effect: "the type hash differs, and nodes that compare hashes warn or do not match",
      help: "keep its type, or put the new version in another file, on another topic",
      ...atTypes(slots),
    },
  ];
}

/** Constants are what ROS has for enumerators. Neither the bytes nor the hash show that one has changed. */
export function constantChanges({ plans }: Members): Finding[] {
  const { scopedName } = plans.after.declaration;
  const constants = both((side) => byName(constantsOf(plans[side].declaration)));
  return [...constants.after.values()].flatMap((after): Finding[] => {
    const before = constants.before.get(after.name);
    if (before === undefined || String(before.value) === String(after.value)) return [];
    return [
      {
        code: "wire-ros-constant-changed",
        change: `the constant ${quoted(`${scopedName}.${after.name}`)} changed from ${String(before.value)} to ${String(after.value)}`,
        effect: "old and new programs mean different things by one value",
        help: "keep the value, and give a new constant a new one",
        series: { of: scopedName, item: after.name },
        places: { before, after },
        owners: [scopedName, after.scopedName],
      },
    ];
  });
}

function constantsOf(message: Header): Constant[] {
  const holder = isRos(message)
    ? message.module.children.find(({ path }) => path.at(-1) === `${message.name}_Constants`)
    : undefined;
  return holder?.declarations.filter((one) => one.kind === "const") ?? [];
}
