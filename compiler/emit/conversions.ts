import type { MemberPlan, UnionPlan } from "../layout/plan.js";
import type { CodecScope } from "./codec-scope.js";
import { canFail, type Conversion, converter, CREATE, FROM_JSON, TO_JSON } from "./converters.js";
import { defaultOf } from "./defaults.js";
import { literal, quote } from "./literals.js";
import { memberOf } from "./member-access.js";
import { isInherited } from "./names.js";
import { type Code, objectLiteral, render } from "./templates.js";

function convertMember(
  conversion: Conversion,
  { name, wire, optional }: MemberPlan,
  input: string,
  file: CodecScope,
): string {
  if (!optional && !canFail(conversion, wire)) return conversion.apply(wire, input, file);
  return `cdr.${optional ? "optionalMember" : "member"}(${quote(name)}, ${input}, ${converter(conversion, wire, file)})`;
}

/** `create`, `toJson` and `fromJson` for a struct or a bitset. */
export function structConversions(
  symbol: string,
  type: string,
  members: readonly MemberPlan[],
  file: CodecScope,
): string {
  const returning = (
    result: string,
    convert: (member: MemberPlan) => string,
    mayLack: (member: MemberPlan) => boolean,
  ): string => {
    const object = objectLiteral(members.map((member) => [member.name, convert(member)]));
    return `return ${members.some(mayLack) ? `cdr.compact<${result}>(${object})` : object};`;
  };
  const isOptional = ({ optional }: MemberPlan): boolean => optional;
  // Nothing checks that a member is there if it is never sent.
  const mayBeMissing = ({ optional, serialized }: MemberPlan): boolean => optional || !serialized;
  const create = (member: MemberPlan): string =>
    convertMember(
      CREATE,
      member,
      isInherited(member.name) ? `cdr.own(init, ${quote(member.name)})` : `init?.${member.name}`,
      file,
    );
  const toJson = (member: MemberPlan): string =>
    mayBeMissing(member)
      ? convertMember(TO_JSON, { ...member, optional: true }, memberOf("value", member), file)
      : TO_JSON.apply(member.wire, memberOf("value", member), file);
  const fromJson = (member: MemberPlan): string => {
    const hasDefault = !member.optional && (member.omissible || !member.serialized);
    const converted = convertMember(
      FROM_JSON,
      { ...member, optional: member.optional || hasDefault },
      `members.${member.name}`,
      file,
    );
    return hasDefault ? `${converted} ?? ${defaultOf(member.wire, file)}` : converted;
  };
  const names = `cdr.jsonMembers(json, [${members.map(({ name }) => quote(name)).join(", ")}]);`;
  return render("conversions", {
    symbol,
    type,
    value: members.length === 0 ? "_value" : "value",
    create: [returning(type, create, isOptional)],
    toJson: [returning("cdr.Json", toJson, mayBeMissing)],
    fromJson: [
      members.length === 0 ? names : `const members = ${names}`,
      returning(type, fromJson, isOptional),
    ],
  });
}

/** `create`, `toJson` and `fromJson` for a union. */
export function unionConversions(plan: UnionPlan, file: CodecScope): string {
  const { symbol, discriminator } = plan;
  const choose = (subject: string, selected: (member: MemberPlan) => string, empty: string): string => {
    const cases = plan.members.map((member) => ({
      labels: `case ${quote(member.name)}:`,
      body: [`return ${selected(member)};`],
    }));
    return render("switch", {
      subject,
      cases: [...cases, ...(plan.canBeEmpty ? [{ labels: "default:", body: [`return ${empty};`] }] : [])],
    });
  };
  const build = (source: string, convert: (member: MemberPlan) => string): Code => [
    `const selected = ${symbol}$select(discriminator);`,
    `cdr.expectCase(${source}.case, discriminator, selected);`,
    choose(
      "selected",
      (member) => `{ case: selected, discriminator, value: ${convert(member)} }`,
      `{ case: undefined, discriminator, value: cdr.noValue(${source}.value) }`,
    ),
  ];
  const stated = convertMember(
    FROM_JSON,
    { ...discriminator, optional: true },
    "members.discriminator",
    file,
  );
  return render("conversions", {
    symbol,
    type: file.planType(plan),
    value: "value",
    create: [
      `const discriminator = init?.case === undefined ? (init?.discriminator ?? ${literal(plan.initial)}) : ${symbol}$discriminator(init);`,
      ...build("init?", (member) =>
        convertMember(
          CREATE,
          member,
          `(init?.value as cdr.Init<${file.type(member.wire)}> | undefined)`,
          file,
        ),
      ),
    ],
    toJson: [
      `const discriminator = ${TO_JSON.apply(discriminator.wire, `${symbol}$discriminator(value)`, file)};`,
      choose(
        "value.case",
        ({ wire }) =>
          `{ case: value.case, discriminator, value: ${TO_JSON.apply(wire, "value.value", file)} }`,
        "{ discriminator }",
      ),
    ],
    fromJson: [
      'const members = cdr.jsonMembers(json, ["case", "discriminator", "value"]);',
      `const discriminator = ${symbol}$discriminator({ case: members.case, discriminator: ${stated} });`,
      ...build("members", (member) => convertMember(FROM_JSON, member, "members.value", file)),
    ],
  });
}
