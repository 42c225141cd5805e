import type { MemberPlan, StructPlan } from "../layout/plan.js";
import { groupIntoRuns } from "../layout/runs.js";
import { leadingAlignment, leastSize } from "../layout/sizes.js";
import { defaultOf } from "./defaults.js";
import { type FunctionScope, memberLocal, naming } from "./function-scope.js";
import { isInherited } from "./names.js";
import { readRun, readValue } from "./read-values.js";
import type { Result } from "./scalars.js";
import { type Code, objectLiteral, render, when } from "./templates.js";

/** The expression for each member that has been read. */
type Values = Map<MemberPlan, string>;

/** An older version of an appendable struct may stop before any member after the last key. */
export function omittableMembers(plan: StructPlan): MemberPlan[] {
  const members = plan.members.filter(({ serialized }) => serialized);
  return plan.extensibility === "appendable"
    ? members.slice(members.findLastIndex(({ key }) => key) + 1)
    : [];
}

export function readStruct(plan: StructPlan, scope: FunctionScope): Result {
  const members = plan.members.filter(({ serialized }) => serialized);
  const omittable = omittableMembers(plan);
  const values: Values = new Map();
  const steps =
    plan.extensibility === "mutable"
      ? readById(members, values, scope)
      : [
          ...readInOrder(members.slice(0, members.length - omittable.length), undefined, values, scope),
          ...readInOrder(omittable, "stop", values, scope),
        ];
  const valueOf = (member: MemberPlan): string => values.get(member) ?? defaultOf(member.wire, scope.file);
  const always = objectLiteral(
    plan.members.filter(({ optional }) => !optional).map((member) => [member.name, valueOf(member)]),
  );
  const type = scope.file.planType(plan);
  // TypeScript takes the inherited `valueOf` of an object literal for the member of that name.
  const typed = plan.members.some(({ name, optional }) => optional && isInherited(name))
    ? `${always} as unknown as ${type}`
    : always;
  const optionals = members.filter(({ optional }) => optional);
  if (optionals.length === 0) return { steps, value: typed };
  const additions = optionals.map(
    (member) => `if (${valueOf(member)} !== undefined) result.${member.name} = ${valueOf(member)};`,
  );
  return { steps: [...steps, `const result: ${type} = ${typed};`, ...additions], value: "result" };
}

function readInOrder(
  members: readonly MemberPlan[],
  stop: string | undefined,
  values: Values,
  scope: FunctionScope,
): Code {
  const keep = (member: MemberPlan, { steps, value }: Result, isThere: string): Code => {
    if (stop === undefined) {
      values.set(member, value);
      return steps;
    }
    const fallback = defaultOf(member.wire, scope.file);
    const local = memberLocal(member.name);
    values.set(member, steps.length === 0 ? `${isThere} ? ${value} : ${fallback}` : local);
    if (steps.length === 0) return [];
    return [
      `let ${local}: ${scope.file.type(member.wire)};`,
      when(isThere, [...steps, `${local} = ${value};`], [`${local} = ${fallback};`]),
    ];
  };
  return groupIntoRuns(members).flatMap((step) => {
    if ("segments" in step) {
      const run = readRun(step, stop, scope);
      const kept = run.members.flatMap((read, index) =>
        keep(step.members[index]?.member as MemberPlan, read, `${read.start} < ${stop}`),
      );
      return [...run.steps, ...kept];
    }
    const isThere = `cdr.hasMember(reader, ${stop}, ${step.optional ? 4 : leadingAlignment(step.wire)})`;
    if (!step.optional) return [naming(step.name), ...keep(step, readValue(step.wire, scope), isThere)];
    const [local, frame] = [memberLocal(step.name), scope.local("optional")];
    const { steps, value } = readValue(step.wire, scope, "true");
    const enter = `cdr.enterOptional(reader, ${step.id})`;
    values.set(step, local);
    return [
      naming(step.name),
      `let ${local}: ${scope.file.type(step.wire)} | undefined;`,
      `const ${frame} = ${stop === undefined ? enter : `${isThere} ? ${enter} : undefined`};`,
      when(`${frame} !== undefined`, [...steps, `${local} = ${value};`, `${frame}.leave();`]),
    ];
  });
}

/** The members of a mutable struct come in any order, and some may not come. */
function readById(members: readonly MemberPlan[], values: Values, scope: FunctionScope): Code {
  const cases = members.map((member) => {
    const local = memberLocal(member.name);
    const { steps, value } = readValue(member.wire, scope, "true");
    // An empty member is how XCDR1 writers elsewhere mark an absent optional.
    const skipsEmpty =
      member.optional && leastSize(member.wire) > 0 ? ["if (reader.at === reader.end) break;"] : [];
    values.set(
      member,
      member.optional || member.key ? local : `${local} ?? ${defaultOf(member.wire, scope.file)}`,
    );
    return {
      labels: `case ${member.id}:`,
      body: [naming(member.name), ...skipsEmpty, ...steps, `${local} = ${value};`, "break;"],
    };
  });
  const keys = members
    .filter(({ key }) => key)
    .flatMap(({ name }) => [naming(name), `${memberLocal(name)} = cdr.required(${memberLocal(name)});`]);
  const choice = render("switch", {
    subject: "members.id",
    cases: [...cases, { labels: "default:", body: ["members.skip();"] }],
  });
  return [
    ...members.map(({ name, wire }) => `let ${memberLocal(name)}: ${scope.file.type(wire)} | undefined;`),
    render("each-member", { body: [choice] }),
    ...keys,
  ];
}
