import type { PrimitiveName } from "../../runtime/cdr/descriptor.js";
import type { Declaration, Member, Module, Struct, Type, TypeDeclaration } from "./model.js";

/** Stands in for a type whose error has been reported. */
export const INVALID: Type = { kind: "opaque", name: "an invalid type" };

export interface IntegerRange {
  readonly bits: number;
  readonly min: bigint;
  readonly max: bigint;
}

export function rangeOfBits(bits: number, signed: boolean): IntegerRange {
  const limit = 1n << BigInt(signed ? bits - 1 : bits);
  return { bits, min: signed ? -limit : 0n, max: limit - 1n };
}

/** Undefined unless it is `octet` or an integer type. */
export function integerRange(name: PrimitiveName): IntegerRange | undefined {
  const [, unsigned, bits] = /^(u?)int(\d+)$/.exec(name === "octet" ? "uint8" : name) ?? [];
  return bits === undefined ? undefined : rangeOfBits(Number(bits), unsigned === "");
}

export function isFloat(name: PrimitiveName): boolean {
  return name === "float" || name === "double" || name === "long double";
}

export function isNumeric(name: PrimitiveName): boolean {
  return isFloat(name) || integerRange(name) !== undefined;
}

const SIZES: Readonly<Partial<Record<PrimitiveName, number>>> = {
  boolean: 1,
  char: 1,
  wchar: 2,
  float: 4,
  double: 8,
};

export function primitiveSize(name: PrimitiveName): number {
  return SIZES[name] ?? (integerRange(name)?.bits ?? 128) / 8;
}

/** The bytes of a primitive or an array. `sizeOf` gives those of any other type. */
export function inPlaceSize(declared: Type, sizeOf: (type: Type) => number): number {
  const type = unaliased(declared);
  if (type.kind === "primitive") return primitiveSize(type.name);
  if (type.kind !== "array") return sizeOf(type);
  return type.dimensions.reduce((size, length) => size * length, inPlaceSize(type.element, sizeOf));
}

/** The smallest integer type with room for so many bits. */
export function holderOf(bits: number, signed = false): PrimitiveName {
  return `${signed ? "" : "u"}int${bits <= 8 ? 8 : bits <= 16 ? 16 : bits <= 32 ? 32 : 64}`;
}

/** The type behind any typedefs. */
export function unaliased(type: Type): Type {
  return type.kind === "named" && type.declaration.kind === "typedef"
    ? unaliased(type.declaration.type)
    : type;
}

/** The declaration that a type names, behind any typedefs. */
export function declarationOf(type: Type): TypeDeclaration | undefined {
  const actual = unaliased(type);
  return actual.kind === "named" ? actual.declaration : undefined;
}

/** What one index into an array gives, which is an array again if it has more dimensions. */
export function elementOf(array: Type & { kind: "array" }): Type {
  return array.dimensions.length > 1 ? { ...array, dimensions: array.dimensions.slice(1) } : array.element;
}

/** The types that a collection holds. */
export function innerTypes(type: Type): Type[] {
  if (type.kind === "array") return [type.element];
  if (type.kind === "sequence") return [type.element.type];
  return type.kind === "map" ? [type.key.type, type.value.type] : [];
}

/** The declarations that a type mentions, without looking inside them. */
export function mentions(type: Type): TypeDeclaration[] {
  return type.kind === "named" ? [type.declaration] : innerTypes(type).flatMap(mentions);
}

export function allMembers(struct: Struct): readonly Member[] {
  return struct.base === undefined ? struct.members : [...allMembers(struct.base), ...struct.members];
}

export function allModules(module: Module): Module[] {
  return [module, ...module.children.flatMap(allModules)];
}

export function allDeclarations(root: Module): Declaration[] {
  return allModules(root).flatMap((module) => module.declarations);
}

/** ROS gives a message without fields this one, since a struct in C cannot be empty. */
export function isPlaceholder({ name, type }: Member): boolean {
  return name === "structure_needs_at_least_one_member" && type.kind === "primitive" && type.name === "uint8";
}

/** A type as IDL would spell it. */
export function spellType(type: Type): string {
  const template = (name: string, ...parts: (string | number | undefined)[]): string => {
    const given = parts.filter((part) => part !== undefined);
    return given.length === 0 ? name : `${name}<${given.join(", ")}>`;
  };
  switch (type.kind) {
    case "primitive":
    case "opaque":
      return type.name;
    case "named":
      return type.declaration.scopedName;
    case "string":
      return template(type.wide ? "wstring" : "string", type.bound);
    case "fixed":
      return template("fixed", type.digits, type.scale);
    case "sequence":
      return template("sequence", spellType(type.element.type), type.bound);
    case "map":
      return template("map", spellType(type.key.type), spellType(type.value.type), type.bound);
    case "array":
      return spellType(type.element) + type.dimensions.map((size) => `[${size}]`).join("");
  }
}
