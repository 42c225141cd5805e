import type { Reporter } from "../source/diagnostics.js";
import type { Span } from "../source/source-file.js";
import { textOf, type Token, tokenize } from "./lexer.js";

/** The comments directly above a declaration and those after its end, as plain text. */
export function documentation(first: Token, ...ends: readonly Token[]): string {
  const above: Span[] = [];
  let next: Span = first;
  for (const comment of first.leading?.toReversed() ?? []) {
    // A blank line parts a comment from the declaration.
    if (comment.file !== next.file || /\n[^\n]*\n/.test(comment.file.text.slice(comment.end, next.start)))
      break;
    above.push((next = comment));
  }
  const after = ends.flatMap((token) => token.trailing ?? []);
  return tidyDocumentation(
    [...above.reverse(), ...after].flatMap((comment) => commentLines(textOf(comment))),
  );
}

function commentLines(comment: string): string[] {
  if (comment.startsWith("//@")) return [];
  if (comment.startsWith("//")) return comment.replace(/^\/\/[/!]*<?/, "").split("\n");
  return comment
    .slice(2, -2)
    .replace(/^[*!]+<?/, "")
    .split("\n")
    .map((line) => line.replace(/^\s*\*+/, "").replace(/(?<!\*)\*{2,}$/, ""));
}

/** Joins lines, without the indent that they share, ruled lines, or blank lines at either end. */
export function tidyDocumentation(lines: readonly string[]): string {
  const kept = lines
    .map((line) =>
      line
        .replace(/[\u00a0\u202f]/g, " ")
        .replaceAll("\t", "  ")
        .trimEnd(),
    )
    .filter((line) => !/^\s*([-=*#/_~])\1{3,}$/.test(line));
  const indent = kept.reduce(
    (least, line) => (line === "" ? least : Math.min(least, line.search(/\S/))),
    Infinity,
  );
  return kept
    .map((line) => line.slice(indent))
    .join("\n")
    .trim();
}

/** Only RTI's files spell these so, and RTI lets them stand on the line below their declaration. */
const RTI_DIRECTIVE = /^@(top-level|Extensibility|ID|Optional|resolve-name|Key|key)\b[^;{}]*$/;
/** On a line of its own, one of these is more likely to have been commented out. */
const BARE_ANNOTATION = /^@(optional|final|appendable|mutable|extensibility|id|external)\s*(\(.*\))?\s*$/;

interface CommentAnnotation {
  readonly name: Token;
  readonly operands: readonly Token[];
}

/** The annotations in the `//@name` comments after a token: `//@key`, `//@ID 5`, `//@Extensibility(FINAL)`. */
export function commentAnnotations(token: Token, reporter: Reporter): CommentAnnotation[] {
  const found: CommentAnnotation[] = [];
  for (const comment of token.trailing ?? []) {
    const text = textOf(comment);
    if (!text.startsWith("//")) continue;
    if (/^\/\/\s+@key\s*$/i.test(text)) {
      const reason = "with a space before the `@` this is a plain comment, and the member is no key";
      reporter.report("doubtful-comment", comment, { reason }, { help: "write `@key` before the member" });
    }
    const isOnOwnLine = standsAlone(comment);
    if (
      text.startsWith("//@copy") ||
      (isOnOwnLine && !appliesToLineAbove(comment, found.length > 0, reporter))
    )
      continue;
    for (const match of text.matchAll(/\/\/@([A-Za-z][\w:-]*)((?:(?!\/[/*]).)*)/g)) {
      const [whole, name = "", rest = ""] = match;
      const start = comment.start + match.index;
      const end = start + whole.length;
      found.push({
        name: {
          ...token,
          file: comment.file,
          start,
          end: end - rest.length,
          text: name.replaceAll("-", "_"),
        },
        operands: operandsOf(name, tokenize({ file: comment.file, start: end - rest.length, end }, reporter)),
      });
    }
  }
  return found;
}

function standsAlone({ file, start }: Span): boolean {
  return file.text.slice(file.text.lastIndexOf("\n", start) + 1, start).trim() === "";
}

function appliesToLineAbove(comment: Span, continuesOthers: boolean, reporter: Reporter): boolean {
  const text = textOf(comment).slice(2);
  const isDirective = RTI_DIRECTIVE.test(text);
  const isBare = BARE_ANNOTATION.test(text);
  if (continuesOthers) return isDirective || isBare;
  if (isBare || (isDirective && /^@key/i.test(text))) {
    const reason = isBare
      ? "on a line of its own this is taken for a plain comment"
      : "this applies to the declaration above it, as in RTI Connext";
    const help = "put an annotation before its declaration, or a space after the `//` of a comment";
    reporter.report("doubtful-comment", comment, { reason }, { help });
  }
  return isDirective;
}

/** Without parentheses, RTI's directives take one word. Whatever else is on the line is prose. */
function operandsOf(name: string, tokens: readonly Token[]): readonly Token[] {
  const [first] = tokens;
  const takesWord = /^(id|extensibility|top-level|autoid)$/i.test(name);
  if (first?.text === "(" && (takesWord || !first.spaceBefore)) {
    return tokens.slice(
      1,
      Math.max(
        tokens.findLastIndex(({ text }) => text === ")"),
        1,
      ),
    );
  }
  return takesWord || /^(true|false)$/i.test(first?.text ?? "") ? tokens.slice(0, 1) : [];
}
