import type { MemberPlan, Plan } from "../layout/plan.js";
import type { Header, Member, Struct, Type, Typedef, Union } from "../model/model.js";
import { innerTypes, isPlaceholder, spellType } from "../model/queries.js";
import { type Both, both, byName, type Finding, opposite, quoted, type Side } from "./finding.js";

/** A member that is sent. */
export interface Slot {
  readonly name: string;
  readonly member: Member;
  readonly plan: MemberPlan;
  /** The type that declares it, which may be a base. */
  readonly owner: Struct | Union;
}

export function slotOf(declaration: Struct | Union, plan: MemberPlan): Slot {
  const { name } = plan;
  const member = (declaration.members as readonly Member[]).find((one) => one.name === name);
  if (member !== undefined) return { name, member, plan, owner: declaration };
  return declaration.kind === "union"
    ? { name, member: declaration.discriminator, plan, owner: declaration }
    : slotOf(declaration.base as Struct, plan);
}

/** The members of two versions of a struct or a union. */
export class Members {
  readonly plans: Both<Plan>;
  readonly slots: Both<readonly Slot[]>;
  private readonly named: Both<ReadonlyMap<string, Slot>>;

  constructor(plans: Both<Plan>) {
    this.plans = plans;
    this.slots = both((side) => {
      const { declaration, members } = plans[side];
      return members.filter(({ serialized }) => serialized).map((member) => slotOf(declaration, member));
    });
    this.named = both((side) => byName(this.slots[side]));
  }

  get(side: Side, name: string | undefined): Slot | undefined {
    return name === undefined ? undefined : this.named[side].get(name);
  }

  /** The other side has no member of this name. */
  isOnlyIn(side: Side, { name }: Slot): boolean {
    return !this.named[opposite(side)].has(name);
  }

  /** Whether two members are one, under the same name or renamed. */
  areSame({ before, after }: Both<Slot>): boolean {
    if (before.name === after.name) return true;
    if (isPlaceholder(before.member) || isPlaceholder(after.member)) return false;
    return this.isOnlyIn("before", before) && this.isOnlyIn("after", after);
  }

  /** The members that both sides have by name, in the new order. */
  get kept(): Both<Slot>[] {
    return this.slots.after.flatMap((after) => {
      const before = this.get("before", after.name);
      return before === undefined ? [] : [{ before, after }];
    });
  }

  /** Where a member is, or on a side that lacks it, the type. */
  at(name?: string): Pick<Finding, "places" | "owners"> {
    const slots = both((side) => this.get(side, name));
    return {
      places: both((side) => slots[side]?.member ?? this.plans[side].declaration),
      owners: [slots.before?.owner, slots.after?.owner, this.plans.after.declaration].flatMap(
        (owner) => owner?.scopedName ?? [],
      ),
    };
  }
}

export function pathOf({ owner, name }: Slot): string {
  return quoted(`${owner.scopedName}.${name}`);
}

export function atSlots(slots: Both<Slot>): Pick<Finding, "places" | "owners"> {
  return {
    places: both((side) => slots[side].member),
    owners: [slots.before.owner.scopedName, slots.after.owner.scopedName],
  };
}

/** For a change in a member's type, which may have been made in a typedef. */
export function atTypes(slots: Both<Slot>): Pick<Finding, "places" | "owners" | "aliases"> {
  const { places, owners } = atSlots(slots);
  const aliases = aliasesIn(slots.after.member.type);
  return { places, owners: [...owners, ...aliases.map(({ scopedName }) => scopedName)], aliases };
}

export function atDeclarations(declarations: Both<Header>): Pick<Finding, "places" | "owners"> {
  return { places: declarations, owners: [declarations.before.scopedName, declarations.after.scopedName] };
}

/** A member's path, with the typedefs that its type goes through. */
export function subjectOf(slot: Slot): string {
  const aliases = aliasesIn(slot.member.type).map(({ scopedName }) => quoted(scopedName));
  return pathOf(slot) + (aliases.length === 0 ? "" : ` (through ${aliases.join(", ")})`);
}

function aliasesIn(type: Type, found = new Set<Typedef>()): Typedef[] {
  if (type.kind !== "named") for (const inner of innerTypes(type)) aliasesIn(inner, found);
  else if (type.declaration.kind === "typedef" && !found.has(type.declaration))
    aliasesIn(type.declaration.type, found.add(type.declaration));
  return [...found];
}

/** A type as IDL would spell it without typedefs. */
export function spellResolved(type: Type): string {
  return spellType(resolved(type));
}

function resolved(type: Type): Type {
  switch (type.kind) {
    case "named":
      return type.declaration.kind === "typedef" ? resolved(type.declaration.type) : type;
    case "sequence":
      return { ...type, element: { ...type.element, type: resolved(type.element.type) } };
    case "map":
      return {
        ...type,
        key: { ...type.key, type: resolved(type.key.type) },
        value: { ...type.value, type: resolved(type.value.type) },
      };
    case "array": {
      const element = resolved(type.element);
      return element.kind === "array"
        ? { ...element, dimensions: [...type.dimensions, ...element.dimensions] }
        : { ...type, element };
    }
    default:
      return type;
  }
}
