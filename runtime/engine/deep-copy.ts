import { types } from "node:util";

type TypedArray = new (source: ArrayBufferView) => ArrayBufferView;

/**
 * Copies keys, policies and statuses. Under Jest, what `structuredClone` returns belongs to another realm, and is not
 * strictly equal to its original.
 */
export function deepCopy<Value>(value: Value): Value {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return Array.from(value, deepCopy) as Value;
  if (types.isTypedArray(value))
    return new (Reflect.get(globalThis, value[Symbol.toStringTag]) as TypedArray)(value) as Value;
  if (types.isMap(value)) return new Map(Array.from(value, deepCopy)) as Value;
  // Spreading keeps a member that is named `__proto__`, and it can then be assigned like any other.
  const copy = { ...value };
  for (const name of Object.keys(copy) as (keyof Value)[]) Reflect.set(copy, name, deepCopy(copy[name]));
  return copy;
}
