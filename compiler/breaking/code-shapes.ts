// Declarations as TypeScript callers see them.

import { accessorOf, primitiveType } from "../emit/primitives.js";
import type { BitsetField, Declaration, Interface, Method, Named, Type } from "../model/model.js";
import { isNumeric, isPlaceholder, unaliased } from "../model/queries.js";

/** Spells the name of a struct, a union, an enum, a bitset or an interface. */
export type Namer = (declaration: Declaration) => string;

/** A property, a case, an enumerator, a flag or a method. */
export interface Part extends Named {
  /** The declaration that it is written in, which may be a base. */
  readonly owner: Declaration;
  /** `required` if a value must have it, and `alternative` if a value may be it. */
  readonly role: "required" | "optional" | "alternative" | "constant";
  readonly type: (namer: Namer) => string;
}

/** The TypeScript type of a value, without aliases. */
export function typeScriptOf(declared: Type, namer: Namer): string {
  const type = unaliased(declared);
  switch (type.kind) {
    case "primitive":
      return primitiveType(type.name);
    case "string":
    case "fixed":
      return "string";
    case "sequence":
      return listOf(type.element.type, namer);
    case "array":
      return listOf(type.element, namer) + "[]".repeat(type.dimensions.length - 1);
    case "map":
      return `Map<${typeScriptOf(type.key.type, namer)}, ${typeScriptOf(type.value.type, namer)}>`;
    case "opaque":
      return "unknown";
    case "named": {
      const { declaration } = type;
      if (declaration.kind === "bitmask") return declaration.bitBound > 32 ? "bigint" : "number";
      return declaration.kind === "native" ? "unknown" : namer(declaration);
    }
  }
}

function listOf(element: Type, namer: Namer): string {
  const type = unaliased(element);
  if (type.kind !== "primitive" || !isNumeric(type.name) || type.name === "long double")
    return `${typeScriptOf(element, namer)}[]`;
  return `${accessorOf(type.name)}Array`;
}

export function partsOf(declaration: Declaration): Part[] {
  const part = (source: Named, role: Part["role"], type: Part["type"], owner = declaration): Part => ({
    name: source.name,
    doc: source.doc,
    span: source.span,
    owner,
    role,
    type,
  });
  const typed =
    (type: Type): Part["type"] =>
    (namer) =>
      typeScriptOf(type, namer);
  switch (declaration.kind) {
    case "struct":
    case "exception":
      return [
        ...(declaration.base ? partsOf(declaration.base) : []),
        ...declaration.members
          .filter((member) => !isPlaceholder(member))
          .map((member) => part(member, member.optional ? "optional" : "required", typed(member.type))),
      ];
    case "union":
      return [
        part(
          { ...declaration.discriminator, name: "(discriminator)" },
          "required",
          typed(declaration.discriminator.type),
        ),
        ...declaration.members.map((member) => part(member, "alternative", typed(member.type))),
      ];
    case "enum":
      return declaration.enumerators.map((one) => part(one, "alternative", () => "number"));
    case "bitmask":
      return declaration.flags.map((flag) => part(flag, "constant", typed({ kind: "named", declaration })));
    case "bitset":
      return declaration.fields.map((field) => part(field, "required", () => fieldType(field)));
    case "interface":
      return ancestorsOf(declaration).flatMap((owner) => [
        ...owner.attributes.map((one) =>
          part(
            one,
            "required",
            (namer) => (one.isReadonly ? "readonly " : "") + typeScriptOf(one.type, namer),
            owner,
          ),
        ),
        ...owner.methods.map((method) =>
          part(method, "required", (namer) => signatureOf(method, namer), owner),
        ),
      ]);
    default:
      return [];
  }
}

function fieldType({ holder, width }: BitsetField): string {
  return holder === "boolean" ? "boolean" : width > 32 ? "bigint" : "number";
}

function ancestorsOf(declaration: Interface): Interface[] {
  const all = new Set([declaration]);
  for (const one of all) for (const base of one.bases) all.add(base);
  return [...all];
}

/** Callers do not see the names of the parameters that go in. */
function signatureOf({ parameters, result }: Method, namer: Namer): string {
  const inputs = parameters
    .filter(({ direction }) => direction !== "out")
    .map(({ type }) => typeScriptOf(type, namer));
  const outputs = parameters
    .filter(({ direction }) => direction !== "in")
    .map(({ name, type }) => `${name}: ${typeScriptOf(type, namer)}`)
    .sort();
  const returned = result && typeScriptOf(result, namer);
  const all =
    outputs.length === 0
      ? returned
      : `{ ${[...(returned ? [`returnValue: ${returned}`] : []), ...outputs].join("; ")} }`;
  return `(${inputs.join(", ")}) => ${all ?? "void"}`;
}
