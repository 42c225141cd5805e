import { elements, expectObject } from "./convert.js";
import { enumName } from "./enum-name.js";
import { CdrError, misfit, within } from "./error.js";
import { type NumberArray, type NumberKind, toNumbers } from "./number-kinds.js";
import type { Json } from "./type-support.js";

// Reading JSON only converts. Types and ranges are checked afterwards, by the type's writer.

/** A number, or a string where JSON has no number for it. */
export function numberToJson(value: number | bigint): Json {
  if (Object.is(value, -0)) return "-0";
  return typeof value === "number" && Number.isFinite(value) ? value : String(value);
}

export function numbersToJson(items: ArrayLike<number | bigint>): Json {
  return Array.from(items, numberToJson);
}

export function floatFromJson(json: unknown): number {
  const isSpelled = json === "NaN" || json === "Infinity" || json === "-Infinity" || json === "-0";
  return isSpelled ? Number(json) : (json as number);
}

/** Takes a decimal string, or a number small enough that `JSON.parse` cannot have rounded it. */
export function bigintFromJson(json: unknown): bigint {
  const isExact = typeof json === "string" ? /^-?\d{1,20}$/.test(json) : Number.isSafeInteger(json);
  if (!isExact) throw misfit(json, "a 64-bit integer in a decimal string");
  return BigInt(json as string | number);
}

export function numbersFromJson<Items extends NumberArray>(kind: NumberKind<Items>, json: unknown): Items {
  const convert: (item: unknown) => unknown = kind.type.name.startsWith("Big")
    ? bigintFromJson
    : floatFromJson;
  return toNumbers(kind, elements(json as unknown[], convert));
}

/** Takes an enumerator's name, or its number. */
export function enumFromJson<T extends number>(enumerators: Readonly<Record<string, T>>, json: unknown): T {
  if (typeof json !== "string") return json as T;
  if (Object.hasOwn(enumerators, json)) return enumerators[json] as T;
  throw misfit(json, `one of ${Object.keys(enumerators).join(", ")}`);
}

export function enumToJson(enumerators: Readonly<Record<string, number>>, value: number): Json {
  return enumName(enumerators, value) ?? value;
}

/** The properties of a JSON object, with null read as absent. A name that the type lacks would be lost, so it throws. */
export function jsonMembers<Name extends string>(
  json: unknown,
  names: readonly Name[],
): Record<Name, unknown> {
  expectObject(json);
  const members = Object.create(null) as Record<Name, unknown>;
  for (const [name, value] of Object.entries(json as object) as [Name, unknown][]) {
    if (!names.includes(name)) throw within(new CdrError("the type has no such member"), name);
    members[name] = value ?? undefined;
  }
  return members;
}
