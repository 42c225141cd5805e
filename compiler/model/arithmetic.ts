import { LIMITS } from "../source/limits.js";
import type { BinaryOperator } from "../syntax/ast.js";
import type { Enum } from "./model.js";

/** An exact decimal: `units / 10 ** scale`. */
export interface Decimal {
  readonly kind: "decimal";
  readonly units: bigint;
  readonly scale: number;
}

/** A value in the middle of a constant expression. */
export type Operand =
  | { readonly kind: "integer"; readonly value: bigint }
  | { readonly kind: "float"; readonly value: number }
  | Decimal
  | { readonly kind: "boolean"; readonly value: boolean }
  | { readonly kind: "character" | "string"; readonly value: string }
  | { readonly kind: "enumerator"; readonly value: bigint; readonly of: Enum };

/** Why an expression has no value. Whoever catches it knows the place. */
export class NoValue extends Error {}

export const MAX_FIXED_DIGITS = 31;

export function describeOperand(operand: Operand): string {
  if (operand.kind === "enumerator") return `an enumerator of \`${operand.of.name}\``;
  return (
    { integer: "an integer", float: "a floating-point number", decimal: "a fixed-point number" }[
      operand.kind as string
    ] ?? `a ${operand.kind}`
  );
}

export function spellDecimal({ units, scale }: Decimal): string {
  const digits = (units < 0n ? -units : units).toString().padStart(scale + 1, "0");
  const point = digits.length - scale;
  return `${units < 0n ? "-" : ""}${digits.slice(0, point)}${scale > 0 ? "." : ""}${digits.slice(point)}`;
}

export function parseDecimal(text: string): Decimal {
  const [whole = "", fraction = ""] = text.split(".");
  return { kind: "decimal", units: BigInt(whole + fraction), scale: fraction.length };
}

export function asNumber(operand: Operand): number | undefined {
  if (operand.kind === "decimal") return Number(spellDecimal(operand));
  return operand.kind === "integer" || operand.kind === "float" ? Number(operand.value) : undefined;
}

export function asDecimal(operand: Operand): Decimal | undefined {
  if (operand.kind === "integer") return { kind: "decimal", units: operand.value, scale: 0 };
  if (operand.kind === "float" && /^[-\d.]+$/.test(String(operand.value)))
    return parseDecimal(String(operand.value));
  return operand.kind === "decimal" ? operand : undefined;
}

/** `unsignedBits` is the width of the constant's type if that is unsigned, which decides what `~` gives. */
export function applyUnary(operator: string, operand: Operand, unsignedBits: number | undefined): Operand {
  const sign = operator === "-" ? -1 : 1;
  if (operand.kind === "integer" || operand.kind === "enumerator") {
    if (operator !== "~") return { kind: "integer", value: operand.value * BigInt(sign) };
    return {
      kind: "integer",
      value: unsignedBits ? BigInt.asUintN(unsignedBits, ~operand.value) : ~operand.value,
    };
  }
  if (operator !== "~" && operand.kind === "float") return { kind: "float", value: operand.value * sign };
  if (operator !== "~" && operand.kind === "decimal")
    return { ...operand, units: operand.units * BigInt(sign) };
  throw new NoValue(`\`${operator}\` does not apply to ${describeOperand(operand)}`);
}

export function applyBinary(operator: BinaryOperator, first: Operand, second: Operand): Operand {
  const [left, right] = [first, second].map((operand): Operand =>
    operand.kind === "enumerator" ? { kind: "integer", value: operand.value } : operand,
  ) as [Operand, Operand];
  if ((operator === "/" || operator === "%") && asNumber(right) === 0)
    throw new NoValue("it divides by zero");
  if (left.kind === "integer" && right.kind === "integer") {
    const value = integerResult(operator, left.value, right.value);
    if (BigInt.asIntN(LIMITS.integerBits + 1, value) === value) return { kind: "integer", value };
    throw new NoValue(`a value in it exceeds the limit of ${LIMITS.integerBits} bits`);
  }
  const isArithmetic = "+-*/".includes(operator);
  const odd = [left, right].find((operand) =>
    isArithmetic ? asNumber(operand) === undefined : operand.kind !== "integer",
  );
  if (odd !== undefined) throw new NoValue(`\`${operator}\` does not apply to ${describeOperand(odd)}`);
  if (left.kind !== "float" && right.kind !== "float") {
    return decimalResult(operator, asDecimal(left) as Decimal, asDecimal(right) as Decimal);
  }
  const [a, b] = [asNumber(left), asNumber(right)] as [number, number];
  const value = operator === "+" ? a + b : operator === "-" ? a - b : operator === "*" ? a * b : a / b;
  if (!Number.isFinite(value)) throw new NoValue("it is too large for a double");
  return { kind: "float", value };
}

function integerResult(operator: BinaryOperator, left: bigint, right: bigint): bigint {
  if (operator.length === 2 && (right < 0n || right > 64n))
    throw new NoValue(`it shifts by ${right}, not by 0 to 64`);
  switch (operator) {
    case "|":
      return left | right;
    case "^":
      return left ^ right;
    case "&":
      return left & right;
    case "<<":
      return left << right;
    case ">>":
      return left >> right;
    case "+":
      return left + right;
    case "-":
      return left - right;
    case "*":
      return left * right;
    case "/":
      return left / right;
    case "%":
      return left % right;
  }
}

/** As IDL has it, decimals past 31 significant digits are dropped without rounding. */
function decimalResult(operator: BinaryOperator, left: Decimal, right: Decimal): Decimal {
  const ten = (power: number): bigint => 10n ** BigInt(power);
  const [a, b] = [left.units * ten(right.scale), right.units * ten(left.scale)];
  let scale = operator === "/" ? MAX_FIXED_DIGITS : left.scale + right.scale;
  let units =
    operator === "*"
      ? left.units * right.units
      : operator === "/"
        ? (a * ten(scale)) / b
        : integerResult(operator, a, b);
  const isTooLong = (): boolean => units >= ten(MAX_FIXED_DIGITS) || -units >= ten(MAX_FIXED_DIGITS);
  for (; scale > 0 && (units % 10n === 0n || scale > MAX_FIXED_DIGITS || isTooLong()); scale--) units /= 10n;
  if (isTooLong()) throw new NoValue(`it has more than ${MAX_FIXED_DIGITS} digits`);
  return { kind: "decimal", units, scale };
}
