import type { ParseError } from "jsonc-parser";
import { UsageError } from "../options.js";

/** Reads JSON as in a `tsconfig.json`: it may have comments and trailing commas. Errors start with `shown`. */
export async function parseJsonWithComments(text: string, shown: string): Promise<unknown> {
  try {
    return JSON.parse(text);
  } catch {
    // Only now is the lenient parser worth loading.
  }
  const { parse, printParseErrorCode } = await import("jsonc-parser");
  const errors: ParseError[] = [];
  const value: unknown = parse(text, errors, { allowTrailingComma: true });
  const [first] = errors;
  if (first === undefined) return value;
  const lines = text.slice(0, first.offset).split(/\r\n?|\n/);
  const reason = printParseErrorCode(first.error)
    .replace(/(?!^)[A-Z]/g, " $&")
    .toLowerCase();
  throw new UsageError(`${shown}:${lines.length}:${(lines.at(-1)?.length ?? 0) + 1}: ${reason}`);
}
