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

/** One of the ten typed arrays. Each has its own functions, since shared ones would see every kind and slow down. */
export interface NumberKind<Items extends NumberArray> {
  readonly type: new (length: number) => Items;
  /** The base-2 logarithm of an element's size. */
  readonly shift: number;
  /** Its own index, for tables by kind. */
  readonly slot: number;
  readonly view: (buffer: ArrayBufferLike, byteOffset: number, length: number) => Items;
  readonly copy: (from: Items, to: Items, at: number) => void;
}

// prettier-ignore
export const INT8: NumberKind<Int8Array> = {
  type: Int8Array, shift: 0, slot: 0,
  view: (buffer, offset, length) => new Int8Array(buffer, offset, length),
  copy: (from, to, at) => { for (let i = 0; i < from.length; i++) to[at + i] = from[i] as number; },
};

// prettier-ignore
export const UINT8: NumberKind<Uint8Array> = {
  type: Uint8Array, shift: 0, slot: 1,
  view: (buffer, offset, length) => new Uint8Array(buffer, offset, length),
  copy: (from, to, at) => { for (let i = 0; i < from.length; i++) to[at + i] = from[i] as number; },
};

// prettier-ignore
export const INT16: NumberKind<Int16Array> = {
  type: Int16Array, shift: 1, slot: 2,
  view: (buffer, offset, length) => new Int16Array(buffer, offset, length),
  copy: (from, to, at) => { for (let i = 0; i < from.length; i++) to[at + i] = from[i] as number; },
};

// prettier-ignore
export const UINT16: NumberKind<Uint16Array> = {
  type: Uint16Array, shift: 1, slot: 3,
  view: (buffer, offset, length) => new Uint16Array(buffer, offset, length),
  copy: (from, to, at) => { for (let i = 0; i < from.length; i++) to[at + i] = from[i] as number; },
};

// prettier-ignore
export const INT32: NumberKind<Int32Array> = {
  type: Int32Array, shift: 2, slot: 4,
  view: (buffer, offset, length) => new Int32Array(buffer, offset, length),
  copy: (from, to, at) => { for (let i = 0; i < from.length; i++) to[at + i] = from[i] as number; },
};

// prettier-ignore
export const UINT32: NumberKind<Uint32Array> = {
  type: Uint32Array, shift: 2, slot: 5,
  view: (buffer, offset, length) => new Uint32Array(buffer, offset, length),
  copy: (from, to, at) => { for (let i = 0; i < from.length; i++) to[at + i] = from[i] as number; },
};

// prettier-ignore
export const INT64: NumberKind<BigInt64Array> = {
  type: BigInt64Array, shift: 3, slot: 6,
  view: (buffer, offset, length) => new BigInt64Array(buffer, offset, length),
  copy: (from, to, at) => { for (let i = 0; i < from.length; i++) to[at + i] = from[i] as bigint; },
};

// prettier-ignore
export const UINT64: NumberKind<BigUint64Array> = {
  type: BigUint64Array, shift: 3, slot: 7,
  view: (buffer, offset, length) => new BigUint64Array(buffer, offset, length),
  copy: (from, to, at) => { for (let i = 0; i < from.length; i++) to[at + i] = from[i] as bigint; },
};

// prettier-ignore
export const FLOAT32: NumberKind<Float32Array> = {
  type: Float32Array, shift: 2, slot: 8,
  view: (buffer, offset, length) => new Float32Array(buffer, offset, length),
  copy: (from, to, at) => { for (let i = 0; i < from.length; i++) to[at + i] = from[i] as number; },
};

// prettier-ignore
export const FLOAT64: NumberKind<Float64Array> = {
  type: Float64Array, shift: 3, slot: 9,
  view: (buffer, offset, length) => new Float64Array(buffer, offset, length),
  copy: (from, to, at) => { for (let i = 0; i < from.length; i++) to[at + i] = from[i] as number; },
};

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
