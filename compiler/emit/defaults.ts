import type { Wire } from "../layout/plan.js";
import { defaultMemory } from "../layout/sizes.js";
import { isNumberList, isScalar } from "../layout/wires.js";
import type { Value } from "../model/model.js";
import type { CodecScope } from "./codec-scope.js";
import { literal } from "./literals.js";
import { primitiveType } from "./primitives.js";

/** An expression for a new default value. */
export function defaultOf(wire: Wire, file: CodecScope): string {
  if (wire.default !== undefined) return valueOf(wire.default, wire, file);
  if (wire.kind === "bitset") return `${file.call(wire.declaration, "create")}()`;
  if (isScalar(wire)) return valueOf(zeroOf(wire), wire, file);
  switch (wire.kind) {
    case "string":
      return '""';
    case "aggregate":
      return keyDefault(wire, file) ?? `${file.call(wire.plan, "create")}()`;
    case "map":
      return `new ${file.type(wire)}()`;
    case "sequence":
      return isNumberList(wire) ? `new ${file.type(wire)}(0)` : "[]";
    case "array": {
      const element = defaultOf(wire.element, file);
      if (!isNumberList(wire))
        return `cdr.filled<${file.type(wire.element)}>(${wire.length}, () => ${element})`;
      return `new ${file.type(wire)}(${wire.length})${/^0n?$/.test(element) ? "" : `.fill(${element})`}`;
    }
  }
}

/** Smaller defaults cost no more than a sample's real members would. */
const LARGEST_UNCOUNTED = 256;

/** The same while reading, where a few bytes could stand for any number of large defaults. */
export function countedDefaultOf(wire: Wire, file: CodecScope): string {
  const memory = defaultMemory(wire);
  const value = defaultOf(wire, file);
  return memory > LARGEST_UNCOUNTED ? `(reader.countDefault(${memory}), ${value})` : value;
}

/** A key has no `create` of its own: its default is the key of its type's. */
function keyDefault({ plan }: Wire & { kind: "aggregate" }, file: CodecScope): string | undefined {
  if (plan.kind !== "struct" || plan.keyShape === undefined) return undefined;
  return `${plan.keyShape}$from(${file.call(plan.declaration, "create")}())`;
}

function zeroOf(wire: Wire): Value {
  if (wire.kind === "enum") return wire.declaration.default;
  if (wire.kind === "bitmask") return wire.declaration.bitBound > 32 ? 0n : 0;
  if (wire.kind === "fixed") return (0).toFixed(wire.scale);
  if (wire.kind !== "primitive") return 0;
  // Where a range leaves out zero, the default is its nearest end.
  const { min = 0, max = 0 } = wire.range ?? {};
  if (min > 0 || max < 0) return min > 0 ? min : max;
  return { boolean: false, string: "\0", number: 0, bigint: 0n }[primitiveType(wire.name)];
}

function valueOf(value: Value, wire: Wire, file: CodecScope): string {
  if (typeof value === "object" && "element" in wire) {
    const items = `[${value.map((item) => valueOf(item, wire.element, file)).join(", ")}]`;
    return isNumberList(wire) ? `new ${file.type(wire)}(${items})` : items;
  }
  // Rounded now, so that the default is still equal to itself after a trip over the wire.
  return literal(wire.kind === "primitive" && wire.name === "float" ? Math.fround(value as number) : value);
}
