import { type EnumNode, type Expression, spell } from "../syntax/ast.js";
import { type Body, statedExtensibility } from "./aggregates.js";
import { Annotations } from "./annotations.js";
import { evaluateCount } from "./constants.js";
import type { Context } from "./context.js";
import { checkUniqueNames } from "./members.js";
import type { Bitmask, Enum, Named } from "./model.js";

export function resolveEnum(node: EnumNode, annotations: Annotations): Body<Enum> {
  const { context } = annotations;
  const bitBound = bitBoundOf(annotations, 32);
  const items = numberItems(node, "value", [-(2 ** (bitBound - 1)), 2 ** bitBound - 1], context);
  const tooHigh = items.find(({ number }) => number >= 2 ** (bitBound - 1));
  if (tooHigh !== undefined && items.some(({ number }) => number < 0)) {
    const reason = `\`${tooHigh.name}\` does not fit in ${bitBound} bits beside a negative enumerator`;
    context.reporter.report("invalid-type", tooHigh.span, { reason });
  }
  const [chosen, another] = items.filter(({ isDefault }) => isDefault);
  if (another !== undefined) {
    context.reporter.report("duplicate-value", another.span, {
      what: "`@default_literal`",
      other: chosen?.name ?? "",
    });
  }
  // OpenDDS and RTI also take `@default(NAME)` on the enum itself.
  const named = annotations.required(annotations.find("default"));
  const stated = chosen ?? items.find(({ name }) => named?.kind === "name" && named.parts.at(-1) === name);
  if (named !== undefined && stated === undefined) {
    const details = {
      subject: `the default of \`${node.name.text}\``,
      reason: "it is none of its enumerators",
    };
    context.reporter.report("invalid-constant", named.span, details);
  }
  return {
    kind: "enum",
    bitBound,
    extensibility: statedExtensibility(annotations),
    enumerators: items.map(({ name, doc, span, number }) => ({ name, doc, span, value: number })),
    default: (stated ?? items[0])?.number ?? 0,
    defaultStated: stated !== undefined,
  };
}

export function resolveBitmask(node: EnumNode, annotations: Annotations): Body<Bitmask> {
  const bitBound = bitBoundOf(annotations, 64);
  const items = numberItems(node, "position", [0, bitBound - 1], annotations.context);
  const flags = items.map(({ name, doc, span, number }) => ({ name, doc, span, position: number }));
  return { kind: "bitmask", bitBound, extensibility: statedExtensibility(annotations), flags };
}

function bitBoundOf(annotations: Annotations, largest: number): number {
  annotations.ignoreNesting();
  const expression = annotations.required(annotations.find("bit_bound"));
  return (expression && evaluateCount(expression, "this bit bound", [1, largest], annotations.context)) ?? 32;
}

interface Item extends Named {
  readonly number: number;
  readonly isDefault: boolean;
}

/** Each item takes the number that its annotation gives, or the one after the previous item's. */
function numberItems(
  node: EnumNode,
  numbering: "value" | "position",
  range: readonly [number, number],
  context: Context,
): Item[] {
  const { reporter } = context;
  const taken = new Map<number, Named>();
  const earlier = new Map<string, number>();
  let next = 0;
  const items = node.items.map(({ name: { text: name, span }, annotations: own, doc }): Item => {
    const annotations = new Annotations(own, context);
    const stated = annotations.required(annotations.find(numbering)) ?? {
      kind: "integer",
      value: BigInt(next),
      span,
    };
    const expression = numbering === "value" ? withEnumerators(stated, earlier) : stated;
    const valid = evaluateCount(expression, `the ${numbering} of \`${name}\``, range, context);
    const number = valid ?? 0;
    const other = valid === undefined ? undefined : taken.get(number);
    if (other !== undefined) {
      const details = { what: `the ${numbering} ${number}`, other: other.name };
      reporter.report("duplicate-value", span, details, { related: [[other.span, "the other one"]] });
    }
    const isDefault = numbering === "value" && annotations.find("default_literal") !== undefined;
    const item = { name, span, number, isDefault, doc: annotations.finish(doc).doc };
    if (valid !== undefined) taken.set(number, item);
    earlier.set(name, number);
    next = (valid ?? next) + 1;
    return item;
  });
  checkUniqueNames(items, node.name.text, reporter);
  return items;
}

/** Puts in the values of the enum's own earlier enumerators, as in `B = A + 1`, since the enum is not finished. */
function withEnumerators(expression: Expression, values: ReadonlyMap<string, number>): Expression {
  const replace = (inner: Expression): Expression => withEnumerators(inner, values);
  if (expression.kind === "unary") return { ...expression, operand: replace(expression.operand) };
  if (expression.kind === "chain") {
    const rest = expression.rest.map(({ operator, operand }) => ({ operator, operand: replace(operand) }));
    return { ...expression, first: replace(expression.first), rest };
  }
  const value = expression.kind === "name" ? values.get(spell(expression)) : undefined;
  return value === undefined ? expression : { kind: "integer", value: BigInt(value), span: expression.span };
}
