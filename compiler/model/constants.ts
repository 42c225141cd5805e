import { parseRosValue } from "../ros/values.js";
import type { Span } from "../source/source-file.js";
import { type Expression, type ScopedName, spell } from "../syntax/ast.js";
import { applyBinary, applyUnary, NoValue, type Operand } from "./arithmetic.js";
import { coerce, rangeOf, toOperand } from "./coercion.js";
import type { Context } from "./context.js";
import { candidates, findVisible, isVisible, lookUp, type Wanted } from "./lookup.js";
import type { Bitmask, Enum, Type, Value } from "./model.js";
import { declarationOf, INVALID, spellType, unaliased } from "./queries.js";

const A_CONSTANT: Wanted = {
  noun: "a constant",
  kinds: ["const", "enumerator"],
  builtIns: ["TRUE", "FALSE"],
};

/** Ends an evaluation whose fault has been reported already. */
class Reported extends Error {}

/** The value of an expression as a type. Undefined, after a report that names `subject`, if it has none. */
export function evaluate(
  expression: Expression,
  type: Type,
  subject: string,
  context: Context,
  { keepsNul = false } = {},
): Value | undefined {
  if (unaliased(type) === INVALID) return undefined;
  const evaluation = new Evaluation(context, expression.span, keepsNul);
  try {
    return evaluation.value(expression, type);
  } catch (error) {
    if (error instanceof Reported) return undefined;
    if (!(error instanceof NoValue)) throw error;
    context.reporter.report("invalid-constant", evaluation.span, { subject, reason: error.message });
    return undefined;
  }
}

/** A bound, size, id or the like, which must lie from `min` to `max`. */
export function evaluateCount(
  expression: Expression,
  subject: string,
  [min, max]: readonly [number, number],
  context: Context,
): number | undefined {
  const value = evaluate(expression, { kind: "primitive", name: "int64" }, subject, context) as
    bigint | undefined;
  if (value === undefined || (value >= min && value <= max))
    return value === undefined ? undefined : Number(value);
  const reason = `it is ${value}, but must be from ${min} to ${value > max ? "the limit of " : ""}${max}`;
  context.reporter.report("invalid-constant", expression.span, { subject, reason });
  return undefined;
}

class Evaluation {
  /** The part of the expression being worked on. */
  span: Span;
  private readonly context: Context;
  private readonly keepsNul: boolean;

  constructor(context: Context, span: Span, keepsNul: boolean) {
    this.keepsNul = keepsNul;
    this.context = context;
    this.span = span;
  }

  value(expression: Expression, declared: Type): Value {
    const type = unaliased(declared);
    this.span = expression.span;
    if (type.kind === "array" || type.kind === "sequence") return this.list(expression, type);
    if (type.kind === "opaque") return this.untyped(expression);
    const operand = this.operand(expression, type);
    this.span = expression.span;
    return coerce(type.kind === "string" ? this.sendable(operand) : operand, declared, (what) =>
      this.loosely(what),
    );
  }

  /** No string on the wire can hold a NUL, so a default or an annotation's text ends there, as in C. */
  private sendable(operand: Operand): Operand {
    if (operand.kind !== "string" || !operand.value.includes("\0")) return operand;
    const what = `a NUL in a string${this.keepsNul ? "" : ", which is taken to end there,"}`;
    this.context.reporter.report("loose-constant", this.span, { what });
    return this.keepsNul
      ? operand
      : { ...operand, value: operand.value.slice(0, operand.value.indexOf("\0")) };
  }

  /** An annotation's parameter may be of type `any`. */
  private untyped(expression: Expression): Value {
    if (expression.kind === "list") return expression.items.map((item) => this.untyped(item));
    const operand = this.sendable(this.operand(expression, INVALID));
    if (operand.kind === "decimal") return coerce(operand, { kind: "fixed", digits: 0, scale: 0 }, () => {});
    const { value } = operand;
    return typeof value === "bigint" && Number.isSafeInteger(Number(value)) ? Number(value) : value;
  }

  private list(expression: Expression, type: Type & { kind: "array" | "sequence" }): Value {
    const [length, ...inner] = type.kind === "array" ? type.dimensions : [];
    let element = type.kind === "array" ? type.element : type.element.type;
    if (inner.length > 0) element = { kind: "array", element, dimensions: inner };
    // ROS writes an array's default as a Python tuple inside a string.
    const list =
      expression.kind === "string"
        ? parseRosValue(expression.value, rosKindOf(element), true, expression.span)
        : expression;
    if (typeof list === "string") throw new NoValue(list);
    if (list.kind !== "list")
      throw new NoValue(`a value of \`${spellType(type)}\` is a list, such as {1, 2}`);
    const count = list.items.length;
    if (type.kind === "array" ? count !== length : count > (type.bound ?? Infinity)) {
      throw new NoValue(`${count} elements do not fit \`${spellType(type)}\``);
    }
    return list.items.map((item) => this.value(item, element));
  }

  private operand(expression: Expression, type: Type): Operand {
    if (expression.kind === "name") return this.named(expression, type);
    if (expression.kind === "list") throw new NoValue(`a list is not a value of \`${spellType(type)}\``);
    if (expression.kind === "unary") {
      const range = rangeOf(type);
      const operand = this.operand(expression.operand, type);
      this.span = expression.span;
      return applyUnary(expression.operator, operand, range?.min === 0n ? range.bits : undefined);
    }
    if (expression.kind !== "chain") return expression;
    return expression.rest.reduce(
      (left, { operator, operand }) => {
        const right = this.operand(operand, type);
        this.span = expression.span;
        return applyBinary(operator, left, right);
      },
      this.operand(expression.first, type),
    );
  }

  private named(name: ScopedName, type: Type): Operand {
    const { context } = this;
    const last = name.parts.at(-1) ?? "";
    const visible = findVisible(name, A_CONSTANT, context);
    this.span = name.span;
    // The type settles which of several enumerators is meant, and finds one that is in another module.
    const mayBeItsLiteral = visible === undefined ? name.parts.length === 1 : visible.owner !== undefined;
    const expected = declarationOf(type);
    const isOthers = name.parts.length > 1 && visible?.owner?.name.text === name.parts.at(-2);
    if (mayBeItsLiteral && !isOthers && (expected?.kind === "enum" || expected?.kind === "bitmask")) {
      const literal = literalOf(expected, last);
      if (literal !== undefined) return literal;
    }
    if (visible === undefined && /^(true|false)$/i.test(spell(name))) {
      this.loosely(`\`${last}\` in place of \`${last.toUpperCase()}\``);
      return { kind: "boolean", value: /^t/i.test(last) };
    }
    const binding = visible ?? lookUp(name, A_CONSTANT, context);
    if (binding?.owner !== undefined) this.checkUnambiguous(name);
    const declaration = binding && context.resolver.resolve(binding.owner ?? binding, name.span);
    if (declaration?.kind === "const" && declaration.type !== INVALID)
      return toOperand(declaration.value, declaration.type);
    const literal =
      declaration?.kind === "enum" || declaration?.kind === "bitmask"
        ? literalOf(declaration, last)
        : undefined;
    if (literal === undefined) throw new Reported();
    return literal;
  }

  private checkUnambiguous(name: ScopedName): void {
    const { scope, site, reporter } = this.context;
    const [first, second] = candidates(name, scope).filter(
      (found) => found.owner !== undefined && isVisible(found, site),
    );
    if (first === undefined || first === second || first.scope !== second?.scope) return;
    const related = [first, second].map((found) => [found.name.span, "it could be this one"] as const);
    const help = `write \`${first.owner?.name.text}::${first.name.text}\``;
    reporter.report("ambiguous-name", name.span, { name: spell(name) }, { related, help });
  }

  private loosely(what: string): void {
    if (this.context.site.unit.origin === "idl")
      this.context.reporter.report("loose-constant", this.span, { what });
  }
}

function literalOf(declaration: Enum | Bitmask, name: string): Operand | undefined {
  if (declaration.kind === "bitmask") {
    const flag = declaration.flags.find((item) => item.name === name);
    return flag && { kind: "integer", value: 1n << BigInt(flag.position) };
  }
  const enumerator = declaration.enumerators.find((item) => item.name === name);
  return enumerator && { kind: "enumerator", value: BigInt(enumerator.value), of: declaration };
}

function rosKindOf(declared: Type): "string" | "boolean" | "number" {
  const type = unaliased(declared);
  if (type.kind !== "primitive") return type.kind === "string" ? "string" : "number";
  return type.name === "boolean" ? "boolean" : type.name.endsWith("char") ? "string" : "number";
}
