import type { Wire } from "../layout/plan.js";
import { isNumberList } from "../layout/wires.js";
import { isFloat } from "../model/queries.js";
import type { CodecScope } from "./codec-scope.js";
import { defaultOf } from "./defaults.js";
import { numberKindOf, primitiveType } from "./primitives.js";

/** One way of making a value from another: from a partial value, from JSON, or to JSON. */
export interface Conversion {
  /** An expression that converts the value of `input`, which may be evaluated more than once. */
  readonly apply: (wire: Wire, input: string, file: CodecScope) => string;
  /** The verb of the generated function that does it for a struct, a union or a bitset. */
  readonly verb: string;
}

function generatedFor(wire: Wire, verb: string, file: CodecScope): string | undefined {
  if (wire.kind === "aggregate") return file.call(wire.plan, verb);
  return wire.kind === "bitset" ? file.call(wire.declaration, verb) : undefined;
}

/** The conversion as a function. */
export function converter({ apply, verb }: Conversion, wire: Wire, file: CodecScope): string {
  return (
    generatedFor(wire, verb, file) ??
    `(item)${verb === "toJson" ? "" : `: ${file.type(wire)}`} => ${apply(wire, "item", file)}`
  );
}

function conversion(verb: string, apply: Conversion["apply"]): Conversion {
  return {
    verb,
    apply(wire, input, file): string {
      const generated = generatedFor(wire, verb, file);
      return generated === undefined ? apply(wire, input, file) : `${generated}(${input})`;
    },
  };
}

function isWideOrFloat(wire: Wire): "bigint" | "float" | undefined {
  if (wire.kind === "bitmask") return wire.declaration.bitBound > 32 ? "bigint" : undefined;
  if (wire.kind !== "primitive") return undefined;
  return isFloat(wire.name) ? "float" : primitiveType(wire.name) === "bigint" ? "bigint" : undefined;
}

export const CREATE: Conversion = conversion("create", (wire, input, file) => {
  const inner = (element: Wire): string => converter(CREATE, element, file);
  let given: string;
  if (isNumberList(wire)) given = `cdr.toNumbers(${numberKindOf(wire.element.name)}, ${input})`;
  else if (wire.kind === "map") given = `cdr.entries(${input}, ${inner(wire.key)}, ${inner(wire.value)})`;
  else if ("element" in wire) given = `cdr.elements(${input}, ${inner(wire.element)})`;
  else return `${input} ?? ${defaultOf(wire, file)}`;
  return `${input} === undefined ? ${defaultOf(wire, file)} : ${given}`;
});

export const TO_JSON: Conversion = conversion("toJson", (wire, input, file) => {
  if (isNumberList(wire)) return `cdr.numbersToJson(${input})`;
  if (wire.kind === "map") {
    return `[...${input}].map(([key, item]) => [${TO_JSON.apply(wire.key, "key", file)}, ${TO_JSON.apply(wire.value, "item", file)}])`;
  }
  if ("element" in wire) return `${input}.map(${converter(TO_JSON, wire.element, file)})`;
  if (wire.kind === "enum") return `cdr.enumToJson(${file.call(wire.declaration, "values")}(), ${input})`;
  return isWideOrFloat(wire) ? `cdr.numberToJson(${input})` : input;
});

export const FROM_JSON: Conversion = conversion("fromJson", (wire, input, file) => {
  const inner = (element: Wire): string => converter(FROM_JSON, element, file);
  if (isNumberList(wire)) return `cdr.numbersFromJson(${numberKindOf(wire.element.name)}, ${input})`;
  if (wire.kind === "map")
    return `cdr.entries(${input} as [unknown, unknown][], ${inner(wire.key)}, ${inner(wire.value)})`;
  if ("element" in wire) return `cdr.elements(${input} as unknown[], ${inner(wire.element)})`;
  if (wire.kind === "enum") return `cdr.enumFromJson(${file.call(wire.declaration, "values")}(), ${input})`;
  const special = isWideOrFloat(wire);
  return special === undefined ? `${input} as ${file.type(wire)}` : `cdr.${special}FromJson(${input})`;
});

/** Whether converting can throw, so that it needs its member's name for the path. */
export function canFail({ verb }: Conversion, wire: Wire): boolean {
  if (["aggregate", "bitset", "map", "array", "sequence"].includes(wire.kind)) return true;
  return verb === "fromJson" && (wire.kind === "enum" || isWideOrFloat(wire) === "bigint");
}
