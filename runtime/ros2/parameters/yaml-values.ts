// ROS reads YAML's structure, but types each scalar by rules of its own, which are C's.

import { asType, elementsOf, type ParameterType, type Typed } from "./values.js";

const TRUE = /^(?:[Yy]|yes|Yes|YES|true|True|TRUE|on|On|ON)$/;
const FALSE = /^(?:[Nn]|no|No|NO|false|False|FALSE|off|Off|OFF)$/;
const INTEGER = /^([+-]?)(?:(0[Xx][\dA-Fa-f]+)|0([0-7]+)|(0|[1-9]\d*))$/;
const DECIMAL = /^[+-]?(?:\d+\.?\d*|\.\d+)(?:[Ee][+-]?\d+)?$/;

/** What a scalar without quotes stands for. */
export function plainScalar(text: string): NonNullable<Typed> {
  if (TRUE.test(text) || FALSE.test(text)) return { type: "bool", value: TRUE.test(text) };
  const [, sign, hex, octal, decimal] = INTEGER.exec(text) ?? [];
  const magnitude = sign === undefined ? undefined : BigInt(hex ?? decimal ?? `0o${octal}`);
  const integer =
    magnitude === undefined ? undefined : asType(sign === "-" ? -magnitude : magnitude, "integer");
  if (integer !== undefined) return integer;
  if (DECIMAL.test(text) && Number.isFinite(Number(text))) return { type: "double", value: Number(text) };
  if (/^(?:\.nan|[+-]?nan)$/i.test(text)) return { type: "double", value: NaN };
  if (/^[+-]?(?:\.inf|inf|infinity)$/i.test(text))
    return { type: "double", value: text.startsWith("-") ? -Infinity : Infinity };
  return { type: "string", value: text };
}

/** Undefined if the elements are not all of one type. */
export function listOf(items: readonly NonNullable<Typed>[]): Typed {
  const type = items[0]?.type ?? "string";
  if (items.some((item) => item.type !== type)) return undefined;
  if (type === "byte[]")
    return asType(
      items.flatMap(({ value }) => elementsOf(value)),
      type,
    );
  return asType(
    items.map(({ value }) => value),
    `${type}[]` as ParameterType,
  );
}
