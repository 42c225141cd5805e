import type { Extensibility } from "../../runtime/cdr/descriptor.js";
import type { Encoding } from "../../runtime/cdr/type-support.js";
import { LIMITS } from "../source/limits.js";
import { type Expression, type ScopedName, spell } from "../syntax/ast.js";
import type { Annotations } from "./annotations.js";
import { evaluateCount } from "./constants.js";
import type { Context } from "./context.js";
import { describeKind } from "./lookup.js";
import type { Aggregate, Bitset, Header, Interface, Struct } from "./model.js";
import { declarationOf, INVALID, spellType, unaliased } from "./queries.js";
import { resolveType } from "./type-specs.js";

/** A declaration without what the resolver gives them all. */
export type Body<T> = Omit<T, keyof Header>;

export function statedExtensibility(annotations: Annotations): Extensibility | undefined {
  const choices = {
    FINAL: "final",
    APPENDABLE: "appendable",
    EXTENSIBLE: "appendable",
    MUTABLE: "mutable",
  } as const;
  const stated = [
    ...(["final", "appendable", "mutable"] as const).flatMap((kind) =>
      annotations.all(kind).map((from) => ({ from, kind })),
    ),
    ...annotations
      .all("extensibility")
      .map((from) => ({ from, kind: annotations.choice<Extensibility>(from, choices) })),
  ].filter(({ kind }) => kind !== undefined);
  const [first] = stated;
  const contrary = stated.find(({ kind }) => kind !== first?.kind);
  if (contrary !== undefined)
    annotations.invalid(contrary.from, `contradicts \`@${first?.kind}\` on the same type`);
  return first?.kind;
}

/** What annotations say about a struct or a union as a whole. */
export function resolveAggregate(annotations: Annotations, base?: Struct): Body<Aggregate> {
  const { resolver, site } = annotations.context;
  const isRos = site.unit.origin === "ros";
  const stated = isRos ? "final" : statedExtensibility(annotations);
  const marked = annotations.find("topic");
  const topicName = marked && annotations.text(annotations.argument(marked, "name"), "topic");
  const topLevel = annotations.flag("top_level");
  const nested = annotations.flag("nested") ?? (topLevel === undefined ? undefined : !topLevel);
  return {
    extensibility: stated ?? base?.extensibility ?? resolver.defaultExtensibility,
    extensibilityStated: stated !== undefined || base?.extensibilityStated === true,
    autoIdHash:
      annotations.choice(annotations.find("autoid", true), { SEQUENTIAL: false, HASH: true }, true) === true,
    nested: marked === undefined && (nested ?? annotations.flag("default_nested", true)) === true,
    topic: marked && (topicName ? { name: topicName } : {}),
    dataRepresentations: resolveRepresentations(annotations) ?? base?.dataRepresentations,
    isRos,
  };
}

const REPRESENTATION_BITS: Readonly<Record<string, number>> = { XCDR: 1, XCDR1: 1, XML: 2, XCDR2: 4 };

function resolveRepresentations(annotations: Annotations): Encoding[] | undefined {
  const bitsOf = (expression: Expression | undefined): number => {
    if (expression?.kind === "chain" && expression.rest.every(({ operator }) => operator === "|")) {
      return expression.rest.reduce((bits, { operand }) => bits | bitsOf(operand), bitsOf(expression.first));
    }
    const word = expression?.kind === "name" ? expression.parts.at(-1)?.toUpperCase() : undefined;
    const range = [0, 2 ** 32 - 1] as const;
    return (
      REPRESENTATION_BITS[word ?? ""] ??
      (expression && evaluateCount(expression, "these representations", range, annotations.context)) ??
      0
    );
  };
  // OpenDDS repeats the annotation where the standard uses `|`.
  const own = annotations.all("data_representation");
  const all = own.length > 0 ? own : [annotations.find("data_representation", true)];
  const bits = all.reduce((sum, annotation) => sum | bitsOf(annotations.required(annotation)), 0);
  const allowed = [...(bits & 1 ? ["xcdr1" as const] : []), ...(bits & 4 ? ["xcdr2" as const] : [])];
  return allowed.length > 0 ? allowed : undefined;
}

type Heritable = Struct | Bitset | Interface;

const inheritanceDepths = new WeakMap<Heritable, number>();

function inheritanceDepth(declaration: Heritable): number {
  const bases: readonly (Heritable | undefined)[] =
    declaration.kind === "interface" ? declaration.bases : [declaration.base];
  const depth =
    inheritanceDepths.get(declaration) ??
    1 + Math.max(0, ...bases.map((base) => (base ? inheritanceDepth(base) : 0)));
  inheritanceDepths.set(declaration, depth);
  return depth;
}

/** The type that another inherits from, in full. */
export function resolveBase<T extends Heritable>(
  name: ScopedName | undefined,
  kind: T["kind"],
  context: Context,
): T | undefined {
  if (name === undefined) return undefined;
  const { resolver, reporter } = context;
  const type = resolveType(name, context);
  const declaration = declarationOf(type);
  if (declaration?.kind === kind) {
    const base = resolver.resolve(resolver.bindingOf(declaration), name.span) as T | undefined;
    if (base !== undefined && inheritanceDepth(base) > LIMITS.nestingDepth) {
      reporter.exceed(name.span, "the depth of inheritance", LIMITS.nestingDepth);
    }
    return base;
  }
  if (declaration?.kind === "native") {
    reporter.report("skipped-construct", name.span, { what: `inheritance from \`${spell(name)}\`` });
  } else if (unaliased(type) !== INVALID) {
    const actual = declaration ? describeKind(declaration.kind) : `\`${spellType(unaliased(type))}\``;
    reporter.report("invalid-base", name.span, {
      reason: `${describeKind(kind)} cannot inherit from \`${spell(name)}\`, which is ${actual}`,
    });
  }
  return undefined;
}
