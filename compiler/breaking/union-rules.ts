import type { UnionPlan } from "../layout/plan.js";
import type { Value } from "../model/model.js";
import { AGE, type Both, type Finding, NEW_TYPE, opposite, quoted, type Side } from "./finding.js";
import { type Members, pathOf, type Slot } from "./members.js";
import { renamed } from "./struct-rules.js";

const DEFAULT = "the default";

/** `isRefused` says that the engine finds no way past a case that the reader lacks. */
export function unionChanges(members: Members, reader: Side, isRefused: boolean): Finding[] {
  const plans = members.plans as Both<UnionPlan>;
  const writer = opposite(reader);
  const selected = { before: selections(members, "before"), after: selections(members, "after") };
  const labels = new Set([...selected.before.keys(), ...selected.after.keys()]);
  const findings = [...labels].flatMap((label): Finding[] => {
    const [before, after] = [selected.before, selected.after].map(
      (all) => all.get(label) ?? all.get(DEFAULT),
    );
    const slots = { before, after };
    const slot = after ?? (before as Slot);
    const spelled =
      label === DEFAULT ? label : `case ${spellLabel(label, plans[after ? "after" : "before"])}`;
    const subject = `${spelled} of ${quoted(plans.after.declaration.scopedName)}`;
    const isFinal = plans[reader].extensibility === "final";
    const isStated = selected.before.has(label) && selected.after.has(label);
    if (before && after && members.areSame({ before, after }) && (isStated || !isFinal)) return [];
    const common = {
      change: `${subject} ${before && after && before.name === after.name ? `was ${selected.after.has(label) ? "added to" : "taken from"} ${quoted(slot.name)}` : `selected ${nameOf(before)}, and now selects ${nameOf(after)}`}`,
      ...members.at(slot.name),
    };
    if (before && after && !members.areSame({ before, after })) {
      const help = "keep each label with its member; a union with a default member has no free label";
      return [
        {
          code: "wire-case-changed",
          ...common,
          effect: "old and new programs read one member as another",
          help,
        },
      ];
    }
    const holder = after ? "after" : "before";
    if (!(before && after) && !members.isOnlyIn(holder, slot)) {
      const effect = `${AGE[opposite(holder)]} programs lose the value of ${pathOf(slot)} that is sent with it`;
      return [
        {
          code: "wire-case-changed",
          ...common,
          effect,
          help: "keep the member's labels, and give a new label a member of its own",
        },
      ];
    }
    if (isFinal || (isRefused && slots[writer] !== undefined)) {
      const effect = `old and new programs do not match: ${isFinal ? "a final union must keep its labels" : "XCDR1 gives an inner union no length"}`;
      return [
        {
          code: "wire-case-changed",
          ...common,
          effect,
          help: `keep the labels, or ${NEW_TYPE}; an @appendable union can gain cases`,
        },
      ];
    }
    if (slots[reader] === undefined || !isMeantEmpty(label, plans[writer])) return [];
    const effect = `${AGE[reader]} programs drop the samples in which ${AGE[writer]} ones send that discriminator with no member`;
    return [
      {
        code: "wire-empty-case",
        ...common,
        effect,
        help: `make sure that no ${AGE[writer]} program sends it`,
      },
    ];
  });
  return [...findings, ...reusedIds(members)];
}

function nameOf(slot: Slot | undefined): string {
  return slot === undefined ? "nothing" : quoted(slot.name);
}

/** By the text of each label's number, which stays when a discriminator's type changes. */
function selections(members: Members, side: Side): Map<string, Slot> {
  return new Map(
    (members.plans[side] as UnionPlan).members.flatMap(({ name, labels, isDefault }) => {
      const slot = members.get(side, name);
      const all = [...labels.map(numberOf), ...(isDefault ? [DEFAULT] : [])];
      return slot === undefined ? [] : all.map((label) => [label, slot] as const);
    }),
  );
}

function numberOf(label: Value): string {
  return String(
    typeof label === "string" ? label.charCodeAt(0) : typeof label === "boolean" ? Number(label) : label,
  );
}

function spellLabel(label: string, { discriminator: { wire } }: UnionPlan): string {
  if (wire.kind === "enum")
    return wire.declaration.enumerators.find(({ value }) => String(value) === label)?.name ?? label;
  if (wire.kind !== "primitive") return label;
  if (wire.name === "boolean") return label === "0" ? "FALSE" : "TRUE";
  return wire.name.endsWith("char") ? `'${String.fromCharCode(Number(label))}'` : label;
}

/** Programs use a boolean or an enumerator without a member to say "none". They seldom do so with a number. */
function isMeantEmpty(label: string, { discriminator: { wire }, canBeEmpty }: UnionPlan): boolean {
  if (label === DEFAULT) return canBeEmpty;
  if (wire.kind === "enum") return wire.declaration.enumerators.some(({ value }) => String(value) === label);
  return wire.kind === "primitive" && wire.name === "boolean";
}

/** The engine pairs cases by label alone. XTypes also wants an id to keep its name. */
function reusedIds(members: Members): Finding[] {
  return members.slots.after.flatMap((after) => {
    const before = members.slots.before.find(({ plan }) => plan.id === after.plan.id);
    return before && before.name !== after.name && members.areSame({ before, after })
      ? [renamed({ before, after }, members)]
      : [];
  });
}
