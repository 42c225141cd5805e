import type { Reporter } from "../source/diagnostics.js";
import { LIMITS } from "../source/limits.js";
import { SourceFile, type Span } from "../source/source-file.js";
import { spellTokens, type Token, tokenize } from "./lexer.js";

export interface Macro {
  readonly name: Token;
  /** Undefined for an object-like macro. A variadic one ends in `__VA_ARGS__`. */
  readonly parameters: readonly string[] | undefined;
  readonly body: readonly Token[];
}

const VARIADIC = "__VA_ARGS__";

/** Reads what follows `#define`. Returns the reason if it is no definition. */
export function parseMacro([name, ...rest]: readonly Token[]): Macro | string {
  if (name?.kind !== "word") return "`#define` needs a name";
  if (rest[0]?.text !== "(" || rest[0].spaceBefore) return { name, parameters: undefined, body: rest };
  const close = rest.findIndex((token) => token.text === ")");
  const list = rest
    .slice(1, Math.max(close, 1))
    .map((token) => (token.text === "..." ? VARIADIC : token.text));
  const isList = list.every((text, index) => (index % 2 === 0 ? /^[A-Za-z_]\w*$/.test(text) : text === ","));
  if (close < 0 || !isList || list.at(-1) === ",")
    return `the parameters of \`${name.text}\` must be a list of names`;
  return { name, parameters: list.filter((text) => text !== ","), body: rest.slice(close + 1) };
}

export function sameMacro(first: Macro, second: Macro): boolean {
  return (
    first.parameters?.join() === second.parameters?.join() &&
    spellTokens(first.body) === spellTokens(second.body)
  );
}

/** Tokens still to be scanned, last first. A macro among them marks the end of its expansion. */
type Pending = (Token | Macro)[];

/** Expands macros as C does. Text from a macro's body takes the position of its use. */
export class MacroExpander {
  readonly macros = new Map<string, Macro>();
  private readonly reporter: Reporter;
  private readonly active = new Set<Macro>();
  private spent = 0;

  constructor(reporter: Reporter) {
    this.reporter = reporter;
  }

  /** Counts tokens that the files do not hold themselves. */
  spend(tokens: number, span: Span): void {
    if ((this.spent += tokens) > LIMITS.expandedTokens) {
      this.reporter.exceed(
        span,
        "the number of tokens from macros and repeated includes",
        LIMITS.expandedTokens,
      );
    }
  }

  expand(tokens: readonly Token[], depth = 0): Token[] {
    const output: Token[] = [];
    const pending: Pending = tokens.toReversed();
    for (let token = this.take(pending); token !== undefined; token = this.take(pending)) {
      const macro = token.kind === "word" && !token.frozen ? this.macros.get(token.text) : undefined;
      if (macro !== undefined && this.active.has(macro)) output.push({ ...token, frozen: true });
      else if (macro === undefined || (macro.parameters !== undefined && !opensCall(pending)))
        output.push(token);
      else this.replace(token, macro, pending, depth);
    }
    return output;
  }

  private take(pending: Pending): Token | undefined {
    for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
      if ("kind" in next) return next;
      this.active.delete(next);
    }
    return undefined;
  }

  private replace(use: Token, macro: Macro, pending: Pending, depth: number): void {
    if (depth > LIMITS.nestingDepth)
      this.reporter.exceed(use, "the nesting of macro calls", LIMITS.nestingDepth);
    const call =
      macro.parameters === undefined ? { values: [], last: use } : this.takeArguments(use, macro, pending);
    if (call === undefined) return;
    const result = this.substitute(use, macro, call.values, depth);
    // The comments around the use belong to what replaces it.
    const [first] = result;
    if (first !== undefined) result[0] = { ...first, leading: use.leading, spaceBefore: use.spaceBefore };
    const last = result.pop();
    if (last !== undefined) result.push({ ...last, trailing: call.last.trailing ?? last.trailing });
    this.active.add(macro);
    pending.push(macro);
    for (const token of result.reverse()) pending.push(token);
  }

  private takeArguments(
    use: Token,
    macro: Macro,
    pending: Pending,
  ): { values: Token[][]; last: Token } | undefined {
    const parameters = macro.parameters ?? [];
    const values: Token[][] = [[]];
    const fail = (reason: string): undefined => {
      this.reporter.report(
        "invalid-macro-use",
        use,
        { reason },
        { related: [[macro.name, "it is defined here"]] },
      );
      this.reporter.lostDeclarations = true;
      return undefined;
    };
    this.take(pending);
    for (let open = 1, token = this.take(pending); token !== undefined; token = this.take(pending)) {
      this.spend(1, use);
      open += token.text === "(" ? 1 : token.text === ")" ? -1 : 0;
      if (open === 0) {
        if (parameters.length === 0 && values.length === 1 && values[0]?.length === 0) values.pop();
        if (parameters[values.length] === VARIADIC) values.push([]);
        if (values.length === parameters.length) return { values, last: token };
        return fail(`macro \`${use.text}\` takes ${parameters.length} arguments, not ${values.length}`);
      }
      if (open === 1 && token.text === "," && parameters[values.length - 1] !== VARIADIC) values.push([]);
      else values.at(-1)?.push(token);
    }
    return fail(`the arguments of macro \`${use.text}\` are never closed`);
  }

  private substitute(use: Token, macro: Macro, values: readonly Token[][], depth: number): Token[] {
    const { body, parameters = [] } = macro;
    const argument = (token: Token | undefined): Token[] | undefined =>
      values[parameters.indexOf(token?.text ?? "")];
    const atUse = (token: Token): Token => ({
      ...token,
      file: use.file,
      start: use.start,
      end: use.end,
      macro: macro.name,
    });
    const result: Token[] = [];
    // Whether the left side of a `##` left a token to paste onto.
    let hasLeft = false;
    for (let index = 0; index < body.length; index++) {
      const token = body[index] as Token;
      if (token.text === "##") continue;
      const pastes = body[index - 1]?.text === "##";
      const quoted = token.text === "#" ? argument(body[index + 1]) : undefined;
      const value = argument(token);
      let piece = [atUse(token)];
      if (quoted !== undefined) {
        piece = [{ ...atUse(token), kind: "string", text: JSON.stringify(spellTokens(quoted)) }];
        index++;
      } else if (value !== undefined) {
        piece = pastes || body[index + 1]?.text === "##" ? [...value] : this.expand(value, depth + 1);
        if (piece[0] !== undefined) piece[0] = { ...piece[0], spaceBefore: token.spaceBefore };
      }
      if (pastes && hasLeft && piece[0] !== undefined) {
        piece = [...this.paste(result.pop() as Token, piece[0]).map(atUse), ...piece.slice(1)];
      }
      hasLeft = piece.length > 0 || (pastes && hasLeft);
      // Long tokens count for more, since pasting and quoting can double their length at each level.
      this.spend(
        piece.reduce((sum, { text }) => sum + 1 + (text.length >> 4), 1),
        use,
      );
      for (const next of piece) result.push(next);
    }
    return result;
  }

  private paste(left: Token, right: Token): Token[] {
    const text = left.text + right.text;
    if (/^\/[/*]/.test(text)) return [left, right];
    return tokenize(
      { file: new SourceFile(left.file.path, text), start: 0, end: text.length },
      this.reporter,
    ).map((token, index) => ({ ...token, startsLine: false, spaceBefore: index === 0 && left.spaceBefore }));
  }
}

function opensCall(pending: Pending): boolean {
  return pending.findLast((next): next is Token => "kind" in next)?.text === "(";
}
