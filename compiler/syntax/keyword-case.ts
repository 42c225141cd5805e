import type { Reporter } from "../source/diagnostics.js";
import type { Token } from "./lexer.js";

/** What must follow each keyword, with a space after each token, for it not to be a name. */
const SEQUELS: ReadonlyMap<string, RegExp> = new Map([
  ...["sequence", "map", "string", "wstring", "fixed"].map((word) => [word, /^< /] as const),
  ...["module", "struct", "enum"].map((word) => [word, /^\w+ \{ /] as const),
  ...["typedef", "const"].map((word) => [word, /^\w+ (\w|<|::)/] as const),
  ["union", /^\w+ switch /i],
  ["unsigned", /^(long|short) \w/i],
  ["long", /^(long|double) \w/i],
  // Only after `unsigned`.
  ["short", /(?!)/],
]);

/** OpenSplice and Cyclone DDS take `Sequence<long>`. So do we, where the word cannot be a name. */
export function withKeywordCase(source: readonly Token[], index: number, reporter: Reporter): Token {
  const token = source[index] as Token;
  const text = token.kind === "word" ? token.text.toLowerCase() : token.text;
  const sequel = text === token.text ? undefined : SEQUELS.get(text);
  if (sequel === undefined) return token;
  const following = source.slice(index + 1, index + 3).map((next) => `${next.text} `);
  const continuesType =
    /^(long|short)$/.test(text) &&
    /^(unsigned|long)$/i.test(source[index - 1]?.text ?? "") &&
    /^\w/.test(following[0] ?? "");
  if (!(continuesType || sequel.test(following.join("")))) return token;
  reporter.report("nonstandard-syntax", token, { what: `\`${token.text}\` in place of \`${text}\`` });
  return { ...token, text };
}
