import type { PrimitiveName } from "../../runtime/cdr/descriptor.js";
import { integerRange, type IntegerRange } from "../model/queries.js";
import { literal } from "./literals.js";

export function primitiveType(name: PrimitiveName): "boolean" | "string" | "number" | "bigint" {
  if (name === "boolean") return "boolean";
  if (name === "char" || name === "wchar") return "string";
  return name.endsWith("int64") ? "bigint" : "number";
}

/** What follows `get` and `set` in the name of a `DataView` method, and precedes `Array` in that of a typed array. */
export function accessorOf(name: PrimitiveName): string {
  const stored =
    { boolean: "uint8", octet: "uint8", char: "uint8", wchar: "uint16", float: "float32", double: "float64" }[
      name as string
    ] ?? name;
  return (stored.endsWith("int64") ? "Big" : "") + stored.charAt(0).toUpperCase() + stored.slice(1);
}

/** The runtime's `NumberKind` for a typed array. */
export function numberKindOf(name: PrimitiveName): string {
  return `cdr.${accessorOf(name).replace("Big", "").toUpperCase()}`;
}

/** A test that a value fails, and what would have passed it. */
export interface Check {
  readonly fails: string;
  readonly expected: string;
}

/** `typeof` comes first so that no value is coerced. The optimiser drops it where it knows the type. */
export function integerCheck(value: string, { bits, min, max }: IntegerRange): Check {
  const expected = `${bits > 32 ? "a bigint" : "an integer"} from ${min} to ${max}`;
  if (bits > 32) {
    return {
      fails: `typeof ${value} !== "bigint" || BigInt.as${min < 0n ? "Int" : "Uint"}N(${bits}, ${value}) !== ${value}`,
      expected,
    };
  }
  const unsigned = bits === 32 ? `${value} >>> 0` : `${value} & ${max}`;
  const signed = bits === 32 ? `${value} | 0` : `(${value} << ${32 - bits}) >> ${32 - bits}`;
  return {
    fails: `typeof ${value} !== "number" || (${min < 0n ? signed : unsigned}) !== ${value}`,
    expected,
  };
}

/** From here up a double rounds to an infinite float. */
const FLOAT_OVERFLOW = 2 ** 128 - 2 ** 103;

export function primitiveCheck(value: string, name: PrimitiveName): Check {
  const range = integerRange(name);
  if (range !== undefined) return integerCheck(value, range);
  const wrongType = `typeof ${value} !== "${primitiveType(name)}"`;
  switch (name) {
    case "char":
      return {
        fails: `${wrongType} || ${value}.length !== 1 || ${value}.charCodeAt(0) > 255`,
        expected: "one Latin-1 character",
      };
    case "wchar":
      return { fails: `${wrongType} || ${value}.length !== 1`, expected: "one UTF-16 unit" };
    case "float": {
      const overflows = `Math.abs(${value}) >= ${FLOAT_OVERFLOW} && Number.isFinite(${value})`;
      return { fails: `${wrongType} || (${overflows})`, expected: "a number that a float can hold" };
    }
    default:
      return { fails: wrongType, expected: `a ${primitiveType(name)}` };
  }
}

/** Written so that NaN fails. */
export function rangeCheck(
  value: string,
  min: number | bigint | undefined,
  max: number | bigint | undefined,
): Check {
  const tests = [
    min !== undefined && `${value} >= ${literal(min)}`,
    max !== undefined && `${value} <= ${literal(max)}`,
  ];
  const expected =
    min === undefined
      ? `at most ${max}`
      : max === undefined
        ? `at least ${min}`
        : `a value from ${min} to ${max}`;
  return { fails: `!(${tests.filter(Boolean).join(" && ")})`, expected };
}
