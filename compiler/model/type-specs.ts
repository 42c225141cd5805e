import type { PrimitiveName } from "../../runtime/cdr/descriptor.js";
import { LIMITS } from "../source/limits.js";
import type { Span } from "../source/source-file.js";
import {
  type ElementSpec,
  type Expression,
  type Field,
  type ScopedName,
  spell,
  type TypeSpec,
} from "../syntax/ast.js";
import { Annotations } from "./annotations.js";
import { MAX_FIXED_DIGITS } from "./arithmetic.js";
import { evaluateCount } from "./constants.js";
import type { Context } from "./context.js";
import { candidates, findVisible, lookUp, type Wanted } from "./lookup.js";
import type { Element, Fallback, Type, TypeDeclaration } from "./model.js";
import { declarationOf, innerTypes, inPlaceSize, INVALID, spellType, unaliased } from "./queries.js";
import { definitionOf, kindOf } from "./scopes.js";

/** These became keywords late, so older files declare types of their own by these names. */
const SIZED_INTEGERS = [8, 16, 32, 64].flatMap((bits) => [`int${bits}`, `uint${bits}`]);
const OPAQUE = ["any", "Object", "ValueBase", "CORBA::Object", "CORBA::TypeCode"];

/** OpenSplice and Cyclone DDS ignore the case of keywords. These stand in only where no such type is declared. */
const MISCASED = new Map<string, Type>([
  ["string", { kind: "string", wide: false, bound: undefined }],
  ["short", { kind: "primitive", name: "int16" }],
  ["long", { kind: "primitive", name: "int32" }],
  ...(["boolean", "octet", "char", "float", "double"] as const).map(
    (name) => [name, { kind: "primitive", name }] as const,
  ),
]);

const A_TYPE: Wanted = {
  noun: "a type",
  kinds: [
    "struct",
    "union",
    "enum",
    "bitmask",
    "bitset",
    "typedef",
    "interface",
    "native",
    "exception",
    "valuetype",
  ],
  builtIns: [
    ...SIZED_INTEGERS,
    "boolean",
    "octet",
    "char",
    "short",
    "long",
    "float",
    "double",
    "string",
    "wstring",
  ],
};

const LARGEST_BOUND = 2 ** 32 - 1;

export function resolveType(spec: TypeSpec, context: Context): Type {
  const bound = (expression: Expression | undefined): number | undefined =>
    expression && evaluateCount(expression, "this bound", [1, LARGEST_BOUND], context);
  switch (spec.kind) {
    case "name":
      return resolveName(spec, context);
    case "primitive":
      return { kind: "primitive", name: spec.name };
    case "string":
      return { kind: "string", wide: spec.wide, bound: bound(spec.bound) };
    case "fixed":
      return resolveFixed(spec, context);
    case "sequence":
      return { kind: "sequence", element: resolveElement(spec.element, context), bound: bound(spec.bound) };
    case "map": {
      const key = resolveElement(spec.key, context);
      checkMapKey(key.type, spec.key.type.span, context);
      return { kind: "map", key, value: resolveElement(spec.value, context), bound: bound(spec.bound) };
    }
  }
}

/** The type of a member or a typedef, with its array dimensions. */
export function resolveField({ type: spec, dimensions: sizes, name }: Field, context: Context): Type {
  const element = resolveType(spec, context);
  const dimensions = sizes.map(
    (size) => evaluateCount(size, `the size of \`${name.text}\``, [1, LIMITS.arrayBytes], context) ?? 0,
  );
  if (dimensions.includes(0)) return INVALID;
  const type: Type = sizes.length === 0 ? element : { kind: "array", element, dimensions };
  if (depthOf(type) > LIMITS.nestingDepth) {
    context.reporter.exceed(name.span, "the depth of this type, through its typedefs,", LIMITS.nestingDepth);
  }
  if (inPlaceSize(type, () => 1) <= LIMITS.arrayBytes) return type;
  const details = { what: `the size of \`${name.text}\` in bytes`, limit: String(LIMITS.arrayBytes) };
  context.reporter.report("limit-exceeded", name.span, details);
  return INVALID;
}

const depths = new WeakMap<Type, number>();

function depthOf(type: Type): number {
  const inner =
    type.kind === "named" && type.declaration.kind === "typedef" ? [type.declaration.type] : innerTypes(type);
  if (inner.length === 0) return 0;
  const depth =
    depths.get(type) ??
    (type.kind === "array" ? type.dimensions.length : 1) + Math.max(...inner.map(depthOf));
  depths.set(type, depth);
  return depth;
}

export function tryConstructOf(annotations: Annotations): Fallback | undefined {
  const choices = { DISCARD: "discard", USE_DEFAULT: "use-default", TRIM: "trim" } as const;
  return annotations.choice<Fallback>(annotations.find("try_construct"), choices, "use-default");
}

function resolveElement(spec: ElementSpec, context: Context): Element {
  const annotations = new Annotations(spec.annotations, context);
  const tryConstruct = tryConstructOf(annotations);
  annotations.flag("external");
  annotations.finish("");
  return { type: resolveType(spec.type, context), tryConstruct };
}

function resolveName(name: ScopedName, context: Context): Type {
  const visible = findVisible(name, A_TYPE, context);
  const text = name.parts.join("::");
  if (visible === undefined && !name.escaped) {
    if (SIZED_INTEGERS.includes(text)) return { kind: "primitive", name: text as PrimitiveName };
    if (OPAQUE.includes(text)) return { kind: "opaque", name: text };
    const miscased = MISCASED.get(text.toLowerCase());
    if (miscased !== undefined && candidates(name, context.scope).length === 0) {
      const what = `\`${text}\` in place of \`${text.toLowerCase()}\``;
      context.reporter.report("nonstandard-syntax", name.span, { what });
      return miscased;
    }
  }
  const binding = visible ?? lookUp(name, A_TYPE, context);
  if (binding === undefined) return INVALID;
  const kind = kindOf(binding);
  if (definitionOf(binding).node.kind === "forward" && (kind === "struct" || kind === "union")) {
    const related = [[binding.name.span, "the forward declaration"]] as const;
    const details = { name: spell(name), reason: "is declared, but never defined" };
    if (!context.reporter.lostDeclarations)
      context.reporter.report("incomplete-type", name.span, details, { related });
    return INVALID;
  }
  const declaration = context.resolver.refer(binding, name.span) as TypeDeclaration | undefined;
  return declaration === undefined ? INVALID : { kind: "named", declaration };
}

function resolveFixed(spec: TypeSpec & { kind: "fixed" }, context: Context): Type {
  if (spec.digits === undefined) return { kind: "fixed", digits: 0, scale: 0 };
  if (spec.scale === undefined) {
    context.reporter.report("invalid-type", spec.span, {
      reason: "`fixed` needs its digits and its scale: `fixed<9, 2>`",
    });
    return INVALID;
  }
  const digits = evaluateCount(spec.digits, "the digits of this type", [1, MAX_FIXED_DIGITS], context);
  const scale = evaluateCount(spec.scale, "the scale of this type", [0, digits ?? MAX_FIXED_DIGITS], context);
  return digits === undefined || scale === undefined ? INVALID : { kind: "fixed", digits, scale };
}

/** XTypes asks only for integers and strings. Other keys work, but a `Map` tells objects apart by identity. */
function checkMapKey(type: Type, span: Span, { reporter }: Context): void {
  const kind = declarationOf(type)?.kind ?? unaliased(type).kind;
  if (["struct", "union", "bitset", "sequence", "array", "map"].includes(kind)) {
    const help = "a JavaScript Map compares such keys by identity, so look entries up by iterating";
    reporter.report(
      "nonstandard-syntax",
      span,
      { what: `a map with keys of \`${spellType(type)}\`` },
      { help },
    );
  }
}
