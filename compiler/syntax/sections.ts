import type { Token } from "./lexer.js";

export interface Directive {
  readonly kind: "directive";
  /** The word after the `#`. */
  readonly name: Token;
  readonly operands: readonly Token[];
}

/** The tokens between two directives, with what the preprocessor would otherwise work out at each inclusion. */
export interface Passage {
  readonly kind: "passage";
  readonly tokens: readonly Token[];
  readonly words: ReadonlySet<string>;
  /** Braces opened, less braces closed. */
  readonly braces: number;
}

export type Section = Directive | Passage;

export function splitIntoSections(tokens: readonly Token[]): Section[] {
  const sections: Section[] = [];
  const startsDirective = (token: Token): boolean => token.startsLine && token.text === "#";
  for (let start = 0, end = 0; start < tokens.length; start = end) {
    const isDirective = startsDirective(tokens[start] as Token);
    const endsBefore = (token: Token): boolean => (isDirective ? token.startsLine : startsDirective(token));
    do end++;
    while (end < tokens.length && !endsBefore(tokens[end] as Token));
    const name = tokens[start + 1];
    if (!isDirective) sections.push(passageOf(tokens.slice(start, end)));
    else if (name !== undefined && end > start + 1) {
      sections.push({ kind: "directive", name, operands: tokens.slice(start + 2, end) });
    }
  }
  return sections;
}

export function passageOf(tokens: readonly Token[]): Passage {
  const words = new Set<string>();
  let braces = 0;
  for (const { kind, text } of tokens) {
    if (kind === "word") words.add(text);
    else if (text === "{") braces++;
    else if (text === "}") braces--;
  }
  return { kind: "passage", tokens, words, braces };
}
