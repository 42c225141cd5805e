import { CdrError, misfit, within, wrongCase } from "./error.js";

// The steps shared by the generated functions that build a value from another: create, key and fromJson.
// Each adds its part of the path to a failure.

/** What keeps its content in no member, so that it would read as a struct with every member left out. */
const BUILT_IN =
  /^\[object (?:Date|Map|Set|Promise|RegExp|Number|String|Boolean|BigInt|DataView|\w*Array(?:Buffer)?)\]$/;

/** Throws unless a value can be a struct or a union. */
export function expectObject(value: unknown): void {
  const isStruct =
    typeof value === "object" &&
    value !== null &&
    (value.constructor === Object || !BUILT_IN.test(Object.prototype.toString.call(value)));
  if (!isStruct) throw misfit(value, "an object");
}

/** Reads a member named like something that every object inherits, such as `constructor`. */
export function own<T, Name extends keyof T>(object: T | undefined, name: Name): T[Name] | undefined {
  const value = object?.[name];
  return typeof value === "function" ? undefined : value;
}

export function member<In, Out>(step: string | number, value: In, convert: (value: In) => Out): Out {
  try {
    return convert(value);
  } catch (error) {
    throw within(error, step);
  }
}

export function optionalMember<In, Out>(
  name: string,
  value: In | undefined,
  convert: (value: In) => Out,
): Out | undefined {
  return value === undefined ? undefined : member(name, value, convert);
}

/** Passes on a key member, which must be there. */
export function present<T>(value: T): T {
  if (value === undefined) throw new CdrError("missing from the key");
  return value;
}

/** Throws if a union's `case` is given, and is not the member that its discriminator selects. */
export function expectCase(given: unknown, discriminator: unknown, selected: string | undefined): void {
  if (given !== undefined && given !== selected) throw wrongCase(given, discriminator, selected);
}

/** Throws if a union that selects no member is given a value, which would be lost. */
export function noValue(value: unknown): undefined {
  if (value !== undefined) throw misfit(value, "no value, as the discriminator selects no member");
  return undefined;
}

/** Leaves out the optional members that are absent. */
export function compact<T>(members: Record<string, unknown>): T {
  return Object.fromEntries(Object.entries(members).filter(([, value]) => value !== undefined)) as T;
}

export function elements<In, Out>(items: readonly In[], convert: (item: In) => Out): Out[] {
  if (!Array.isArray(items)) throw misfit(items, "an array");
  return Array.from(items as readonly In[], (item, index) => member(index, item, convert));
}

export function entries<KeyIn, ValueIn, Key, Value>(
  pairs: Iterable<readonly [KeyIn, ValueIn]>,
  convertKey: (key: KeyIn) => Key,
  convertValue: (value: ValueIn) => Value,
): Map<Key, Value> {
  if (typeof pairs !== "object" || pairs === null || !(Symbol.iterator in pairs)) {
    throw misfit(pairs, "a Map, or an array of [key, value] pairs");
  }
  const map = new Map<Key, Value>();
  elements([...pairs], (pair) => {
    if (!Array.isArray(pair) || pair.length !== 2) throw misfit(pair, "a [key, value] pair");
    addEntry(map, member("key", pair[0], convertKey), member("value", pair[1], convertValue));
  });
  return map;
}

/** Adds to a map, where a repeated key would lose a value. */
export function addEntry<Key, Value>(map: Map<Key, Value>, key: Key, value: Value): void {
  const { size } = map;
  if (map.set(key, value).size === size) throw new CdrError("the key is in the map twice");
}

/** Throws unless a value is a map, of this realm or another. */
export function expectMap(value: unknown): void {
  if (Object.prototype.toString.call(value) !== "[object Map]") throw misfit(value, "a Map");
}

export function filled<T>(length: number, create: () => T): T[] {
  return Array.from({ length }, () => create());
}
