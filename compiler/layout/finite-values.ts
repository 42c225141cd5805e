import type { Case, Struct, Type, Union, Value } from "../model/model.js";
import { allMembers, declarationOf, unaliased } from "../model/queries.js";

type Aggregate = Struct | Union;

/** The discriminator that stands for a member when a value gives none. */
export function discriminatorOf(member: Case, union: Union): Value {
  return member.labels[0] ?? (union.unlabelled as Value);
}

/** The discriminators that a union's default value may have, best first (XTypes 1.3, table 9). */
function initialChoices(union: Union): Value[] {
  const { discriminator, members, unlabelled } = union;
  const defaults = members
    .filter(({ isDefault }) => isDefault)
    .map((member) => discriminatorOf(member, union));
  const labels = members
    .flatMap((member) => member.labels)
    .sort((first, second) => (first < second ? -1 : 1));
  return [discriminator.default, ...defaults, ...labels, unlabelled].filter((choice) => choice !== undefined);
}

/** Works out which types have a default value that ends, and which member gives each union one. */
export class FiniteValues {
  private readonly finite = new Set<Aggregate>();
  private readonly initials = new Map<Union, Value>();

  /** Takes types that may hold each other, after all the others that they hold. Returns those with no finite value. */
  settle(group: readonly Aggregate[]): Aggregate[] {
    let open = [...group];
    while (open.length > 0) {
      const before = open.length;
      open = open.filter((type) => !this.admit(type, 1));
      // Only when nothing else moves may a union fall back on another member.
      const fallsBack = open.length === before ? open.find((type) => this.admit(type, Infinity)) : undefined;
      if (open.length === before && fallsBack === undefined) break;
      open = open.filter((type) => type !== fallsBack);
    }
    return open;
  }

  initialOf(union: Union): Value {
    return this.initials.get(union) as Value;
  }

  private admit(type: Aggregate, choices: number): boolean {
    if (type.kind === "union") {
      const initial = initialChoices(type)
        .slice(0, choices)
        .find((choice) => {
          const member =
            type.members.find(({ labels }) => labels.includes(choice)) ??
            type.members.find(({ isDefault }) => isDefault);
          return member === undefined || this.isFinite(member.type);
        });
      if (initial === undefined) return false;
      this.initials.set(type, initial);
    } else if (!allMembers(type).every((member) => member.optional || this.isFinite(member.type)))
      return false;
    this.finite.add(type);
    return true;
  }

  private isFinite(declared: Type): boolean {
    const type = unaliased(declared);
    if (type.kind === "array") return this.isFinite(type.element);
    const held = declarationOf(type);
    return (held?.kind !== "struct" && held?.kind !== "union") || this.finite.has(held);
  }
}
