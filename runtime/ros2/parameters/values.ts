import { inspect, types } from "node:util";
import { ParameterValue as WireValue } from "../generated/rcl_interfaces/msg/index.js";

/** What a parameter of each type holds. One whose default is made of bigints holds those in place of numbers. */
export interface ParameterValues {
  bool: boolean;
  integer: number;
  double: number;
  string: string;
  "byte[]": Uint8Array;
  "bool[]": readonly boolean[];
  "integer[]": readonly number[];
  "double[]": readonly number[];
  "string[]": readonly string[];
}

export type ParameterType = keyof ParameterValues;
export type ParameterValue = ParameterValues[ParameterType] | bigint | readonly bigint[];

/** The type of a parameter whose default is a `Value`. */
export type Widened<Value> = Value extends readonly (infer Element)[]
  ? readonly Widened<Element>[]
  : Value extends boolean
    ? boolean
    : Value extends number
      ? number
      : Value extends bigint
        ? bigint
        : Value extends string
          ? string
          : Uint8Array;

/** A value as ROS has it: of a definite type, with integers as bigints. `undefined` is "not set". */
export type Typed = { readonly type: ParameterType; readonly value: ParameterValue } | undefined;

/** The member of the message for each type, in the order of the types' numbers from 1. */
const MEMBERS = {
  bool: "bool_value",
  integer: "integer_value",
  double: "double_value",
  string: "string_value",
  "byte[]": "byte_array_value",
  "bool[]": "bool_array_value",
  "integer[]": "integer_array_value",
  "double[]": "double_array_value",
  "string[]": "string_array_value",
} as const satisfies Record<ParameterType, keyof WireValue>;

export const PARAMETER_TYPES = Object.keys(MEMBERS) as ParameterType[];

export const numberOfType = (type: ParameterType | undefined): number =>
  type === undefined ? 0 : PARAMETER_TYPES.indexOf(type) + 1;

export const typeOfNumber = (number: number): ParameterType | undefined => PARAMETER_TYPES[number - 1];

export function toWire(typed: Typed): WireValue {
  return WireValue.create(typed && { type: numberOfType(typed.type), [MEMBERS[typed.type]]: typed.value });
}

export function fromWire(wire: WireValue): Typed {
  const type = typeOfNumber(wire.type);
  if (type === undefined) return undefined;
  const value = wire[MEMBERS[type]];
  const isPlain = typeof value !== "object" || type === "byte[]";
  return { type, value: (isPlain ? value : Array.from<unknown>(value)) as ParameterValue };
}

/** The scalars of a value: itself, or its elements. */
export function elementsOf(value: unknown): unknown[] {
  return Array.isArray(value) || types.isTypedArray(value) ? Array.from<unknown>(value) : [value];
}

export const isList = (type: ParameterType): boolean => type.endsWith("[]");

/** For each kind of element, the element as ROS has it; undefined if it does not fit. */
const ELEMENTS: Readonly<Record<string, (item: unknown) => unknown>> = {
  bool: (item) => (typeof item === "boolean" ? item : undefined),
  integer(item): bigint | undefined {
    if (Number.isSafeInteger(item)) return BigInt(item as number);
    return typeof item === "bigint" && BigInt.asIntN(64, item) === item ? item : undefined;
  },
  double: (item) => (typeof item === "number" ? item : undefined),
  string: (item) => (typeof item === "string" && !/\0|\p{Cs}/u.test(item) ? item : undefined),
  byte: (item) => (typeof item === "number" && (item & 0xff) === item ? item : undefined),
};

/** A copy of a program's value, as of this type; undefined if it is not. */
export function asType(value: unknown, type: ParameterType): Typed {
  if (isList(type) !== (Array.isArray(value) || types.isTypedArray(value))) return undefined;
  const items = elementsOf(value).map(ELEMENTS[type.replace("[]", "")] as (item: unknown) => unknown);
  if (items.includes(undefined)) return undefined;
  const whole = type === "byte[]" ? Uint8Array.from(items as number[]) : isList(type) ? items : items[0];
  return { type, value: whole as ParameterValue };
}

/** Numbers are doubles, bigints integers, and only a `Uint8Array` is bytes. */
const GUESSES: readonly ParameterType[] = [
  "bool",
  "double",
  "integer",
  "string",
  "string[]",
  "bool[]",
  "double[]",
  "integer[]",
];

/** A program's value as of the preferred type, or else of the type that it looks like; undefined if it is no parameter's. */
export function guessType(value: unknown, preferred?: ParameterType): Typed {
  const guesses = types.isUint8Array(value) ? (["byte[]"] as const) : GUESSES;
  return [...(preferred ? [preferred] : []), ...guesses].map((type) => asType(value, type)).find(Boolean);
}

/** What a program is given. It can change nothing of ours through it. */
export function toProgram(typed: Typed, integersAsNumbers = false): ParameterValue | undefined {
  if (typed?.type === "byte[]") return (typed.value as Uint8Array).slice();
  const items = elementsOf(typed?.value).map((item) =>
    integersAsNumbers && typeof item === "bigint" ? Number(item) : item,
  );
  return (typed && isList(typed.type) ? Object.freeze(items) : items[0]) as ParameterValue | undefined;
}

export function show(value: unknown): string {
  return inspect(value, { maxArrayLength: 8, maxStringLength: 60, breakLength: Infinity }).replace(
    /(?<=\d)n\b/g,
    "",
  );
}
