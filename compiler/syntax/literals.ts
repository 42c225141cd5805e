import type { Reporter } from "../source/diagnostics.js";
import { LIMITS } from "../source/limits.js";
import type { Literal } from "./ast.js";
import type { Token } from "./lexer.js";

const LONGEST_NUMBER = 1000;

/** The value of a decimal, octal or hexadecimal integer, with any C suffix. */
export function integerValue(text: string): bigint | undefined {
  const digits = /^(0[xX][\da-fA-F]+|0[bB][01]+|0[0-7]*|[1-9]\d*)[uUlL]{0,3}$/.exec(text)?.[1];
  if (digits === undefined || digits.length > LONGEST_NUMBER) return undefined;
  return BigInt(/^0\d/.test(digits) ? `0o${digits}` : digits);
}

export function numberLiteral(token: Token, reporter: Reporter): Literal {
  const { text } = token;
  if (text.length > LONGEST_NUMBER) reporter.exceed(token, "the length of this number", LONGEST_NUMBER);
  const integer = integerValue(text);
  const float = /^((?:\d+\.\d*|\.\d+)(?:e[+-]?\d+)?|\d+e[+-]?\d+)[fl]?$/i.exec(text)?.[1];
  const decimal = /^(\d*)\.?(\d*)d$/i.exec(text);
  if (float === undefined ? integer !== undefined && /[ul]$|^0b/i.test(text) : float !== text) {
    reporter.report("loose-constant", token, { what: `the C literal \`${text}\`` });
  }
  if (integer !== undefined) return { kind: "integer", value: integer, span: token };
  if (float !== undefined && Number.isFinite(Number(float)))
    return { kind: "float", value: Number(float), span: token };
  if (decimal !== null) {
    const [, whole = "", fraction = ""] = decimal;
    return { kind: "decimal", units: BigInt(whole + fraction), scale: fraction.length, span: token };
  }
  const help = /^0\d+$/.test(text) ? "a leading 0 makes a number octal" : undefined;
  const reason = `\`${text}\` is ${float === undefined ? "not a number" : "too large for a double"}`;
  reporter.report("invalid-token", token, { reason }, { help });
  return { kind: "integer", value: 1n, span: token };
}

const SIMPLE_ESCAPES: Readonly<Record<string, string>> = {
  n: "\n",
  t: "\t",
  v: "\v",
  b: "\b",
  r: "\r",
  f: "\f",
  a: "\x07",
  "\\": "\\",
  "?": "?",
  "'": "'",
  '"': '"',
  "\n": "",
};

/** The text of a string or character literal, with its escapes read. */
export function quotedText(token: Token, reporter: Reporter): string {
  const quote = token.kind === "string" ? '"' : "'";
  const body = token.text.slice(token.text.indexOf(quote) + 1);
  if (body.length > LIMITS.stringConstantLength) {
    reporter.exceed(token, "the length of this string", LIMITS.stringConstantLength);
  }
  if (!body.replace(/\\[^]/g, "").endsWith(quote)) {
    reporter.report("invalid-token", token, { reason: "this string is not closed on its line" });
    return body;
  }
  return body
    .slice(0, -1)
    .replace(/\\(?:([0-7]{1,3})|x([\da-fA-F]{1,2})|u([\da-fA-F]{1,4})|([^]))/g, (escape, ...groups) => {
      const [octal, hex, unicode, other] = groups as (string | undefined)[];
      if (other === undefined)
        return String.fromCharCode(parseInt(octal ?? hex ?? unicode ?? "", octal ? 8 : 16));
      if (Object.hasOwn(SIMPLE_ESCAPES, other)) return SIMPLE_ESCAPES[other] ?? "";
      reporter.report("loose-constant", token, {
        what: `the escape \`${escape}\`, which is kept as written,`,
      });
      return escape;
    });
}

export function characterLiteral(token: Token, reporter: Reporter): Literal {
  const value = quotedText(token, reporter);
  if (value.length === 1) return { kind: "character", value, span: token };
  const help = value.length > 1 ? "a string takes double quotes" : undefined;
  reporter.report("invalid-token", token, { reason: `${token.text} is not one character` }, { help });
  return { kind: "character", value: "?", span: token };
}
