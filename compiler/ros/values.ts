import type { Span } from "../source/source-file.js";
import type { Expression } from "../syntax/ast.js";

export type RosValueKind = "string" | "boolean" | "number";

const QUOTED = /^(?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')/;

/** Reads the value of a constant or a default as ROS writes it. Returns the reason if it is none. */
export function parseRosValue(
  text: string,
  kind: RosValueKind,
  isList: boolean,
  span: Span,
): Expression | string {
  if (!isList) return parseScalar(text, kind, span);
  if (!/^(\[.*\]|\(.*\))$/s.test(text)) return "the value of an array is a list, such as [1, 2]";
  const items: Expression[] = [];
  for (let rest = text.slice(1, -1).trim(); rest !== "";) {
    const comma = rest.indexOf(",", kind === "string" ? (QUOTED.exec(rest)?.[0].length ?? 0) : 0);
    const end = comma < 0 ? rest.length : comma;
    const item =
      end === 0 ? "an element is missing before a `,`" : parseScalar(rest.slice(0, end).trim(), kind, span);
    if (typeof item === "string") return item;
    items.push(item);
    rest = rest.slice(end + 1).trimStart();
  }
  return { kind: "list", items, span };
}

function parseScalar(text: string, kind: RosValueKind, span: Span): Expression | string {
  if (kind === "string") return parseText(text, span);
  if (kind === "boolean") {
    if (!/^(true|false|0|1)$/i.test(text)) return `\`${text}\` is not true, false, 1 or 0`;
    return { kind: "boolean", value: /^[t1]/i.test(text), span };
  }
  // ROS reads numbers as Python does, so a leading 0 is not octal and `_` may part digits.
  const [, sign, digits = ""] = /^([+-]?)(.{1,400})$/.exec(text.replace(/(?<=\w)_(?=\w)/g, "")) ?? [];
  const signed = sign === "-" ? -1 : 1;
  if (/^(\d+|0x[\da-f]+|0o[0-7]+|0b[01]+)$/i.test(digits))
    return { kind: "integer", value: BigInt(digits) * BigInt(signed), span };
  if (/^(inf|infinity|nan)$/i.test(digits))
    return { kind: "float", value: /^i/i.test(digits) ? signed * Infinity : NaN, span };
  if (/^(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(digits) && Number.isFinite(Number(digits))) {
    return { kind: "float", value: signed * Number(digits), span };
  }
  return `\`${text}\` is not a number`;
}

const ESCAPES: Readonly<Record<string, string>> = {
  n: "\n",
  t: "\t",
  r: "\r",
  "\\": "\\",
  '"': '"',
  "'": "'",
};

/** A ROS build passes a string through IDL, which is where its escapes are read. */
function parseText(text: string, span: Span): Expression | string {
  const [quote] = text;
  const isQuoted = text.length > 1 && (quote === '"' || quote === "'") && text.endsWith(quote);
  if (isQuoted && QUOTED.exec(text)?.[0] !== text)
    return `a ${quote} inside this string needs a backslash before it`;
  const value = (isQuoted ? text.slice(1, -1) : text).replace(
    /\\(.)/g,
    (escape, letter: string) => ESCAPES[letter] ?? escape,
  );
  return { kind: "string", value, span };
}

/** Where a line's comment starts, or its length if it has none. A `#` inside a quoted value is no comment. */
export function commentStart(line: string): number {
  for (let index = 0; index < line.length; index++) {
    if (line[index] === "#") return index;
    const opensValue = /["']/.test(line.charAt(index)) && /[\s=[,]/.test(line.charAt(index - 1));
    if (opensValue) index += (QUOTED.exec(line.slice(index))?.[0].length ?? 1) - 1;
  }
  return line.length;
}
