import type { TokenType } from "chevrotain";
import type { Reporter } from "../source/diagnostics.js";
import { joinSpans } from "../source/source-file.js";
import { type Annotation, type Argument, impliedName, type KeyPragma } from "./ast.js";
import { withKeywordCase } from "./keyword-case.js";
import type { Token } from "./lexer.js";
import { readPragma } from "./pragmas.js";
import * as vocabulary from "./vocabulary.js";
import type { ParserToken } from "./vocabulary.js";

interface TokenStream {
  readonly tokens: ParserToken[];
  readonly pragmas: KeyPragma[];
  /** Annotations with nothing after them. */
  readonly leftOver: Annotation[];
}

interface StreamOptions {
  readonly reporter: Reporter;
  readonly parseArguments: (tokens: readonly Token[]) => readonly Argument[] | undefined;
  /** ROS writes a message's fields into IDL without escaping those that are keywords. */
  readonly keywordsMayBeMembers: boolean;
}

const FIXED_TYPES = new Map<string, TokenType>(
  Object.entries({ ...vocabulary.SYMBOLS, ...vocabulary.RESERVED, ...vocabulary.CONTEXTUAL }),
);
const TEMPLATE_TYPES = new Map<string, TokenType>(Object.entries(vocabulary.TEMPLATES));
const LITERAL_TYPES: Partial<Record<Token["kind"], TokenType>> = {
  number: vocabulary.NumberLiteral,
  string: vocabulary.StringLiteral,
  character: vocabulary.CharacterLiteral,
};

/** Readies preprocessed tokens for the parser: tells keywords from names, and lifts out annotations and pragmas. */
export function toTokenStream(source: readonly Token[], options: StreamOptions): TokenStream {
  const tokens: ParserToken[] = [];
  const pragmas: KeyPragma[] = [];
  /** For each open brace, its module's name if it has one. */
  const open: (string | undefined)[] = [];
  let annotations: Annotation[] = [];
  let firstAnnotation: Token | undefined;
  for (let index = 0; index < source.length; index++) {
    const token = withKeywordCase(source, index, options.reporter);
    const next = source[index + 1];
    if (token.kind === "pragma") {
      const pragma = readPragma(
        token,
        open.filter((name) => name !== undefined),
        options.reporter,
      );
      if (pragma !== undefined) pragmas.push(pragma);
      continue;
    }
    let type = typeOf(token, source[index - 1], next, options.keywordsMayBeMembers);
    if (token.text === "@" && (next?.kind === "word" || next?.text === "::")) {
      if (/^annotation$/i.test(next.text) && source[index + 2]?.kind === "word") {
        type = vocabulary.AnnotationKeyword;
        index++;
      } else {
        firstAnnotation ??= token;
        index = liftAnnotation(source, index, annotations, options);
        continue;
      }
    }
    if (token.text === "}") open.pop();
    if (token.text === "{") {
      open.push(tokens.at(-2)?.image === "module" ? tokens.at(-1)?.image.replace(/^_/, "") : undefined);
    }
    const parserToken = toParserToken(token, type, tokens.length);
    tokens.push(parserToken);
    if (firstAnnotation === undefined) continue;
    parserToken.opening = firstAnnotation;
    parserToken.annotations = annotations;
    annotations = [];
    firstAnnotation = undefined;
  }
  return { tokens, pragmas, leftOver: annotations };
}

/** Tokens that hold no declarations, such as an annotation's arguments. */
export function toPlainTokens(source: readonly Token[]): ParserToken[] {
  return source.map((token, index) =>
    toParserToken(token, typeOf(token, undefined, undefined, false), index),
  );
}

/** `startOffset` is the token's index, which is what error recovery needs. */
function toParserToken(source: Token, tokenType: TokenType, index: number): ParserToken {
  return {
    image: source.text,
    startOffset: index,
    tokenType,
    tokenTypeIdx: tokenType.tokenTypeIdx ?? 0,
    source,
    opening: source,
    annotations: undefined,
  };
}

function typeOf(
  token: Token,
  previous: Token | undefined,
  next: Token | undefined,
  keywordsMayBeMembers: boolean,
): TokenType {
  const { kind, text } = token;
  if (kind !== "word") return LITERAL_TYPES[kind] ?? FIXED_TYPES.get(text) ?? vocabulary.Stray;
  if (keywordsMayBeMembers && previous?.text !== "=" && (next?.text === ";" || next?.text === "[")) {
    return vocabulary.Identifier;
  }
  const isTemplate = next?.text === "<" || (text === "fixed" && previous?.text === "const");
  return (
    (isTemplate ? TEMPLATE_TYPES.get(text) : undefined) ??
    FIXED_TYPES.get(text) ??
    (vocabulary.CORBA_WORDS.has(text) ? vocabulary.CorbaKeyword : vocabulary.Identifier)
  );
}

/** Reads the annotation whose `@` is at `start`, and returns the index of its last token. */
function liftAnnotation(
  source: readonly Token[],
  start: number,
  annotations: Annotation[],
  options: StreamOptions,
): number {
  let last = start + (source[start + 1]?.text === "::" && start + 2 < source.length ? 2 : 1);
  const parts = [source[last]?.text ?? ""];
  // Only a space tells `@key ::T` from `@scope::name`.
  const continuesWith = (...joiners: string[]): boolean =>
    joiners.includes(source[last + 1]?.text ?? "") &&
    source[last + 1]?.spaceBefore === false &&
    source[last + 2]?.kind === "word";
  for (; continuesWith("::", ".", "-"); last += 2) {
    const word = source[last + 2]?.text ?? "";
    parts.push(source[last + 1]?.text === "-" ? `${parts.pop()}_${word}` : word);
  }
  const name = impliedName(parts, joinSpans(source[start] as Token, source[last] as Token));
  if (source[last + 1]?.text !== "(") {
    annotations.push({ name, arguments: [] });
    return last;
  }
  let close = last + 1;
  for (let open = 1; open > 0 && ++close < source.length;) {
    open += source[close]?.text === "(" ? 1 : source[close]?.text === ")" ? -1 : 0;
  }
  if (close === source.length) {
    options.reporter.report("invalid-token", source[last + 1] as Token, {
      reason: "this `(` is never closed",
    });
    options.reporter.lostDeclarations = true;
  }
  annotations.push({ name, arguments: options.parseArguments(source.slice(last + 2, close)) });
  return close;
}
