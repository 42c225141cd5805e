import type { Member, Struct, Union } from "../model/model.js";
import { allMembers } from "../model/queries.js";
import type { Reporter } from "../source/diagnostics.js";
import { LIMITS } from "../source/limits.js";
import type { KeyPlan, MemberPlan, Plan, StructPlan, Wire } from "./plan.js";
import { alignmentOf, sizeOf } from "./sizes.js";
import { isScalar } from "./wires.js";

type Paths = readonly (readonly string[])[];

/** A value as the serialized key has it, and as the key hash has it. */
interface Forms<T> {
  readonly serialized: T;
  readonly hashed: T;
}

/** Undefined for a type without a key. */
export function planKey(plan: Plan, reporter: Reporter): KeyPlan | undefined {
  const paths = statedKey(plan.declaration);
  if (paths.length === 0) return undefined;
  const projector = new KeyProjector(plan, reporter);
  const { serialized, hashed } = projector.project(plan, paths, 0) as Forms<StructPlan>;
  return {
    serialized,
    hashed,
    plans: projector.plans,
    isShort: greatestEnd({ kind: "aggregate", plan: hashed }, 0) <= KEY_HASH_SIZE,
  };
}

/** The paths of the members that annotations or a pragma make the key. */
export function statedKey(declaration: Struct | Union): Paths {
  const named = (members: readonly Member[]): Paths =>
    members.filter(({ key }) => key).map(({ name }) => [name]);
  if (declaration.kind === "union") return named([declaration.discriminator]);
  return (
    declaration.keyPaths ?? [
      ...(declaration.base ? statedKey(declaration.base) : []),
      ...named(declaration.members),
    ]
  );
}

/** Inside another type's key, a struct without a key of its own counts whole, and a union by its discriminator. */
function keyInsideKey(declaration: Struct | Union): Paths {
  const stated = statedKey(declaration);
  if (stated.length > 0) return stated;
  if (declaration.kind === "union") return [["discriminator"]];
  return allMembers(declaration)
    .filter(({ key, nonSerialized }) => key !== false && !nonSerialized)
    .map(({ name }) => [name]);
}

/** Derives, from the plan of a type, plans that hold only its key. */
class KeyProjector {
  readonly plans: StructPlan[] = [];
  private readonly owner: Plan;
  private readonly reporter: Reporter;
  /** The plans being projected, from the outermost in. */
  private readonly open = new Set<Plan>();
  private memberCount = 0;
  private planCount = 0;

  constructor(owner: Plan, reporter: Reporter) {
    this.owner = owner;
    this.reporter = reporter;
  }

  project(plan: Plan, paths: Paths, depth: number): Forms<Plan> {
    const { declaration } = plan;
    const all: readonly MemberPlan[] = plan.kind === "union" ? [plan.discriminator] : plan.members;
    const heads = new Set(paths.map(([head]) => head));
    const kept = all.filter(({ name }) => heads.has(name));
    this.checkLimits(kept.length, depth);
    const suffix = depth === 0 ? "" : String(++this.planCount);
    const forms = kept.map((member) => this.projectMember(member, paths, depth));
    const isWhole =
      depth > 0 &&
      plan.kind === "struct" &&
      kept.length === all.length &&
      forms.every(({ isSame }) => isSame);
    const symbol = `${this.owner.symbol}$key${suffix}`;
    const derived = {
      kind: "struct",
      declaration,
      module: this.owner.module,
      recursive: false,
      keyShape: isWhole ? undefined : symbol,
    } as const;
    const members = forms.map((form) => form.serialized);
    const serialized = isWhole
      ? plan
      : this.add({ ...derived, symbol, extensibility: plan.extensibility, members });
    const byId = forms.toSorted((first, second) => first.hashed.id - second.hashed.id);
    const hashesAlike = byId.every(
      (form, index) => form === forms[index] && form.hashed.wire === form.serialized.wire,
    );
    if (hashesAlike && plan.extensibility === "final") return { serialized, hashed: serialized };
    const hashedMembers = byId.map((form) => form.hashed);
    const hashedSymbol = `${this.owner.symbol}$hash${suffix}`;
    return {
      serialized,
      hashed: this.add({ ...derived, symbol: hashedSymbol, extensibility: "final", members: hashedMembers }),
    };
  }

  private projectMember(
    member: MemberPlan,
    paths: Paths,
    depth: number,
  ): Forms<MemberPlan> & { isSame: boolean } {
    const tails = paths.filter(([head]) => head === member.name).map((path) => path.slice(1));
    const inner = tails.some((tail) => tail.length === 0) ? undefined : tails;
    const { serialized, hashed } = this.projectWire(member.wire, inner, depth);
    // Chosen elements have no default to stand in for them, so a serialized key must have them.
    const key = member.key || (member.wire.kind === "array" && inner !== undefined);
    return {
      serialized: { ...member, key, wire: serialized },
      hashed: { ...member, key, wire: hashed },
      isSame: serialized === member.wire,
    };
  }

  /** Some elements of an array go as a final struct of them would, in the order of their indices. */
  private projectElements(array: Wire & { kind: "array" }, paths: Paths, depth: number): Forms<Wire> {
    const indices = [...new Set(paths.map(([index]) => Number(index)))].sort(
      (first, second) => first - second,
    );
    this.checkLimits(indices.length, depth);
    const suffix = ++this.planCount;
    const symbol = `${this.owner.symbol}$key${suffix}`;
    const flags = { key: true, optional: false, mustUnderstand: false, serialized: true, omissible: false };
    const forms = indices.map((id) =>
      this.projectMember({ ...flags, name: String(id), id, wire: array.element }, paths, depth + 1),
    );
    const { declaration, module } = this.owner;
    const derived = {
      kind: "struct",
      declaration,
      module,
      extensibility: "final",
      recursive: false,
      keyShape: symbol,
      selectsFrom: array,
    } as const;
    const wireOf = (form: keyof Forms<Wire>, named: string): Wire => ({
      kind: "aggregate",
      plan: this.add({ ...derived, symbol: named, members: forms.map((member) => member[form]) }),
    });
    const serialized = wireOf("serialized", symbol);
    const hashesAlike = forms.every((form) => form.hashed.wire === form.serialized.wire);
    return {
      serialized,
      hashed: hashesAlike ? serialized : wireOf("hashed", `${this.owner.symbol}$hash${suffix}`),
    };
  }

  /** Returns the very same wire for a form that is no different. */
  private projectWire(wire: Wire, paths: Paths | undefined, depth: number): Forms<Wire> {
    const mapped = <T>(original: T, forms: Forms<T>, rebuild: (form: T) => Wire): Forms<Wire> => {
      const serialized = forms.serialized === original ? wire : rebuild(forms.serialized);
      return { serialized, hashed: forms.hashed === forms.serialized ? serialized : rebuild(forms.hashed) };
    };
    if (wire.kind === "array" && paths !== undefined) return this.projectElements(wire, paths, depth + 1);
    if (wire.kind === "array" || wire.kind === "sequence") {
      return mapped(wire.element, this.projectWire(wire.element, undefined, depth), (element) => ({
        ...wire,
        element,
      }));
    }
    // A key that holds itself has no finite projection, so from there on it counts as it is.
    if (wire.kind !== "aggregate" || (paths === undefined && this.open.has(wire.plan))) {
      return { serialized: wire, hashed: wire };
    }
    this.open.add(wire.plan);
    const forms = this.project(wire.plan, paths ?? keyInsideKey(wire.plan.declaration), depth + 1);
    this.open.delete(wire.plan);
    return mapped(wire.plan, forms, (plan) => ({ ...wire, plan }));
  }

  private add(plan: StructPlan): StructPlan {
    this.plans.push(plan);
    return plan;
  }

  private checkLimits(members: number, depth: number): void {
    const { span, name } = this.owner.declaration;
    this.memberCount += members;
    if (depth > LIMITS.nestingDepth)
      this.reporter.exceed(span, `the depth of the key of \`${name}\``, LIMITS.nestingDepth);
    if (this.memberCount > LIMITS.keyMembers)
      this.reporter.exceed(span, `the number of members in the key of \`${name}\``, LIMITS.keyMembers);
  }
}

const KEY_HASH_SIZE = 16;

/** Where the longest value would end in XCDR2. Past the size of a key hash it stops counting. */
function greatestEnd(wire: Wire, at: number): number {
  const align = (offset: number, to: number): number => Math.ceil(offset / to) * to;
  const afterWord = (offset: number): number => align(offset, 4) + 4;
  if (at > KEY_HASH_SIZE) return at;
  if (isScalar(wire)) return align(at, Math.min(alignmentOf(wire), 4)) + sizeOf(wire);
  if (wire.kind === "string")
    return afterWord(at) + (wire.wide ? 2 * (wire.bound ?? Infinity) : (wire.bound ?? Infinity) + 1);
  if (wire.kind === "aggregate") {
    const { plan } = wire;
    if (plan.recursive || plan.extensibility === "mutable") return Infinity;
    const start = plan.extensibility === "final" ? at : afterWord(at);
    if (plan.kind === "struct") {
      const members = plan.members.filter(({ serialized }) => serialized);
      return members.reduce((end, member) => greatestEnd(member.wire, end + Number(member.optional)), start);
    }
    const selected = greatestEnd(plan.discriminator.wire, start);
    return Math.max(selected, ...plan.members.map((member) => greatestEnd(member.wire, selected)));
  }
  let end = wire.delimiter === "never" ? at : afterWord(at);
  if (wire.kind !== "array") end = afterWord(end);
  const count = wire.kind === "array" ? wire.length : (wire.bound ?? Infinity);
  const parts = wire.kind === "map" ? [wire.key, wire.value] : [wire.element];
  for (let index = 0, before = -1; index < count && end > before && end <= KEY_HASH_SIZE; index++) {
    before = end;
    end = parts.reduce((offset, part) => greatestEnd(part, offset), end);
  }
  return end;
}
