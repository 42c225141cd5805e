import type { Constraints, Element, Struct, Type, Union } from "../model/model.js";
import { holderOf, isNumeric } from "../model/queries.js";
import type { Delimiter, List, Plan, Scalar, Wire } from "./plan.js";

type PlanOf = (declaration: Struct | Union) => Plan;

/** The wire form of a type. What a member says overrides what its typedef says. */
export function wireOf(type: Type, outer: Partial<Constraints>, planOf: PlanOf): Wire {
  if (type.kind === "named" && type.declaration.kind === "typedef") {
    const alias = type.declaration;
    const merged = {
      default: outer.default ?? alias.default,
      min: outer.min ?? alias.min,
      max: outer.max ?? alias.max,
      tryConstruct: outer.tryConstruct ?? alias.tryConstruct,
    };
    return wireOf(alias.type, merged, planOf);
  }
  const { tryConstruct } = outer;
  // An array's length cannot be wrong, so there the fallback is for the elements.
  const fallback = tryConstruct === "discard" || type.kind === "array" ? undefined : tryConstruct;
  const wire = shapeOf(type, outer, planOf);
  const canTrim = "bound" in wire ? wire.bound !== undefined : wire.kind === "bitmask";
  return {
    ...wire,
    default: outer.default,
    fallback: fallback === "trim" && !canTrim ? undefined : fallback,
  };
}

function shapeOf(type: Type, { min, max, tryConstruct }: Partial<Constraints>, planOf: PlanOf): Wire {
  const inner = (element: Element): Wire =>
    wireOf(element.type, { min, max, tryConstruct: element.tryConstruct }, planOf);
  switch (type.kind) {
    case "primitive": {
      // A float's limits must be floats, or a value at a limit would fail once it had been sent.
      const limit = (value: typeof min): typeof min =>
        type.name === "float" && value !== undefined ? Math.fround(Number(value)) : value;
      return {
        ...type,
        range: (min ?? max) === undefined ? undefined : { min: limit(min), max: limit(max) },
      };
    }
    case "string":
    case "fixed":
      return type;
    case "sequence": {
      const element = inner(type.element);
      return { kind: "sequence", element, bound: type.bound, delimiter: delimiterFor(element) };
    }
    case "map": {
      const [key, value] = [inner(type.key), inner(type.value)];
      // Fast-CDR looks only at the values.
      const byValue = delimiterFor(value);
      const delimiter = byValue === "never" && delimiterFor(key) !== "never" ? "standard" : byValue;
      return { kind: "map", key, value, bound: type.bound, delimiter };
    }
    case "array": {
      const nest = (element: Wire, length: number): Wire => ({
        kind: "array",
        element: element.kind === "array" ? { ...element, delimiter: "never" } : element,
        length,
        delimiter: element.kind === "array" ? element.delimiter : delimiterFor(element),
      });
      return type.dimensions.reduceRight(nest, inner({ type: type.element, tryConstruct }));
    }
    default:
      return namedWire(type, planOf);
  }
}

function namedWire(type: Type, planOf: PlanOf): Wire {
  const declaration = type.kind === "named" ? type.declaration : undefined;
  switch (declaration?.kind) {
    case "enum": {
      const signed = declaration.enumerators.some(({ value }) => value < 0);
      return { kind: "enum", declaration, holder: holderOf(declaration.bitBound, signed) };
    }
    case "bitmask":
      return { kind: "bitmask", declaration, holder: holderOf(declaration.bitBound) };
    case "bitset":
      return { kind: "bitset", declaration, holder: holderOf(declaration.bits) };
    default:
      return { kind: "aggregate", plan: planOf(declaration as Struct | Union) };
  }
}

function delimiterFor(element: Wire): Delimiter {
  if (element.kind === "primitive") return "never";
  return element.kind === "enum" || element.kind === "bitmask" ? "standard" : "always";
}

export function isScalar(wire: Wire): wire is Wire & Scalar {
  return wire.kind === "primitive" || wire.kind === "fixed" || "holder" in wire;
}

export type NumberList = Wire & List & { readonly element: Wire & { readonly kind: "primitive" } };

/** A sequence or an array that is a typed array in TypeScript. */
export function isNumberList(wire: Wire): wire is NumberList {
  if (wire.kind !== "sequence" && wire.kind !== "array") return false;
  return (
    wire.element.kind === "primitive" && isNumeric(wire.element.name) && wire.element.name !== "long double"
  );
}
