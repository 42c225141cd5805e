import { ParameterDescriptor } from "../generated/rcl_interfaces/msg/index.js";
import { elementsOf, numberOfType, type ParameterType, show, type Typed, typeOfNumber } from "./values.js";

/** What a parameter is, and what it may hold. */
export interface ParameterDescription {
  /** `"any"` lets it change its type. */
  readonly type?: ParameterType | "any" | undefined;
  readonly description?: string | undefined;
  /** Further rules, in words. */
  readonly constraints?: string | undefined;
  /** It keeps the value that it starts with. */
  readonly readOnly?: boolean | undefined;
  /** The least and the greatest value, of a number or of each element. */
  readonly range?: readonly [number | bigint, number | bigint] | undefined;
  /** Values between the ends of the range are whole steps from its start. */
  readonly step?: number | bigint | undefined;
}

/** ROS compares doubles to about 100 units in the last place. */
const isNear = (one: number, other: number): boolean =>
  Math.abs(one - other) <= Math.min(Number.EPSILON * Math.abs(one + other) * 100, Number.MAX_VALUE);

function isInRange(
  item: unknown,
  [from, to]: readonly [number | bigint, number | bigint],
  step: number | bigint,
): boolean {
  if (typeof item !== "number" && typeof item !== "bigint") return true;
  const isExact = typeof item === "bigint" && [from, step].every((bound) => Number.isInteger(Number(bound)));
  const isAt = (end: number | bigint): boolean =>
    (item >= end && item <= end) || (typeof item === "number" && isNear(item, Number(end)));
  if (isAt(from) || isAt(to)) return true;
  if (!(item > from && item < to)) return false;
  if (Number(step) === 0) return true;
  if (isExact) return (item - BigInt(from)) % BigInt(step) === 0n;
  const steps = Math.round((Number(item) - Number(from)) / Number(step));
  return isNear(Number(item), Number(from) + steps * Number(step));
}

/** Why a parameter cannot hold a value, to follow its name; undefined if it can. */
export function faultOf(
  typed: Typed,
  { type, range, step = 0 }: ParameterDescription,
  isExact: boolean,
): string | undefined {
  if (typed === undefined) return type === "any" ? undefined : "cannot be unset, as its type is fixed";
  if (type !== "any" && type !== typed.type) {
    const hint =
      type?.replace("double", "integer") === typed.type ? "; write a double with a point, as in 1.0" : "";
    return `is of type ${type}, and cannot take the ${typed.type} ${show(typed.value)}${hint}`;
  }
  const items = elementsOf(typed.value);
  const tooLarge = isExact
    ? undefined
    : items.find((item) => typeof item === "bigint" && !Number.isSafeInteger(Number(item)));
  if (tooLarge !== undefined) return `is read as a JavaScript number, which cannot hold ${show(tooLarge)}`;
  const outside = range && items.find((item) => !isInRange(item, range, step));
  if (outside === undefined) return undefined;
  return `must be from ${range?.join(" to ")}${Number(step) === 0 ? "" : ` in steps of ${step}`}, not ${show(outside)}`;
}

const MOST = 2n ** 63n - 1n;

/** An infinite end of an integer's range is the type's own. */
const toInt64 = (end: number | bigint): bigint =>
  end >= MOST ? MOST : end < -MOST ? -MOST - 1n : BigInt(end);

export function toDescriptor(name: string, given: ParameterDescription, typed: Typed): ParameterDescriptor {
  const { type, description, constraints, readOnly, range, step = 0 } = given;
  const actual = type === "any" ? typed?.type : type;
  const isInteger = type?.startsWith("integer");
  return ParameterDescriptor.create({
    name,
    type: numberOfType(actual),
    description,
    additional_constraints: constraints,
    read_only: readOnly,
    dynamic_typing: type === "any",
    integer_range:
      range && isInteger
        ? [{ from_value: toInt64(range[0]), to_value: toInt64(range[1]), step: BigInt(step) }]
        : [],
    floating_point_range:
      range && !isInteger
        ? [{ from_value: Number(range[0]), to_value: Number(range[1]), step: Number(step) }]
        : [],
  });
}

export function fromDescriptor(descriptor: ParameterDescriptor): ParameterDescription {
  const range = descriptor.integer_range[0] ?? descriptor.floating_point_range[0];
  return {
    type: descriptor.dynamic_typing ? "any" : typeOfNumber(descriptor.type),
    description: descriptor.description,
    constraints: descriptor.additional_constraints,
    readOnly: descriptor.read_only,
    ...(range && { range: [range.from_value, range.to_value], step: range.step }),
  };
}
