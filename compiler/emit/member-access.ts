import type { MemberPlan } from "../layout/plan.js";
import { quote } from "./literals.js";
import { isInherited } from "./names.js";

/** Reads a member of a value that is being written or converted. */
export function memberOf(owner: string, { name, optional, omissible }: MemberPlan): string {
  // An element of an array, in a key.
  if (/^\d/.test(name)) return `${owner}[${name}]`;
  if (optional && isInherited(name)) return `cdr.own(${owner}, ${quote(name)})`;
  return omissible ? `(${owner}.${name} ?? 0)` : `${owner}.${name}`;
}
