import type { ParserMethod, TokenType } from "chevrotain";
import { joinSpans } from "../source/source-file.js";
import type { Argument, BinaryOperator, Expression, Operation, ScopedName } from "./ast.js";
import { BaseParser } from "./base-parser.js";
import { characterLiteral, numberLiteral, quotedText } from "./literals.js";
import {
  CharacterLiteral,
  Identifier,
  NumberLiteral,
  type ParserToken,
  RESERVED,
  StringLiteral,
  SYMBOLS,
} from "./vocabulary.js";

/** `inTemplate` says that a `>` may close a template. */
type ExpressionRule = ParserMethod<[inTemplate: boolean], Expression>;

export function unescaped({ image }: ParserToken): string {
  return image.startsWith("_") ? image.slice(1) : image;
}

/** The rules for scoped names, constant expressions and annotations' arguments. */
export class ExpressionParser extends BaseParser {
  protected readonly scopedName = this.RULE("scopedName", (): ScopedName => {
    const root = this.option(0, () => this.take(SYMBOLS["::"]));
    const words = [this.take(Identifier)];
    this.many(0, () => {
      this.take(SYMBOLS["::"], 1);
      words.push(this.take(Identifier, 1));
    });
    return this.ACTION(() => ({
      kind: "name",
      absolute: root !== undefined,
      parts: words.map(unescaped),
      escaped: this.peek(0).image.startsWith("_"),
      span: joinSpans((root ?? words[0] ?? this.peek(0)).source, this.peek(0).source),
    }));
  });

  private readonly text = this.RULE("text", (): Expression => {
    const pieces: ParserToken[] = [];
    this.atLeastOne(0, () => pieces.push(this.take(StringLiteral)));
    return this.ACTION(() => ({
      kind: "string",
      value: pieces.map(({ source }) => quotedText(source, this.reporter)).join(""),
      span: joinSpans((pieces[0] ?? this.peek(0)).source, this.peek(0).source),
    }));
  });

  private readonly operand: ParserMethod<[], Expression> = this.RULE("operand", (): Expression => {
    const literal = (
      type: TokenType,
      read: (token: ParserToken) => Expression,
    ): { ALT: () => Expression } => ({
      ALT: (): Expression => {
        const token = this.take(type);
        return this.ACTION(() => read(token));
      },
    });
    const unary = (operator: "-" | "+" | "~", index: number): { ALT: () => Expression } => ({
      ALT: (): Expression => {
        const { source } = this.take(SYMBOLS[operator]);
        const operand = this.nested(() => this.subrule(index, this.operand));
        return this.ACTION(() => ({
          kind: "unary",
          operator,
          operand,
          span: joinSpans(source, operand.span),
        }));
      },
    });
    return this.or(0, {
      ERR_MSG: "a value",
      DEF: [
        literal(NumberLiteral, ({ source }) => numberLiteral(source, this.reporter)),
        literal(CharacterLiteral, ({ source }) => characterLiteral(source, this.reporter)),
        literal(RESERVED.TRUE, ({ source }) => ({ kind: "boolean", value: true, span: source })),
        literal(RESERVED.FALSE, ({ source }) => ({ kind: "boolean", value: false, span: source })),
        { ALT: (): Expression => this.subrule(0, this.text) },
        { ALT: (): Expression => this.subrule(0, this.scopedName) },
        unary("-", 0),
        unary("+", 1),
        unary("~", 2),
        {
          ALT: (): Expression => {
            this.take(SYMBOLS["("]);
            const inner = this.nested(() => this.subrule(0, this.expression, { ARGS: [false] }));
            this.take(SYMBOLS[")"]);
            return inner;
          },
        },
      ],
    }) as Expression;
  });

  private readonly product = this.chain("product", this.operand, ["*", "/", "%"]);
  private readonly sum = this.chain("sum", this.product, ["+", "-"]);
  private readonly shift = this.chain("shift", this.sum, ["<<", ">>"]);
  private readonly bitAnd = this.chain("bitAnd", this.shift, ["&"]);
  private readonly bitXor = this.chain("bitXor", this.bitAnd, ["^"]);
  protected readonly expression: ExpressionRule = this.chain("expression", this.bitXor, ["|"]);

  /** An expression, or a braced list of them as the default of an array. */
  private readonly argumentValue: ParserMethod<[], Expression> = this.RULE(
    "argumentValue",
    (): Expression => {
      const list = (): Expression => {
        const { source } = this.take(SYMBOLS["{"]);
        const items: Expression[] = [];
        this.MANY_SEP({
          SEP: SYMBOLS[","],
          DEF: () => items.push(this.nested(() => this.subrule(0, this.argumentValue))),
        });
        this.take(SYMBOLS["}"]);
        return { kind: "list", items, span: source };
      };
      return this.or(0, [{ ALT: list }, { ALT: (): Expression => this.constant(0) }]) as Expression;
    },
  );

  readonly argumentList = this.RULE("argumentList", (): Argument[] => {
    const list: Argument[] = [];
    this.MANY_SEP({
      SEP: SYMBOLS[","],
      DEF: () => {
        const word = this.option(0, {
          GATE: () => this.sees(SYMBOLS["="], 2),
          DEF: () => [this.take(Identifier), this.take(SYMBOLS["="])][0],
        });
        const value = this.subrule(0, this.argumentValue);
        this.ACTION(() => list.push({ name: word && { text: unescaped(word), span: word.source }, value }));
      },
    });
    return list;
  });

  protected constant(index: number, inTemplate = false): Expression {
    return this.subrule(index, this.expression, { ARGS: [inTemplate] });
  }

  /** The rule for one level of precedence. */
  private chain(name: string, next: ExpressionRule, operators: readonly BinaryOperator[]): ExpressionRule {
    const alternatives = operators.map((operator) => ({
      ALT: (): BinaryOperator => {
        this.take(SYMBOLS[operator === ">>" ? ">" : operator]);
        if (operator === ">>") this.take(SYMBOLS[">"], 1);
        return operator;
      },
    }));
    return this.RULE(name, (inTemplate: boolean): Expression => {
      const first = this.subrule(0, next, { ARGS: [inTemplate] });
      const rest: Operation[] = [];
      this.many(0, {
        GATE: () => !this.sees(SYMBOLS[">"]) || this.seesRightShift(inTemplate),
        DEF: () => {
          const operator = this.or(0, alternatives) as BinaryOperator;
          rest.push({ operator, operand: this.subrule(1, next, { ARGS: [inTemplate] }) });
        },
      });
      if (rest.length === 0) return first;
      return this.ACTION(() => ({
        kind: "chain",
        first,
        rest,
        span: joinSpans(first.span, this.peek(0).source),
      }));
    });
  }

  /** In a template, `>>` closes two unless what follows cannot be a declarator. */
  private seesRightShift(inTemplate: boolean): boolean {
    if (!this.sees(SYMBOLS[">"], 2) || this.peek(2).source.spaceBefore) return false;
    if (!inTemplate || this.sees(NumberLiteral, 3) || this.sees(SYMBOLS["("], 3)) return true;
    return this.sees(Identifier, 3) && this.sees(SYMBOLS[">"], 4);
  }
}
