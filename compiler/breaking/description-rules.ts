// Cyclone DDS compares descriptions more literally than the bytes need.

import type { Type } from "../model/model.js";
import { spellType } from "../model/queries.js";
import { type Both, both, type Finding, quoted } from "./finding.js";
import { atTypes, pathOf, type Slot } from "./members.js";
import { isRos } from "./ros-rules.js";

/** For a member whose bytes have stayed. `isVerbatim` says that it is in an inner final type, whose hash must not change. */
export function descriptionChanges(slots: Both<Slot>, isVerbatim: boolean): Finding[] {
  const outlines = both((side) => outlineOf(slots[side].member.type, isVerbatim));
  if (outlines.before === outlines.after || isRos(slots.after.owner)) return [];
  const { before, after } = both((side) => quoted(spellType(slots[side].member.type)));
  return [
    {
      code: "wire-description-changed",
      change: `${pathOf(slots.after)} has the same bytes, but is described differently (${before}, now ${after})`,
      effect: "two programs that both run on Cyclone DDS may not match",
      help: isVerbatim
        ? "spell it as before: in an inner final type, even a typedef counts"
        : "spell it as before, or update those programs together",
      ...atTypes(slots),
    },
  ];
}

/** Without what other rules compare: names, bounds and what is inside a declaration. */
function outlineOf(type: Type, keepsAliases: boolean): string {
  const inner = (part: Type): string => outlineOf(part, keepsAliases);
  switch (type.kind) {
    case "named": {
      const { declaration } = type;
      if (declaration.kind !== "typedef") return declaration.kind;
      return keepsAliases ? `alias<${inner(declaration.type)}>` : inner(declaration.type);
    }
    case "array":
      return `array<${inner(type.element)}>`;
    case "sequence":
      return `sequence<${inner(type.element.type)}>`;
    case "map":
      return `map<${inner(type.key.type)}, ${inner(type.value.type)}>`;
    default:
      return "simple";
  }
}
