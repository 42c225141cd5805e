import type { IToken, TokenType } from "chevrotain";
import type { Annotation } from "./ast.js";
import { createToken, Lexer } from "./chevrotain.js";
import type { Token } from "./lexer.js";

/** A token as the parser sees it. Annotations are not in the grammar: they ride on the tokens, as comments do. */
export interface ParserToken extends IToken {
  readonly source: Token;
  /** The `@` of its first annotation, or else `source`: a declaration's comments stand above this. */
  opening: Token;
  /** The annotations before it. Whoever uses them takes them, so that those left over can be reported. */
  annotations: Annotation[] | undefined;
}

export const VOCABULARY: TokenType[] = [];

function define(label: string, categories: TokenType[] = []): TokenType {
  const type = createToken({ name: `T${VOCABULARY.length}`, label, pattern: Lexer.NA, categories });
  VOCABULARY.push(type);
  return type;
}

function defineAll<const Text extends string>(
  texts: readonly Text[],
  categories?: TokenType[],
): Record<Text, TokenType> {
  return Object.fromEntries(texts.map((text) => [text, define(`\`${text}\``, categories)])) as Record<
    Text,
    TokenType
  >;
}

export const Identifier = define("a name");
export const NumberLiteral = define("a number");
export const StringLiteral = define("a string");
export const CharacterLiteral = define("a character");
/** Anything that IDL has no use for. */
export const Stray = define("a stray character");
export const AnnotationKeyword = define("`@annotation`");

// prettier-ignore
export const SYMBOLS = defineAll([
  ";", "{", "}", "(", ")", "[", "]", "<", ">", ",", ":", "::", "=", "+", "-", "*", "/", "%", "~", "|", "^", "&", "<<",
]);

/** Never names, unless escaped. */
// prettier-ignore
export const RESERVED = defineAll([
  "module", "struct", "union", "enum", "typedef", "const", "switch", "case", "default", "void", "TRUE", "FALSE",
  "short", "long", "unsigned", "float", "double", "char", "wchar", "boolean", "octet", "string", "wstring",
]);

/** Keywords only before `<`. */
export const TEMPLATES = defineAll(["sequence", "map", "fixed", "bitfield"]);

/** Keywords where the grammar asks for them, and names elsewhere. */
// prettier-ignore
export const CONTEXTUAL = defineAll([
  "bitset", "bitmask", "native", "exception", "interface", "valuetype", "local", "abstract", "custom",
  "attribute", "readonly", "oneway", "in", "out", "inout", "raises", "getraises", "setraises", "context",
  "public", "private",
], [Identifier]);

/** Words that start a declaration which only CORBA has. */
export const CorbaKeyword = define("a CORBA declaration", [Identifier]);
// prettier-ignore
export const CORBA_WORDS: ReadonlySet<string> = new Set([
  "component", "home", "eventtype", "porttype", "connector", "typeid", "typeprefix", "import",
]);

/** The keywords of IDL's data types and interfaces, by their lower-case form: IDL ignores case when names clash. */
export const KEYWORDS: ReadonlyMap<string, string> = new Map(
  [
    ...Object.keys({ ...RESERVED, ...TEMPLATES }),
    ...["bitset", "bitmask", "native", "exception", "interface", "attribute", "readonly", "raises"],
    ...["in", "out", "inout", "any", "Object"],
    ...[8, 16, 32, 64].flatMap((bits) => [`int${bits}`, `uint${bits}`]),
  ].map((word) => [word.toLowerCase(), word]),
);
