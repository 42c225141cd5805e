import type { Reporter } from "../source/diagnostics.js";
import { joinSpans } from "../source/source-file.js";
import { impliedName, type KeyPragma, type Name } from "./ast.js";
import { spellTokens, type Token } from "./lexer.js";

/** Reads the pragmas that declare keys. Other pragmas are for other compilers. */
export function readPragma(
  pragma: Token,
  scope: readonly string[],
  reporter: Reporter,
): KeyPragma | undefined {
  const [name, ...operands] = pragma.operands ?? [];
  if (name?.text === "cats" || name?.text === "stac") {
    const reason = `\`#pragma ${name.text}\` is not applied: the members keep their declared types on the wire`;
    reporter.report("ignored-pragma", name, { reason });
  }
  if (name === undefined || !["keylist", "DCPS_DATA_TYPE", "DCPS_DATA_KEY"].includes(name.text))
    return undefined;
  const span = joinSpans(operands[0] ?? name, operands.at(-1) ?? name);
  const words = spellTokens(operands)
    .replace(/ ?(\.) ?|(::) /g, "$1$2")
    .replace(/ ?\[ ?(\w*) ?\]/g, "[$1]")
    .split(/[\s",;]+/)
    .filter((word) => word !== "");
  const [type, ...keys] = words;
  if (type === undefined) {
    reporter.report("invalid-directive", name, {
      reason: `\`#pragma ${name.text}\` needs the name of a struct`,
    });
    return undefined;
  }
  const unescaped = (word: string): string => word.replace(/(?<!\w)_/g, "");
  return {
    scope,
    type: impliedName(unescaped(type).replace(/^::/, "").split("::"), span, type.startsWith("::")),
    keys: keys.map((key): Name => ({
      text: unescaped(key),
      span: operands.findLast((token) => token.text === key) ?? span,
    })),
    isWholeKey: name.text === "keylist",
  };
}
