import { DdsError } from "../error.js";

/** `at` is the offset in the expression. */
export interface Token {
  readonly kind: "word" | "number" | "string" | "parameter" | "symbol" | "end";
  readonly text: string;
  readonly at: number;
}

export type Operator = "=" | "<>" | "<" | "<=" | ">" | ">=" | "LIKE" | "MATCH";

export type Expression =
  | { readonly kind: "AND" | "OR"; readonly parts: readonly Expression[] }
  | { readonly kind: "NOT"; readonly part: Expression }
  | { readonly kind: "comparison"; readonly operator: Operator; readonly left: Token; readonly right: Token };

export interface Query {
  readonly condition: Expression | undefined;
  readonly order: readonly Token[];
}

const TOKEN =
  /\s*(?:(?<word>[A-Za-z_](?:\w|\.|::|\[\d+\])*)|(?<number>[+-]?(?:0[xX][\da-fA-F]+|(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?))|(?<string>['`‘](?:[^'’]|'')*['’])|(?<parameter>%\d{1,2})|(?<symbol><>|!=|<=|>=|[=<>(),]))/y;

const OPERATORS: readonly string[] = ["=", "<>", "<", "<=", ">", ">=", "LIKE"];
const KEYWORDS = /^(AND|OR|NOT|BETWEEN|LIKE|ORDER|BY)$/i;
const LONGEST = 65_536;
const DEEPEST = 100;

export function fault(expression: string, at: number, reason: string): DdsError {
  const shown = expression.length > 200 ? `${expression.slice(0, 200)}…` : expression;
  return new DdsError(
    "BAD_PARAMETER",
    `in the expression ${JSON.stringify(shown)}, at column ${at + 1}: ${reason}`,
  );
}

function tokenize(expression: string): Token[] {
  if (expression.length > LONGEST)
    throw fault(expression, LONGEST, `an expression may have ${LONGEST} characters`);
  const tokens: Token[] = [];
  const { length } = expression.trimEnd();
  for (let from = 0; from < length; from = TOKEN.lastIndex) {
    TOKEN.lastIndex = from;
    const [kind, text] =
      Object.entries(TOKEN.exec(expression)?.groups ?? {}).find(([, found]) => found !== undefined) ?? [];
    if (text === undefined) {
      const at = from + expression.slice(from).search(/\S/);
      throw fault(
        expression,
        at,
        /['"]/.test(expression.charAt(at))
          ? "a string goes between single quotes"
          : `unexpected ${expression.charAt(at)}`,
      );
    }
    const isKeyword = kind === "word" && KEYWORDS.test(text);
    const spelled = isKeyword ? text.toUpperCase() : text === "!=" ? "<>" : text;
    tokens.push({
      kind: isKeyword ? "symbol" : (kind as Token["kind"]),
      text: spelled,
      at: TOKEN.lastIndex - text.length,
    });
  }
  return [...tokens, { kind: "end", text: "the end", at: length }];
}

/** Parses the SQL subset of DDS 1.4, annex B, and Connext's `MATCH`. An empty condition selects everything. */
export function parseQuery(expression: string): Query {
  const tokens = tokenize(expression).reverse();
  const peek = (): Token => tokens.at(-1) as Token;
  const unexpected = (expected: string): DdsError =>
    fault(expression, peek().at, `expected ${expected}, found ${peek().text}`);
  const accept = (symbol: string): boolean =>
    peek().kind === "symbol" && peek().text === symbol && tokens.pop() !== undefined;
  // Not a keyword, since the standard lets a member or an enumerator have that name.
  const isAtMatch = (): boolean => peek().kind === "word" && peek().text.toUpperCase() === "MATCH";
  const expect = (symbol: string): void => {
    if (!accept(symbol)) throw unexpected(symbol);
  };
  const separated = <Item>(separator: string, parse: () => Item): Item[] => {
    const items = [parse()];
    while (accept(separator)) items.push(parse());
    return items;
  };

  function operand(): Token {
    if (peek().kind === "symbol" || peek().kind === "end")
      throw unexpected("a member, a value or a parameter");
    return tokens.pop() as Token;
  }

  function predicate(left: Token): Expression {
    const comparison = (operator: Operator): Expression => ({
      kind: "comparison",
      operator,
      left,
      right: operand(),
    });
    if (accept("NOT")) {
      if (peek().text !== "BETWEEN" && peek().text !== "LIKE" && !isAtMatch())
        throw unexpected("BETWEEN, LIKE or MATCH");
      return { kind: "NOT", part: predicate(left) };
    }
    if (accept("BETWEEN")) {
      const low = comparison(">=");
      expect("AND");
      return { kind: "AND", parts: [low, comparison("<=")] };
    }
    if (isAtMatch()) {
      tokens.pop();
      return comparison("MATCH");
    }
    const operator = OPERATORS.find(accept);
    if (operator === undefined) throw unexpected("a comparison");
    return comparison(operator as Operator);
  }

  function factor(depth: number): Expression {
    if (depth > DEEPEST) throw fault(expression, peek().at, `it is nested more than ${DEEPEST} deep`);
    if (accept("NOT")) return { kind: "NOT", part: factor(depth + 1) };
    if (!accept("(")) return predicate(operand());
    const inner = condition(depth + 1);
    expect(")");
    return inner;
  }

  function condition(depth: number): Expression {
    return {
      kind: "OR",
      parts: separated("OR", () => ({ kind: "AND", parts: separated("AND", () => factor(depth)) })),
    };
  }

  const parsed = peek().kind === "end" || peek().text === "ORDER" ? undefined : condition(0);
  const isOrdered = accept("ORDER");
  if (isOrdered) expect("BY");
  const order = isOrdered ? separated(",", operand) : [];
  if (peek().kind !== "end") throw unexpected(isOrdered ? "the end" : "AND, OR or the end");
  return { condition: parsed, order };
}
