import type { KeyPlan, MemberPlan, StructPlan, Wire } from "../layout/plan.js";
import type { CodecScope } from "./codec-scope.js";
import { quote } from "./literals.js";
import { memberOf } from "./member-access.js";
import { readFunction } from "./read-aggregates.js";
import { objectLiteral, render } from "./templates.js";
import { writeFunction } from "./write-aggregates.js";

/** The types and functions of a key: for taking it from a value, writing it, reading it and hashing it. */
export function keyFunctions({ plans }: KeyPlan, file: CodecScope): string[] {
  return plans.flatMap((plan) => {
    const write = writeFunction(plan, file);
    return plan.symbol === plan.keyShape
      ? [extraction(plan, file), write, readFunction(plan, file)]
      : [write];
  });
}

/** The struct inside a member, through any arrays, if only a part of it is in the key. */
export function partialStruct(wire: Wire): StructPlan | undefined {
  if ("element" in wire) return partialStruct(wire.element);
  return wire.kind === "aggregate" && wire.plan.kind === "struct" && wire.plan.keyShape !== undefined
    ? wire.plan
    : undefined;
}

function extraction(plan: StructPlan, file: CodecScope): string {
  const { symbol, declaration, members, selectsFrom } = plan;
  const extract = (member: MemberPlan): string => {
    if (selectsFrom !== undefined)
      return `cdr.member(${member.name}, value[${member.name}]!, ${extractor(member.wire, file)})`;
    if (declaration.kind === "union") return `${file.call(declaration, "discriminator")}(value)`;
    return `cdr.${member.optional ? "optionalMember" : "member"}(${quote(member.name)}, ${memberOf("value", member)}, ${extractor(member.wire, file)})`;
  };
  const object = objectLiteral(members.map((member) => [member.name, extract(member)]));
  return render(selectsFrom === undefined ? "key" : "key-elements", {
    symbol,
    source: selectsFrom === undefined ? file.declaredType(declaration) : file.type(selectsFrom),
    properties: members.map(({ name, wire, optional }) =>
      optional ? `${name}?: ${file.type(wire)} | undefined;` : `${name}: ${file.type(wire)};`,
    ),
    body: [
      `return ${members.some(({ optional }) => optional) ? `cdr.compact<${symbol}>(${object})` : object};`,
    ],
  });
}

function extractor(wire: Wire, file: CodecScope): string {
  const partial = partialStruct(wire);
  if (partial === undefined) return "cdr.present";
  if (!("element" in wire)) return `${partial.symbol}$from`;
  const input = (inner: Wire): string =>
    "element" in inner
      ? `${input(inner.element)}[]`
      : `(${file.declaredType(partial.declaration)} | ${partial.symbol})`;
  return `(items: ${input(wire)}) => cdr.elements(items, ${extractor(wire.element, file)})`;
}
