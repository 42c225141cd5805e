import type { Reporter } from "../source/diagnostics.js";
import { LIMITS } from "../source/limits.js";
import type { SourceFile, Span } from "../source/source-file.js";
import {
  type Annotation,
  type ConstNode,
  type Definition,
  type Field,
  impliedAnnotation,
  type Name,
} from "../syntax/ast.js";
import { tidyDocumentation } from "../syntax/comments.js";
import { type FindMessage, parseFieldType } from "./field-types.js";
import { ROS_ROLES, type RosFileKind } from "./roles.js";
import { commentStart, parseRosValue } from "./values.js";

interface Line {
  /** The line up to its comment, and where that is. */
  readonly code: string;
  readonly span: Span;
  readonly comment: string | undefined;
}

/** The structs that a ROS file defines, each after a module of its constants, as in the IDL that ROS makes. */
export function parseRosFile(
  file: SourceFile,
  kind: RosFileKind,
  name: string,
  findMessage: FindMessage,
  reporter: Reporter,
): Definition[] {
  const names = kind === "msg" ? [name] : ROS_ROLES[kind].map((role) => `${name}_${role}`);
  const sections: Line[][] = [[]];
  const dividers: Span[] = [];
  for (const line of linesOf(file, reporter)) {
    if (/^\s*-{3,}\s*$/.test(line.code)) dividers[sections.push([]) - 2] = line.span;
    else sections.at(-1)?.push(line);
  }
  if (sections.length !== names.length) {
    const reason = `a .${kind} file has ${["no `---` line", "one `---` line", "two `---` lines"][names.length - 1]}, but this has ${dividers.length}`;
    reporter.report("invalid-ros-file", dividers[names.length - 1] ?? { file, start: 0, end: 0 }, { reason });
  }
  return names.flatMap((text, index) => {
    const start = dividers[index - 1]?.start ?? 0;
    return parseMessage(
      { text, span: { file, start, end: start } },
      sections[index] ?? [],
      findMessage,
      reporter,
    );
  });
}

function linesOf(file: SourceFile, reporter: Reporter): Line[] {
  const lines: Line[] = [];
  let start = 0;
  for (const text of file.text.split("\n")) {
    const span = { file, start, end: start };
    if (lines.length >= LIMITS.rosLines)
      reporter.exceed(span, "the number of lines in this file", LIMITS.rosLines);
    if (text.length > LIMITS.rosLineLength)
      reporter.exceed(span, "the length of this line", LIMITS.rosLineLength);
    const end = commentStart(text);
    const comment = end < text.length ? text.slice(end).replace(/^#+/, "") : undefined;
    lines.push({ code: text.slice(0, end), span: { ...span, end: start + end }, comment });
    start += text.length + 1;
  }
  return lines;
}

function parseMessage(
  name: Name,
  lines: readonly Line[],
  findMessage: FindMessage,
  reporter: Reporter,
): Definition[] {
  // Comments at the very top are about the message. Later ones are about the next field, unless indented.
  const isComment = ({ code, comment }: Line): boolean => code === "" && comment !== undefined;
  const bodyStart = lines.findIndex((line) => !isComment(line));
  const heading = bodyStart < 0 ? lines : lines.slice(0, bodyStart);
  const entries: { line: Line; comments: string[] }[] = [];
  let above: string[] = [];
  for (const line of lines.slice(heading.length)) {
    const comments = line.comment === undefined ? [] : [line.comment];
    if (isComment(line)) above.push(...comments);
    else if (line.code.trim() === "") entries.at(-1)?.comments.push(...comments);
    else {
      entries.push({ line, comments: [...above, ...comments] });
      above = [];
    }
  }
  const parsed = entries.flatMap(
    ({ line, comments }) => parseEntry(line, tidyDocumentation(comments), findMessage, reporter) ?? [],
  );
  const constants = withoutRepeats(
    parsed.filter((entry) => "value" in entry),
    name,
    reporter,
  );
  const fields = parsed.filter((entry) => "dimensions" in entry);
  const plain = { annotations: [], doc: "" };
  const placeholder: Field = {
    ...plain,
    name: { text: "structure_needs_at_least_one_member", span: name.span },
    type: { kind: "primitive", name: "uint8", span: name.span },
    dimensions: [],
  };
  const doc = tidyDocumentation(heading.map(({ comment }) => comment ?? ""));
  const members = fields.length > 0 ? fields : [placeholder];
  const struct: Definition = {
    ...plain,
    kind: "struct",
    name,
    doc,
    base: undefined,
    members,
    definitions: [],
  };
  if (constants.length === 0) return [struct];
  return [
    { ...plain, kind: "module", name: { ...name, text: `${name.text}_Constants` }, definitions: constants },
    struct,
  ];
}

const ENTRY = /^\s*(?<type>\S+)\s+(?<name>[^\s=]+)\s*(?<equals>=)?\s*(?<value>.*)$/ds;

function parseEntry(
  line: Line,
  doc: string,
  findMessage: FindMessage,
  reporter: Reporter,
): Field | ConstNode | undefined {
  const match = ENTRY.exec(line.code.trimEnd());
  const spanOf = (group: string): Span => {
    const [start, end] = match?.indices?.groups?.[group] ?? [0, line.code.length];
    return { file: line.span.file, start: line.span.start + start, end: line.span.start + end };
  };
  const invalid = (group: string, reason: string): undefined =>
    void reporter.report("invalid-ros-file", spanOf(group), { reason });
  const { type: typeText, name: text, equals, value: valueText = "" } = match?.groups ?? {};
  if (typeText === undefined || text === undefined)
    return invalid("", `expected a type and a name, found only \`${line.code.trim()}\``);
  if (!/^[A-Za-z]\w*$/.test(text))
    return invalid("name", `\`${text}\` is not a name: a letter, then ASCII letters, digits and \`_\``);
  const fieldType = parseFieldType(typeText, spanOf("type"), findMessage);
  if (fieldType === undefined)
    return invalid(
      "type",
      `\`${typeText}\` is not a type such as \`int32\`, \`string<=8\`, \`pkg/Name[]\` or \`bool[<=4]\``,
    );
  const { type, dimensions, valueKind, isList } = fieldType;
  const name = { text, span: spanOf("name") };
  const annotations = unitOf(doc, name.span);
  if (equals === undefined && valueText === "") return { name, type, dimensions, doc, annotations };
  if (valueKind === undefined) return invalid("value", `\`${text}\` is a message, so it cannot have a value`);
  if (equals !== undefined && isList) return invalid("type", `the constant \`${text}\` cannot be an array`);
  const value = parseRosValue(valueText, valueKind, isList, spanOf("value"));
  if (typeof value === "string") return invalid("value", `\`${text}\` has no valid value: ${value}`);
  if (equals !== undefined) return { kind: "const", name, type, value, doc, annotations: [] };
  return {
    name,
    type,
    dimensions,
    doc,
    annotations: [...annotations, impliedAnnotation("default", value.span, value)],
  };
}

/** By ROS's convention, the one `[…]` in a field's comment is its unit. */
function unitOf(doc: string, span: Span): Annotation[] {
  const [first, second] = doc.matchAll(/\[([^,\]\n[]{1,80})\]/g);
  const value = second === undefined ? first?.[1] : undefined;
  return value === undefined ? [] : [impliedAnnotation("unit", span, { kind: "string", value, span })];
}

/** IDL would let an identical repeat pass, but ROS does not. */
function withoutRepeats(constants: readonly ConstNode[], owner: Name, reporter: Reporter): ConstNode[] {
  const seen = new Map<string, ConstNode>();
  for (const constant of constants) {
    const { text, span } = constant.name;
    const first = seen.get(text)?.name.span;
    if (first === undefined) seen.set(text, constant);
    else
      reporter.report(
        "duplicate-name",
        span,
        { name: text, owner: owner.text },
        { related: [[first, "the first one"]] },
      );
  }
  return [...seen.values()];
}
