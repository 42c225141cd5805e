import type { Plan, UnionPlan } from "../layout/plan.js";
import { defaultMemory } from "../layout/sizes.js";
import type { CodecScope } from "./codec-scope.js";
import { defaultOf } from "./defaults.js";
import { FunctionScope, naming, namingMembers } from "./function-scope.js";
import { literal, quote } from "./literals.js";
import { omittableMembers, readStruct } from "./read-structs.js";
import { readPlainly, readValue } from "./read-values.js";
import type { Result } from "./scalars.js";
import { type Code, render, when } from "./templates.js";

/** The function that reads a struct or a union. */
export function readFunction(plan: Plan, file: CodecScope): string {
  const scope = new FunctionScope(file, "reader");
  const { steps, value } = plan.kind === "struct" ? readStruct(plan, scope) : readUnion(plan, scope);
  const mayStop = plan.kind === "struct" && omittableMembers(plan).length > 0;
  const takesFrame = plan.kind === "struct" && plan.extensibility === "appendable";
  const { enter, leave } = FRAMINGS[plan.extensibility];
  const before = [...scope.prelude, ...(plan.recursive ? ["reader.descend();"] : []), ...enter];
  const ending = [...leave, ...(plan.recursive ? ["reader.depth--;"] : []), `return ${value};`];
  return render("read", {
    symbol: plan.symbol,
    type: file.planType(plan),
    parameters: `${before.length + steps.length === 0 ? "_" : ""}reader: cdr.Reader${takesFrame ? `, ${mayStop ? "" : "_"}framed = false` : ""}`,
    before: [...before, ...(mayStop ? ["const stop = cdr.stopOf(reader, framed);"] : [])],
    body: steps.length === 0 ? ending : namingMembers([...steps, ...ending]),
  });
}

const FRAMINGS: Readonly<Record<Plan["extensibility"], { enter: Code; leave: Code }>> = {
  final: { enter: [], leave: [] },
  appendable: {
    enter: ["const outer = cdr.enterDelimited(reader);"],
    leave: ["cdr.leaveDelimited(reader, outer);"],
  },
  mutable: { enter: ["const members = cdr.enterMembers(reader);"], leave: [] },
};

function readUnion(plan: UnionPlan, scope: FunctionScope): Result {
  const isMutable = plan.extensibility === "mutable";
  const cases = plan.members.map((member) => {
    const { steps, value } = readValue(member.wire, scope, String(isMutable));
    return {
      labels: `case ${quote(member.name)}:`,
      body: [
        naming(member.name),
        ...(isMutable ? ["members.expectNext();"] : []),
        ...steps,
        `result = { case: ${quote(member.name)}, discriminator, value: ${value} };`,
        "break;",
      ],
    };
  });
  const empty = plan.canBeEmpty
    ? [{ labels: "default:", body: ["result = { case: undefined, discriminator, value: undefined };"] }]
    : [];
  const choice = render("switch", {
    subject: `${plan.symbol}$select(discriminator)`,
    cases: [...cases, ...empty],
  });
  const { wire } = plan.discriminator;
  const discriminator = readPlainly(wire, scope);
  // After a discriminator that does not fit, the bytes belong to some member that this type lacks.
  const fallback = (): Code => [
    `reader.countDefault(${defaultMemory({ kind: "aggregate", plan })});`,
    `result = ${plan.symbol}$create({ discriminator: ${defaultOf(wire, scope.file)} });`,
  ];
  const hasFallback = wire.fallback === "use-default";
  const steps = [
    naming("discriminator"),
    ...(isMutable ? ["members.expectNext();"] : []),
    ...(hasFallback ? ["const attempt = reader.beginAttempt();"] : []),
    ...discriminator.steps,
    `const discriminator = ${discriminator.value};`,
    `let result: ${scope.file.planType(plan)};`,
    hasFallback ? when("reader.endAttempt(attempt)", [choice], fallback()) : choice,
    ...(isMutable ? [naming(), "while (members.next()) members.skip();"] : []),
  ];
  return { steps, value: "result" };
}

/** The functions that turn a union's discriminator into its case, and back. */
export function unionHelpers(plan: UnionPlan, file: CodecScope): string {
  const last =
    plan.members.find(({ isDefault }) => isDefault) ?? (plan.canBeEmpty ? undefined : plan.members.at(-1));
  const cases = plan.members
    .filter((member) => member !== last)
    .map(({ labels, name }) => ({
      labels: labels.map((label) => `case ${literal(label)}:`).join(" "),
      body: [`return ${quote(name)};`],
    }));
  const otherwise = `return ${last === undefined ? "undefined" : quote(last.name)};`;
  return render("union", {
    symbol: plan.symbol,
    type: file.planType(plan),
    discriminator: file.type(plan.discriminator.wire),
    parameter: cases.length === 0 ? "_discriminator" : "discriminator",
    select: [
      ...(cases.length === 0 ? [] : [render("switch", { subject: "discriminator", cases })]),
      otherwise,
    ],
    cases: plan.members.map(({ name, discriminator }) => ({
      name: quote(name),
      label: literal(discriminator),
    })),
    expected: quote(
      `a discriminator, or one of the cases ${plan.members.map(({ name }) => name).join(", ")}`,
    ),
  });
}
