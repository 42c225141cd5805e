import { inspect, types } from "node:util";
import { DdsError } from "./error.js";

/** What a setting must be: in words, and as a test or as the rules of its own settings. */
export type Rule = readonly [expected: string, test: ((value: unknown) => boolean) | Rules];
export type Rules = Readonly<Record<string, Rule>>;

const isNumber = (value: unknown): value is number => typeof value === "number";
const isRecord = (value: unknown): value is object =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export const isText = (value: unknown): boolean => typeof value === "string" && !value.includes("\0");
export const isCount = (value: unknown): boolean =>
  isNumber(value) && value >= 1 && value < 2 ** 31 && Number.isInteger(value);

export const FLAG: Rule = ["true or false", (value): boolean => typeof value === "boolean"];
export const NAME: Rule = [
  "a name of 1 to 256 characters",
  (value): boolean => isText(value) && value !== "" && (value as string).length <= 256,
];
export const NAMES: Rule = [
  "an array of strings",
  (value): boolean => Array.isArray(value) && value.every(isText),
];
export const DURATION: Rule = [
  "a number of milliseconds, 0 or more",
  (value): boolean => isNumber(value) && value >= 0,
];
export const PERIOD: Rule = [
  "a number of milliseconds above 0",
  (value): boolean => isNumber(value) && value > 0,
];
export const LIMIT: Rule = [
  "a whole number above 0, or Infinity",
  (value): boolean => isCount(value) || value === Infinity,
];
export const FUNCTION: Rule = ["a function", (value): boolean => typeof value === "function"];
export const OBJECT: Rule = ["an object", isRecord];

export function oneOf(words: readonly string[]): Rule {
  return [`one of "${words.join('", "')}"`, (value): boolean => words.includes(value as string)];
}

export function bytesUpTo(size: number): Rule {
  return [
    `a Uint8Array of at most ${size} bytes`,
    (value): boolean => types.isUint8Array(value) && value.length <= size,
  ];
}

function shown(value: unknown): string {
  const text = inspect(value, { depth: 0, maxArrayLength: 4, maxStringLength: 40, breakLength: Infinity });
  return text.length > 80 ? `${text.slice(0, 80)}…` : text;
}

export function checkValue(value: unknown, [expected, test]: Rule, name: string): void {
  if (typeof test === "function" ? !test(value) : !isRecord(value)) {
    throw new DdsError("BAD_PARAMETER", `${name} must be ${expected}, not ${shown(value)}`);
  }
  if (typeof test === "function") return;
  for (const [key, inner] of Object.entries(value as object)) {
    if (!Object.hasOwn(test, key))
      throw new DdsError(
        "BAD_PARAMETER",
        `${name}.${key} is unknown; there are: ${Object.keys(test).join(", ")}`,
      );
    if (inner !== undefined) checkValue(inner, test[key] as Rule, `${name}.${key}`);
  }
}

/** Throws for a setting that is unknown or wrong, since ignoring it would look like a network fault. */
export function checkSettings(settings: unknown, rules: Rules, name: string): void {
  checkValue(settings, ["an object", rules], name);
}

/** `base`, with those of `changes` that are not undefined. */
export function overlay<Settings extends object>(
  base: Settings,
  changes: Loose<Settings> | undefined,
): Settings {
  return {
    ...base,
    ...Object.fromEntries(Object.entries(changes ?? {}).filter(([, value]) => value !== undefined)),
  };
}

/** Each setting may be left out, or undefined. */
export type Loose<Settings> = { readonly [Name in keyof Settings]?: Settings[Name] | undefined };

/** For JavaScript, in which nothing stops a program from calling a private constructor. */
export function checkCreated(isCreated: boolean, name: string): void {
  if (!isCreated) throw new DdsError("ILLEGAL_OPERATION", `use ${name}.create(), not new ${name}()`);
}
