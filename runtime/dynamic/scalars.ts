import * as cdr from "../cdr/index.js";
import type { NumberArray, NumberKind } from "../cdr/number-kinds.js";
import type { Shape } from "./described-shapes.js";

interface Scalar {
  readonly size: number;
  /** For the kinds that go in typed arrays. */
  readonly numbers?: NumberKind<NumberArray>;
  get(view: DataView, at: number, little: boolean): unknown;
  set(view: DataView, at: number, value: never, little: boolean): void;
}

type Accessor = `${"Int" | "Uint"}${8 | 16 | 32}` | `Float${32 | 64}` | `Big${"Int" | "Uint"}64`;

function number<Items extends NumberArray>(accessor: Accessor, kind: NumberKind<Items>): Scalar {
  const convert = accessor.startsWith("Big") ? BigInt : Number;
  const [get, set] = [`get${accessor}`, `set${accessor}`] as const;
  return {
    size: 1 << kind.shift,
    numbers: kind as unknown as NumberKind<NumberArray>,
    get: (view, at, little) => view[get](at, little),
    set: (view, at, value, little) => view[set](at, convert(value) as never, little),
  };
}

function character({ size, get, set }: Scalar): Scalar {
  return {
    size,
    get: (view, at, little) => String.fromCharCode(get(view, at, little) as number),
    set: (view, at, text: string, little) => set(view, at, text.charCodeAt(0) as never, little),
  };
}

const UINT8 = number("Uint8", cdr.UINT8);
const UINT16 = number("Uint16", cdr.UINT16);

export const SCALARS: Readonly<Record<cdr.PrimitiveName, Scalar>> = {
  boolean: { size: 1, get: (view, at) => view.getUint8(at) !== 0, set: UINT8.set },
  char: character(UINT8),
  wchar: character(UINT16),
  octet: UINT8,
  uint8: UINT8,
  uint16: UINT16,
  int8: number("Int8", cdr.INT8),
  int16: number("Int16", cdr.INT16),
  int32: number("Int32", cdr.INT32),
  uint32: number("Uint32", cdr.UINT32),
  int64: number("BigInt64", cdr.INT64),
  uint64: number("BigUint64", cdr.UINT64),
  float: number("Float32", cdr.FLOAT32),
  double: number("Float64", cdr.FLOAT64),
  "long double": { size: 16, get: cdr.getLongDouble, set: cdr.setLongDouble },
};

/** The kind of typed array that a list of these goes in, if any. */
export function numbersOf(element: Shape): Scalar["numbers"] {
  return element.kind === "scalar" ? SCALARS[element.name].numbers : undefined;
}

export function aligned(stream: cdr.Reader | cdr.Writer, at: number, size: number): number {
  return size >= 8 ? stream.align8(at) : (at + size - 1) & -size;
}

export function fixedSize(digits: number): number {
  return (digits >> 1) + 1;
}
