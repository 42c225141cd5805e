import { DdsError } from "../../dds/index.js";
import { checkSettings, FLAG, FUNCTION, isText, oneOf, type Rules } from "../../dds/internal.js";
import type { ParameterDescription } from "./constraints.js";
import {
  asType,
  elementsOf,
  guessType,
  PARAMETER_TYPES,
  type ParameterValue,
  show,
  type Typed,
} from "./values.js";

/** A string or `false` refuses, and the string is the reason. It cannot be a promise. */
// eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- a callback that only throws returns nothing
export type Verdict = string | boolean | undefined | void;

export interface ParameterOptions<Value> extends ParameterDescription {
  /** Asked about each value, the first one too. It must change nothing, since another callback may still refuse. */
  validate?(value: Value): Verdict;
  onChange?(value: Value, previous: Value): unknown;
}

/** A parameter's options, with all that its default implies. */
export interface Declaration extends ParameterOptions<ParameterValue | undefined> {
  readonly type: NonNullable<ParameterDescription["type"]>;
  /** Its integers are given to the program as bigints. */
  readonly isExact: boolean;
}

const isNumeric = (value: unknown): value is number | bigint =>
  typeof value === "bigint" || (typeof value === "number" && !Number.isNaN(value));

const isRange = (value: unknown): boolean =>
  Array.isArray(value) &&
  value.length === 2 &&
  value.every(isNumeric) &&
  Number(value[0]) <= Number(value[1]);

const RULES: Rules = {
  type: oneOf([...PARAMETER_TYPES, "any"]),
  description: ["a string", isText],
  constraints: ["a string", isText],
  readOnly: FLAG,
  range: ["[least, greatest]", isRange],
  step: ["a number, 0 or more", (value): boolean => isNumeric(value) && value >= 0 && value < Infinity],
  validate: FUNCTION,
  onChange: FUNCTION,
};

export function refuse(name: string, reason: string): never {
  throw new DdsError("BAD_PARAMETER", `parameter ${name} ${reason}`);
}

/** Throws unless a program's value is one that some parameter could hold. */
export function typedFor(name: string, value: unknown, type: ParameterDescription["type"]): Typed {
  if (value === undefined) return undefined;
  return (
    guessType(value, type === "any" ? undefined : type) ??
    refuse(name, `cannot hold ${show(value)}: ROS has no such type`)
  );
}

export function declarationOf(name: string, initial: unknown, options: ParameterOptions<never>): Declaration {
  checkSettings(options, RULES, `the options of parameter ${name}`);
  const items = elementsOf(initial);
  const isVague = initial === undefined || (items.every(Number.isInteger) && !ArrayBuffer.isView(initial));
  const type = options.type ?? (isVague ? undefined : typedFor(name, initial, undefined)?.type);
  if (type === undefined)
    refuse(
      name,
      `needs a type, such as { type: "integer" } or { type: "double" }: ${show(initial)} does not tell it`,
    );
  if (type !== "any" && initial !== undefined && asType(initial, type) === undefined)
    refuse(name, `is of type ${type}, and cannot have the default ${show(initial)}`);
  const { range, step } = options;
  if (step !== undefined && range === undefined) refuse(name, "has a step, and so needs a range");
  if (range !== undefined && !/^(integer|double|any)/.test(type))
    refuse(name, `is of type ${type}, which has no range`);
  const hasFraction = [...(range ?? []), step ?? 0].some(
    (bound) => Math.floor(Number(bound)) !== Number(bound),
  );
  if (hasFraction && type.startsWith("integer"))
    refuse(name, "is an integer, so its range and its step must be whole");
  return {
    ...options,
    type,
    isExact: type === "any" || items.some((item) => typeof item === "bigint"),
  } as Declaration;
}
