import { misfit, within } from "./error.js";

export type NumberArray =
  | Int8Array
  | Uint8Array
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array
  | BigInt64Array
  | BigUint64Array
  | Float32Array
  | Float64Array;

/** One of the ten typed arrays. */
export interface NumberKind<Items extends NumberArray> {
  readonly type: {
    new (length: number): Items;
    new (buffer: ArrayBufferLike, byteOffset: number, length: number): Items;
  };
  /** The base-2 logarithm of an element's size. */
  readonly shift: number;
  /** Its own index, for tables by kind. */
  readonly slot: number;
}

export const INT8: NumberKind<Int8Array> = { type: Int8Array, shift: 0, slot: 0 };
export const UINT8: NumberKind<Uint8Array> = { type: Uint8Array, shift: 0, slot: 1 };
export const INT16: NumberKind<Int16Array> = { type: Int16Array, shift: 1, slot: 2 };
export const UINT16: NumberKind<Uint16Array> = { type: Uint16Array, shift: 1, slot: 3 };
export const INT32: NumberKind<Int32Array> = { type: Int32Array, shift: 2, slot: 4 };
export const UINT32: NumberKind<Uint32Array> = { type: Uint32Array, shift: 2, slot: 5 };
export const INT64: NumberKind<BigInt64Array> = { type: BigInt64Array, shift: 3, slot: 6 };
export const UINT64: NumberKind<BigUint64Array> = { type: BigUint64Array, shift: 3, slot: 7 };
export const FLOAT32: NumberKind<Float32Array> = { type: Float32Array, shift: 2, slot: 8 };
export const FLOAT64: NumberKind<Float64Array> = { type: Float64Array, shift: 3, slot: 9 };

/** Takes the right typed array as it is, and converts a plain array whose every element fits. */
export function toNumbers<Items extends NumberArray>(kind: NumberKind<Items>, items: unknown): Items {
  const { name } = kind.type;
  if (ArrayBuffer.isView(items) && (items as NumberArray)[Symbol.toStringTag] === name) return items as Items;
  if (!Array.isArray(items)) throw misfit(items, name);
  const result = new kind.type(items.length);
  const elementType = name.startsWith("Big") ? "bigint" : "number";
  const rounds = name.startsWith("Float");
  for (let index = 0; index < items.length; index++) {
    let item: unknown = items[index];
    if (elementType === "bigint" && Number.isSafeInteger(item)) item = BigInt(item as number);
    if (typeof item === elementType) {
      const stored = ((result[index] = item as number), result[index]);
      if (rounds ? Number.isFinite(stored) === Number.isFinite(item) : stored === item) continue;
    }
    throw within(misfit(item, `a ${elementType} that ${name} can hold`), index);
  }
  return result;
}

/** The index of the first element outside `@range`, or -1. NaN is outside every range. */
export function indexOutside(items: NumberArray, min: number | bigint, max: number | bigint): number {
  return items.findIndex((item: number | bigint) => !(item >= min && item <= max));
}
