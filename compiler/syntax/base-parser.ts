import type { IParserErrorMessageProvider, IRecognitionException, IToken, TokenType } from "chevrotain";
import { type Extras, Reporter } from "../source/diagnostics.js";
import { LIMITS } from "../source/limits.js";
import type { Span } from "../source/source-file.js";
import { didYouMean } from "../source/suggestions.js";
import {
  EmbeddedActionsParser,
  EOF,
  isRecognitionException,
  tokenLabel,
  tokenMatcher,
} from "./chevrotain.js";
import type { Token } from "./lexer.js";
import { Identifier, type ParserToken, RESERVED, Stray, SYMBOLS, VOCABULARY } from "./vocabulary.js";

/** Each message says only what was expected. `reportSyntaxError` adds the rest. */
const expectations: IParserErrorMessageProvider = {
  buildMismatchTokenMessage: ({ expected }) => tokenLabel(expected),
  buildNotAllInputParsedMessage: () => "nothing more",
  buildNoViableAltMessage: ({ customUserDescription }) => customUserDescription ?? "something else",
  buildEarlyExitMessage: ({ customUserDescription }) => customUserDescription ?? "something else",
};

const DECLARATION_WORDS = [
  "module",
  "struct",
  "union",
  "enum",
  "typedef",
  "const",
  "bitmask",
  "bitset",
  "interface",
];

/** What the grammar's rules share: typed tokens, the limit on nesting, and recovery from errors. */
export class BaseParser extends EmbeddedActionsParser {
  protected reporter = new Reporter(".", false);
  protected depth = 0;

  /** Checking the grammar for ambiguities is slow, so only a test asks for it. */
  constructor(checksGrammar = false) {
    super(VOCABULARY, {
      maxLookahead: 1,
      skipValidations: !checksGrammar,
      errorMessageProvider: expectations,
    });
  }

  /** `CONSUME`. Two uses of one token type in a rule need different indexes. */
  protected take(type: TokenType, index = 0): ParserToken {
    return this.consume(index, type) as ParserToken;
  }

  /** 1 is the next token and 0 the last one taken. */
  protected peek(distance = 1): ParserToken {
    return this.LA(distance) as ParserToken;
  }

  protected sees(type: TokenType, distance = 1): boolean {
    return tokenMatcher(this.LA(distance), type);
  }

  protected nested<T>(parse: () => T): T {
    if (this.RECORDING_PHASE) return parse();
    if (++this.depth > LIMITS.nestingDepth) {
      this.reporter.exceed(this.peek(0).source, "the depth of nesting", LIMITS.nestingDepth);
    }
    try {
      return parse();
    } finally {
      this.depth--;
    }
  }

  protected nonstandard(token: ParserToken, what: string, help?: string): void {
    this.ACTION(() => this.reporter.report("nonstandard-syntax", token.source, { what }, { help }));
  }

  /** Parses items up to a closing brace or the end. After an error it carries on with the next item. */
  protected items(parseItem: () => void): void {
    if (this.RECORDING_PHASE) return this.many(9, parseItem);
    while (!this.sees(SYMBOLS["}"]) && !this.sees(EOF)) {
      const start = this.peek().startOffset;
      try {
        if (this.sees(SYMBOLS[";"])) this.nonstandard(this.skip(), "a `;` on its own");
        else parseItem();
      } catch (error) {
        if (!(error instanceof Error && isRecognitionException(error))) throw error;
        this.reportSyntaxError(error as IRecognitionException);
        this.skipItem(start);
      }
    }
  }

  protected skip(): ParserToken {
    this.SKIP_TOKEN();
    return this.peek(0);
  }

  /** Skips the rest of the item that began at token `start`, up to and including its `;`. */
  protected skipItem(start: number): void {
    const braces = (token: IToken): number => (token.image === "{" ? 1 : token.image === "}" ? -1 : 0);
    const taken = this.sees(EOF) ? [] : this.input.slice(start, this.peek().startOffset);
    let open = taken.reduce((sum, token) => sum + braces(token), 0);
    // After a `}` that lacks its `;`, the next item starts at once.
    const startsItem = (): boolean =>
      DECLARATION_WORDS.includes(this.peek().image) ||
      (this.peek().source.startsLine && this.sees(Identifier, 2));
    if (open === 0 && taken.at(-1)?.image === "}" && startsItem()) return;
    while (!this.sees(EOF) && (open > 0 || !this.sees(SYMBOLS["}"]))) {
      const token = this.skip();
      open += braces(token);
      if (open === 0 && token.image === ";") return;
    }
  }

  private reportSyntaxError({ message: expected, token }: IRecognitionException): void {
    const before = (this.peek(0) as Partial<ParserToken>).source;
    const found = (token as Partial<ParserToken>).source;
    const report = (span: Span, what: string, extras?: Extras): void =>
      this.reporter.report("syntax-error", span, { expected, found: what }, extras);
    const wasLost = this.reporter.lostDeclarations;
    this.reporter.lostDeclarations = true;
    if (found === undefined) {
      // Every open brace would say the same.
      const isRepeat = wasLost && this.reporter.diagnostics.at(-1)?.message.endsWith("the end of the file");
      if (before !== undefined && !isRepeat) report({ ...before, start: before.end }, "the end of the file");
    } else if (expected === "`;`" && found.startsLine && before?.file === found.file) {
      report({ ...before, start: before.end }, describe(token), {
        related: [[found, "it is needed before this"]],
      });
    } else {
      report(found, describe(token), { help: helpFor(expected, found) });
    }
  }
}

function describe({ image, tokenType }: IToken): string {
  if (Object.hasOwn(RESERVED, image)) return `the keyword \`${image}\``;
  const code = image.codePointAt(0) ?? 0;
  const isUnusual = tokenType === Stray && (code < 0x20 || code > 0x7e);
  return `\`${image}\`${isUnusual ? ` (U+${code.toString(16).toUpperCase().padStart(4, "0")})` : ""}`;
}

function helpFor(expected: string, found: Token): string | undefined {
  if (/^[“”‘’]$/.test(found.text)) return "this is a typographic quote; use a straight one";
  if (found.kind !== "word") return undefined;
  if (expected === tokenLabel(Identifier)) return `write \`_${found.text}\` to use a keyword as a name`;
  return expected === "a definition" ? didYouMean(found.text, DECLARATION_WORDS) : undefined;
}
