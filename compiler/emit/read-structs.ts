import type { MemberPlan, StructPlan } from "../layout/plan.js";
import { groupIntoRuns, type Step } from "../layout/runs.js";
import { leadingAlignment, leastSize } from "../layout/sizes.js";
import { countedDefaultOf } from "./defaults.js";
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
  const valueOf = (member: MemberPlan): string =>
    values.get(member) ?? countedDefaultOf(member.wire, scope.file);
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

/** `stop` is where an older version of the struct may end, if it may end among these members. */
function readInOrder(
  members: readonly MemberPlan[],
  stop: string | undefined,
  values: Values,
  scope: FunctionScope,
): Code {
  const declare = (member: MemberPlan): string => {
    values.set(member, memberLocal(member.name));
    return `let ${memberLocal(member.name)}: ${scope.file.type(member.wire)}${member.optional ? " | undefined" : ""};`;
  };
  const assign: Keep = (member, { steps, value }, isThere) => {
    const local = memberLocal(member.name);
    const read = [...steps, `${local} = ${value};`];
    if (stop === undefined) return read;
    const fallback = countedDefaultOf(member.wire, scope.file);
    return [
      steps.length === 0
        ? `${local} = ${isThere} ? ${value} : ${fallback};`
        : when(isThere, read, [`${local} = ${fallback};`]),
    ];
  };
  // Where it can be, a member is read in the object literal itself.
  const inline: Keep = (member, read, isThere) => {
    if (stop !== undefined && read.steps.length > 0)
      return [declare(member), ...assign(member, read, isThere)];
    values.set(
      member,
      stop === undefined
        ? read.value
        : `${isThere} ? ${read.value} : ${countedDefaultOf(member.wire, scope.file)}`,
    );
    return read.steps;
  };
  return groupIntoRuns(members).flatMap((step) => {
    if (!("segments" in step))
      return step.optional
        ? [declare(step), ...readOptional(step, stop, scope)]
        : readStep(step, stop, inline, scope);
    if (step.inXcdr2 === undefined) return readStep(step, stop, inline, scope);
    const [xcdr1, xcdr2] = [[step], step.inXcdr2].map((steps) =>
      steps.flatMap((one) => readStep(one, stop, assign, scope)),
    );
    return [...step.members.map(({ member }) => declare(member)), when("!reader.xcdr2", xcdr1 ?? [], xcdr2)];
  });
}

/** Makes a member's value available, or its default unless the test `isThere` passes. */
type Keep = (member: MemberPlan, read: Result, isThere: string) => Code;

function readStep(step: Step, stop: string | undefined, keep: Keep, scope: FunctionScope): Code {
  if (!("segments" in step)) {
    const isThere = `cdr.hasMember(reader, ${stop}, ${leadingAlignment(step.wire)})`;
    return [naming(step.name), ...keep(step, readValue(step.wire, scope), isThere)];
  }
  const { steps, members } = readRun(step, stop, scope);
  return [...steps, ...members.flatMap((read) => keep(read.member, read, `${read.start} < ${stop}`))];
}

function readOptional({ name, id, wire }: MemberPlan, stop: string | undefined, scope: FunctionScope): Code {
  const frame = scope.local("optional");
  const { steps, value } = readValue(wire, scope, "true");
  const enter = `cdr.enterOptional(reader, ${id})`;
  return [
    naming(name),
    `const ${frame} = ${stop === undefined ? enter : `cdr.hasMember(reader, ${stop}, 4) ? ${enter} : undefined`};`,
    when(`${frame} !== undefined`, [...steps, `${memberLocal(name)} = ${value};`, `${frame}.leave();`]),
  ];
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
      member.optional || member.key ? local : `${local} ?? ${countedDefaultOf(member.wire, scope.file)}`,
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
