import type { Encoding } from "../../runtime/cdr/type-support.js";
import { Comparison, outermost, type Place, type Step } from "../../runtime/xtypes/assignability.js";
import type { Conflict } from "../../runtime/xtypes/comparison.js";
import type { TypeId } from "../../runtime/xtypes/generated/index.js";
import { shapeOf, type TypeLibrary } from "../../runtime/xtypes/shapes.js";
import type { Plan, TypeLayout, UnionPlan, Wire } from "../layout/plan.js";
import { CATALOGUE } from "../source/catalogue.js";
import { descriptionChanges } from "./description-rules.js";
import { bitChanges, enumChanges } from "./enum-rules.js";
import { type Both, both, type Finding, NEW_TYPE, opposite, quoted, type Side } from "./finding.js";
import { atDeclarations, Members, type Slot, slotOf } from "./members.js";
import { constantChanges, hashChanges } from "./ros-rules.js";
import { Site } from "./sites.js";
import { explainConflict, NO_MATCH, notUnderstood } from "./struct-rules.js";
import { assumptionChanges } from "./topic-rules.js";
import { idOf, libraryOf } from "./type-library.js";
import { unionChanges } from "./union-rules.js";
import {
  boundChanges,
  isLaidOutDifferently,
  type Passage,
  rangeChanges,
  typeChanged,
  unitChanges,
} from "./value-rules.js";
import type { Version } from "./version.js";

/** How a value comes to its reader. */
interface Context {
  readonly reader: Side;
  readonly encoding: Encoding;
  readonly place: Place;
  readonly isForgiving: boolean;
  /** A member that was given another type, which takes the blame for what differs in the two. */
  readonly retyped?: Finding | undefined;
}

/** One level of the engine's comparison. */
interface Verdict {
  readonly conflicts: readonly Conflict[];
  readonly inner: readonly { readonly ids: Both<TypeId>; readonly place: Place; readonly step: Step }[];
}

const isError = ({ code }: Finding): boolean => CATALOGUE[code].severity === "error";

/**
 * Takes two versions of a type through the engine's assignability, a level at a time, beside their wire plans.
 * The engine says whether they match. The plans say where that is in the source, and what decoding would refuse.
 */
export class WireWalk {
  readonly sites = new Map<string, Site>();
  private readonly versions: Both<Version>;
  private readonly libraries: Both<TypeLibrary>;
  private readonly assumesFinal: boolean;
  /** A queue, since types may nest thousands deep. */
  private readonly pending: (readonly [Site, Both<Plan>, Context])[] = [];

  constructor(versions: Both<Version>, assumesFinal: boolean) {
    this.versions = versions;
    this.libraries = both((side) => libraryOf(versions[side]));
    this.assumesFinal = assumesFinal;
  }

  /** Follows the samples that one side writes, in its default encoding, to the other. */
  follow(layouts: Both<TypeLayout>, reader: Side): Site {
    const plans = both((side) => layouts[side].plan);
    const { scopedName } = plans.after.declaration;
    const { encoding } = layouts[opposite(reader)];
    const site = this.siteOf(plans, { reader, encoding, place: outermost(scopedName), isForgiving: false });
    site.topic = scopedName;
    for (const task of this.pending) this.compareAggregates(...task);
    this.pending.length = 0;
    return site;
  }

  private siteOf(plans: Both<Plan>, context: Context): Site {
    const { reader, encoding, place, isForgiving, retyped } = context;
    const names = both((side) => plans[side].declaration.scopedName);
    const identity = [
      names.before,
      names.after,
      reader,
      encoding,
      place.depth === 0,
      place.end,
      place.bounds,
      isForgiving,
      retyped?.change,
    ].join();
    const known = this.sites.get(identity);
    if (known !== undefined) return known;
    const site = new Site();
    this.sites.set(identity, site);
    this.pending.push([site, plans, { ...context, place: { ...place, path: names.after } }]);
    return site;
  }

  /** At the strictest rigour, since any of the programs may run on Cyclone DDS. */
  private judge(ids: Both<TypeId>, { reader, encoding, place }: Context): Verdict {
    const writer = opposite(reader);
    const conflicts: Conflict[] = [];
    const inner: Verdict["inner"][number][] = [];
    const terms = { name: place.path, encoding, rigour: "strict" } as const;
    new Comparison(this.libraries[reader], this.libraries[writer], terms, {
      report: (conflict): void => void conflicts.push(conflict),
      visit: (own, other, within, step): void =>
        void inner.push({ ids: both((side) => (side === reader ? own : other)), place: within, step }),
    }).compare(ids[reader], ids[writer], place);
    return { conflicts, inner };
  }

  private compareAggregates(site: Site, plans: Both<Plan>, context: Context): void {
    const { reader, encoding, retyped } = context;
    const declarations = both((side) => plans[side].declaration);
    const ids = both((side) => idOf(declarations[side].scopedName));
    const verdict = this.judge(ids, context);
    const members = new Members(plans);
    const findings = verdict.conflicts.flatMap((conflict) => explainConflict(conflict, members, reader));
    if (plans.before.kind === plans.after.kind) {
      const lacksCase = verdict.conflicts.some(({ aspect }) => aspect === "label");
      findings.push(
        ...(plans.after.kind === "union"
          ? unionChanges(members, reader, lacksCase)
          : notUnderstood(members, reader)),
      );
    }
    const [unexplained] = findings.some(isError) ? [] : verdict.conflicts;
    if (unexplained !== undefined) findings.push(notAssignable(unexplained, members));
    findings.push(...constantChanges(members));
    if (this.assumesFinal && encoding === "xcdr2") findings.push(...assumptionChanges(declarations));
    for (const [slots, memberIds, place] of this.pairsOf(members, ids, verdict, context)) {
      const wires = both((side) => slots[side].plan.wire);
      const own = this.compareValues(site, slots, wires, memberIds, { ...context, place });
      findings.push(...own, ...unitChanges(slots));
      if (!own.some(isError))
        findings.push(...hashChanges(slots), ...descriptionChanges(slots, place.bounds === "equal"));
    }
    for (const finding of findings)
      site.findings.push(
        retyped && isError(finding)
          ? { ...retyped, effect: `${retyped.effect}: ${finding.change}` }
          : finding,
      );
  }

  /** The members to compare: those that the engine pairs rightly, and the namesakes that a shift kept apart. */
  private *pairsOf(
    members: Members,
    ids: Both<TypeId>,
    { inner }: Verdict,
    context: Context,
  ): Generator<[Both<Slot>, Both<TypeId>, Place]> {
    if (members.plans.before.kind !== members.plans.after.kind) return;
    const paired = new Set<Slot>();
    for (const { ids: memberIds, place, step } of inner) {
      const slots = both((side) => {
        const plan = members.plans[side];
        return typeof step === "object"
          ? (members.get(side, step[side === context.reader ? 0 : 1].name) as Slot)
          : slotOf(plan.declaration, (plan as UnionPlan).discriminator);
      });
      if (paired.has(slots.after) || !members.areSame(slots)) continue;
      paired.add(slots.after);
      yield [slots, memberIds, place];
    }
    const place: Place = { ...context.place, depth: context.place.depth + 1, end: "unknown" };
    for (const slots of members.kept) {
      if (!paired.has(slots.after))
        yield [slots, both((side) => this.typeOf(slots[side].name, ids[side], side)), place];
    }
  }

  private typeOf(member: string, holder: TypeId, side: Side): TypeId {
    const shape = shapeOf(holder, this.libraries[side]);
    return ("members" in shape && shape.members.find(({ name }) => name === member)?.type) || holder;
  }

  private compareValues(
    site: Site,
    slots: Both<Slot>,
    wires: Both<Wire>,
    ids: Both<TypeId>,
    outer: Context,
  ): Finding[] {
    const { reader } = outer;
    const context = { ...outer, isForgiving: outer.isForgiving || wires[reader].fallback === "use-default" };
    const { before, after } = wires;
    if (before.kind === "aggregate" && after.kind === "aggregate" && before.plan.kind === after.plan.kind) {
      const plans = { before: before.plan, after: after.plan };
      const retyped = this.areDistinct(plans) ? (context.retyped ?? typeChanged(slots)) : undefined;
      const { holders } = this.siteOf(plans, { ...context, retyped });
      if (!holders.has(site)) holders.set(site, slots.after.name);
      return [];
    }
    const passage: Passage = { ...context, slots, wires };
    const { conflicts, inner } = this.judge(ids, context);
    if (conflicts.some(({ aspect }) => aspect === "type") || isLaidOutDifferently(passage))
      return [typeChanged(slots, wires)];
    if (before.kind === "enum" && after.kind === "enum")
      return enumChanges(
        { before: before.declaration, after: after.declaration },
        conflicts,
        reader,
        context.isForgiving,
      );
    const findings = [...boundChanges(passage, conflicts.length > 0), ...rangeChanges(passage)];
    if ((before.kind === "bitmask" || before.kind === "bitset") && after.kind === before.kind)
      findings.push(...bitChanges({ before: before.declaration, after: after.declaration }));
    for (const { ids: partIds, place, step } of inner) {
      const parts = both((side) => partsOf(wires[side])[step as number] as Wire);
      findings.push(...this.compareValues(site, slots, parts, partIds, { ...context, place }));
    }
    return findings;
  }

  /** They are two types, as opposed to one that was renamed. */
  private areDistinct(plans: Both<Plan>): boolean {
    const { before, after } = both((side) => plans[side].declaration.scopedName);
    return (
      before !== after &&
      (this.versions.after.declarations.has(before) || this.versions.before.declarations.has(after))
    );
  }
}

/** As the engine has them: an array of arrays is one array. */
function partsOf(wire: Wire): Wire[] {
  if (wire.kind === "map") return [wire.key, wire.value];
  if (!("element" in wire)) return [];
  return wire.kind === "array" && wire.element.kind === "array" ? partsOf(wire.element) : [wire.element];
}

function notAssignable({ aspect, message }: Conflict, { plans, slots }: Members): Finding {
  const declarations = both((side) => plans[side].declaration);
  const subject = quoted(declarations.after.scopedName);
  const [first] = slots.after;
  const reasons: Partial<Record<Conflict["aspect"], string>> = {
    type: `${subject} changed from a ${plans.before.kind} to a ${plans.after.kind}`,
    "common-members": `${subject} has none of its old members, but ${quoted(first?.name ?? "")} in place of ${quoted(slots.before[0]?.name ?? "")}`,
  };
  return {
    code: "wire-not-assignable",
    change: reasons[aspect] ?? message,
    effect: NO_MATCH,
    help: `keep it as it was, or ${NEW_TYPE}`,
    ...atDeclarations(declarations),
  };
}
