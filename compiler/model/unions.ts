import type { UnionNode } from "../syntax/ast.js";
import { type Body, resolveAggregate } from "./aggregates.js";
import { Annotations } from "./annotations.js";
import { rangeOf } from "./coercion.js";
import { evaluate } from "./constants.js";
import type { Context } from "./context.js";
import {
  checkMemberClashes,
  checkUniqueNames,
  MemberIds,
  resolveConstraints,
  resolveMember,
} from "./members.js";
import type { Case, Member, Named, Type, Union, Value } from "./model.js";
import { INVALID, isFloat, spellType, unaliased } from "./queries.js";
import { resolveType } from "./type-specs.js";

export function resolveUnion(node: UnionNode, annotations: Annotations): Body<Union> {
  const { context } = annotations;
  const { reporter } = context;
  const aggregate = resolveAggregate(annotations);
  const discriminator = resolveDiscriminator(node, context);
  // A member may take id 0 for itself; only a mutable union writes the discriminator's.
  const ids = new MemberIds(aggregate.autoIdHash, [discriminator], aggregate.extensibility === "mutable");
  const labelled = new Map<Value | undefined, Named>();
  const members = node.cases.map((item): Case => {
    const member = resolveMember(item, ids, true, context);
    const claim = (label: Value | undefined, what: string, span: Named["span"]): void => {
      const other = labelled.get(label);
      if (other === undefined) labelled.set(label, member);
      else
        reporter.report(
          "duplicate-value",
          span,
          { what, other: other.name },
          { related: [[other.span, "the other member"]] },
        );
    };
    const labels = item.labels.flatMap((expression) => {
      const label = evaluate(expression, discriminator.type, `a label of \`${member.name}\``, context);
      if (label !== undefined) claim(label, `the label ${String(label)}`, expression.span);
      return label === undefined ? [] : [label];
    });
    if (item.defaultLabel !== undefined) claim(undefined, "the label `default`", item.defaultLabel);
    return { ...member, labels, isDefault: item.defaultLabel !== undefined };
  });
  checkUniqueNames(members, node.name.text, reporter);
  checkMemberClashes(node.cases, node.name.text, context);
  if (members.length === 0 && !reporter.lostDeclarations) {
    reporter.report("invalid-type", node.name.span, {
      reason: `the union \`${node.name.text}\` has no members`,
    });
  }
  const unlabelled = firstUnlabelled(discriminator.type, labelled);
  const defaultLabel = node.cases.find((item) => item.defaultLabel !== undefined)?.defaultLabel;
  if (unlabelled === undefined && defaultLabel !== undefined && discriminator.type !== INVALID) {
    reporter.report("unreachable-default", defaultLabel, { name: node.name.text });
  }
  const reachable = members.filter(({ labels }) => labels.length > 0 || unlabelled !== undefined);
  return { kind: "union", ...aggregate, discriminator, members: reachable, unlabelled };
}

function resolveDiscriminator(node: UnionNode, context: Context): Member {
  const { span } = node.discriminator.type;
  const annotations = new Annotations(node.discriminator.annotations, context);
  let type = resolveType(node.discriminator.type, context);
  if (!canDiscriminate(unaliased(type))) {
    const reason = `a union cannot switch on \`${spellType(type)}\`; use an integer, a character, a boolean or an enum`;
    if (unaliased(type) !== INVALID) context.reporter.report("invalid-type", span, { reason });
    type = INVALID;
  }
  return {
    name: "discriminator",
    span,
    type,
    id: 0,
    hashId: undefined,
    key: annotations.flag("key"),
    optional: false,
    external: false,
    mustUnderstand: annotations.flag("must_understand") === true,
    nonSerialized: false,
    ...resolveConstraints(type, "the discriminator", annotations),
    ...annotations.finish(""),
  };
}

function canDiscriminate(type: Type): boolean {
  if (type.kind === "primitive") return !isFloat(type.name);
  return type.kind === "named" && (type.declaration.kind === "enum" || type.declaration.kind === "bitmask");
}

/** Counting up from zero, then down. */
function firstUnlabelled(
  declared: Type,
  labelled: ReadonlyMap<Value | undefined, unknown>,
): Value | undefined {
  for (const value of valuesOf(unaliased(declared))) if (!labelled.has(value)) return value;
  return undefined;
}

function* valuesOf(type: Type): Generator<Value> {
  const range = rangeOf(type);
  if (range !== undefined) {
    for (let value = 0n; value <= range.max; value++) yield range.bits > 32 ? value : Number(value);
    for (let value = -1; value >= range.min; value--) yield value;
  } else if (type.kind === "named" && type.declaration.kind === "enum") {
    for (const { value } of type.declaration.enumerators) yield value;
  } else if (type.kind === "primitive" && type.name === "boolean") {
    yield* [false, true];
  } else if (type.kind === "primitive") {
    for (let code = 0; code <= (type.name === "char" ? 0xff : 0xffff); code++)
      yield String.fromCharCode(code);
  }
}
