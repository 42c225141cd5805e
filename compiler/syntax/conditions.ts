import type { Reporter } from "../source/diagnostics.js";
import { LIMITS } from "../source/limits.js";
import type { Token } from "./lexer.js";
import { integerValue, quotedText } from "./literals.js";
import type { MacroExpander } from "./macros.js";

type Binary = (left: bigint, right: bigint) => bigint | boolean;

const shift = (count: bigint): bigint => (count < 0n || count > 64n ? 64n : count);

/** Loosest first. */
const LEVELS: readonly Readonly<Record<string, Binary>>[] = [
  { "||": (left, right) => left !== 0n || right !== 0n },
  { "&&": (left, right) => left !== 0n && right !== 0n },
  { "|": (left, right) => left | right },
  { "^": (left, right) => left ^ right },
  { "&": (left, right) => left & right },
  { "==": (left, right) => left === right, "!=": (left, right) => left !== right },
  {
    "<": (left, right) => left < right,
    ">": (left, right) => left > right,
    "<=": (left, right) => left <= right,
    ">=": (left, right) => left >= right,
  },
  { "<<": (left, right) => left << shift(right), ">>": (left, right) => left >> shift(right) },
  { "+": (left, right) => left + right, "-": (left, right) => left - right },
  {
    "*": (left, right) => left * right,
    "/": (left, right) => left / right,
    "%": (left, right) => left % right,
  },
];

const UNARY: Readonly<Record<string, (value: bigint) => bigint>> = {
  "!": (value) => BigInt(value === 0n),
  "~": (value) => ~value,
  "-": (value) => -value,
  "+": (value) => value,
};

class InvalidCondition extends Error {}

/** Works out the expression of an `#if` or `#elif`. One that is wrong is reported, and counts as false. */
export function conditionHolds(
  directive: Token,
  operands: readonly Token[],
  expander: MacroExpander,
  reporter: Reporter,
): boolean {
  // The operand of `defined` must not be expanded.
  const guarded = operands.map((token, index) => {
    const before = operands[index - (operands[index - 1]?.text === "(" ? 2 : 1)];
    return before?.text === "defined" ? { ...token, frozen: true } : token;
  });
  const condition = new Condition(directive, expander.expand(guarded), expander, reporter);
  try {
    return condition.evaluate() !== 0n;
  } catch (error) {
    if (error instanceof InvalidCondition) return false;
    throw error;
  }
}

class Condition {
  private readonly directive: Token;
  private readonly tokens: readonly Token[];
  private readonly expander: MacroExpander;
  private readonly reporter: Reporter;
  private index = 0;
  private depth = 0;

  constructor(directive: Token, tokens: readonly Token[], expander: MacroExpander, reporter: Reporter) {
    this.directive = directive;
    this.tokens = tokens;
    this.expander = expander;
    this.reporter = reporter;
  }

  evaluate(): bigint {
    const value = this.choice(true);
    return this.index < this.tokens.length ? this.expected("an operator") : value;
  }

  /** `live` is false in a branch whose value is not used, where dividing by zero is allowed. */
  private choice(live: boolean): bigint {
    const test = this.binary(0, live);
    if (!this.accept("?")) return test;
    const ifTrue = this.nested(() => this.choice(live && test !== 0n));
    if (!this.accept(":")) this.expected("`:`");
    const ifFalse = this.nested(() => this.choice(live && test === 0n));
    return test !== 0n ? ifTrue : ifFalse;
  }

  private binary(level: number, live: boolean): bigint {
    const operators = LEVELS[level];
    if (operators === undefined) return this.nested(() => this.operand(live));
    let left = this.binary(level + 1, live);
    for (let name = this.operator(); Object.hasOwn(operators, name); name = this.operator()) {
      this.index += this.tokens[this.index]?.text === name ? 1 : 2;
      const settled = (name === "||" && left !== 0n) || (name === "&&" && left === 0n);
      const right = this.binary(level + 1, live && !settled);
      const dividesByZero = right === 0n && (name === "/" || name === "%");
      if (dividesByZero && live) this.fail("division by zero in this condition");
      left = dividesByZero
        ? 0n
        : BigInt.asIntN(LIMITS.integerBits, BigInt(operators[name]?.(left, right) ?? 0n));
    }
    return left;
  }

  /** Joins the operators that the lexer leaves in two. */
  private operator(): string {
    const [first, second] = [this.tokens[this.index], this.tokens[this.index + 1]];
    const pair = `${first?.text}${second?.spaceBefore === false ? second.text : ""}`;
    return [">>", ">=", "<="].includes(pair) ? pair : (first?.text ?? "");
  }

  private operand(live: boolean): bigint {
    const token = this.tokens[this.index] ?? this.expected("a value");
    if (this.accept("(")) {
      const value = this.choice(live);
      return this.accept(")") ? value : this.expected("`)`");
    }
    if (this.accept("defined")) {
      const enclosed = this.accept("(");
      const name = this.tokens[this.index];
      if (name?.kind !== "word") this.expected("a name");
      this.index++;
      return enclosed && !this.accept(")")
        ? this.expected("`)`")
        : BigInt(this.expander.macros.has(name.text));
    }
    const unary = token.kind === "symbol" ? UNARY[token.text] : undefined;
    const value = unary === undefined ? (this.valueOf(token) ?? this.expected("an integer")) : 0n;
    this.index++;
    return unary === undefined ? value : unary(this.nested(() => this.operand(live)));
  }

  private valueOf(token: Token): bigint | undefined {
    if (token.kind === "word") return BigInt(token.text === "true");
    if (token.kind === "character") return BigInt(quotedText(token, this.reporter).codePointAt(0) ?? 0);
    return integerValue(token.text);
  }

  private nested(evaluate: () => bigint): bigint {
    if (++this.depth > LIMITS.nestingDepth) {
      this.reporter.exceed(this.directive, "the nesting of this condition", LIMITS.nestingDepth);
    }
    const value = evaluate();
    this.depth--;
    return value;
  }

  private accept(text: string): boolean {
    const matches = this.tokens[this.index]?.text === text;
    if (matches) this.index++;
    return matches;
  }

  private expected(what: string): never {
    const found = this.tokens[this.index];
    this.fail(
      `expected ${what} in this condition, found ${found === undefined ? "its end" : `\`${found.text}\``}`,
    );
  }

  private fail(reason: string): never {
    this.reporter.report("invalid-directive", this.tokens[this.index] ?? this.directive, { reason });
    this.reporter.lostDeclarations = true;
    throw new InvalidCondition();
  }
}
