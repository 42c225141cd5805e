import type { DeclarationDescriptor, TypeDescriptor, TypeReference } from "../../cdr/index.js";
import { declarationOf, membersOf } from "../../cdr/references.js";

export type Scalar = number | bigint | string | boolean;

/** A member that an expression can compare. */
export interface Field {
  readonly kind: "number" | "string" | "boolean";
  /** Undefined if the sample has no such part: an absent optional, another case, an index past the end. */
  readonly read: (sample: unknown) => Scalar | undefined;
  readonly enumerators?: ReadonlyMap<string, number>;
  /** A constant must be rounded as the member was, or `x = 0.1` would never hold. */
  readonly isFloat?: boolean;
}

type Step = (value: never) => unknown;
type Place = TypeReference | DeclarationDescriptor;

/** The member at a path such as `poses[2].position.x`, or else why there is none. */
export function findField(descriptor: TypeDescriptor, path: string): Field | string {
  const resolve = (type: Place): Place => {
    if (type.kind === "named") return resolve(declarationOf(descriptor, type.name));
    return type.kind === "typedef" ? resolve(type.type) : type;
  };
  const steps: Step[] = [];
  let place: Place = descriptor;
  for (const { 0: part, index } of path.matchAll(/\[\d+\]|[^.[]+/g)) {
    const owner = path.slice(0, index).replace(/\.$/, "") || descriptor.name;
    const next = part.startsWith("[")
      ? element(place, Number(part.slice(1, -1)), owner)
      : member(descriptor, place, part, owner);
    if (typeof next === "string") return next;
    steps.push(next.step);
    place = resolve(next.type);
  }
  if (place.kind === "fixed") steps.push(Number);
  const read = (sample: unknown): Scalar | undefined => {
    let value = sample;
    for (const step of steps) if ((value = step(value as never)) === undefined) break;
    return value as Scalar | undefined;
  };
  if (/^(struct|union|bitset|sequence|array|map)$/.test(place.kind))
    return `${path} is a ${place.kind}, which cannot be compared`;
  if (place.kind === "enum")
    return {
      kind: "number",
      read,
      enumerators: new Map(place.enumerators.map(({ name, value }) => [name, value])),
    };
  if (place.kind === "boolean") return { kind: "boolean", read };
  return {
    kind: /^w?(string|char)$/.test(place.kind) ? "string" : "number",
    read,
    isFloat: place.kind === "float",
  };
}

function element(place: Place, index: number, owner: string): { step: Step; type: Place } | string {
  if (place.kind !== "sequence" && place.kind !== "array") return `${owner} is no sequence or array`;
  const [length = Infinity, ...inner] = place.kind === "array" ? place.dimensions : [];
  if (index >= length) return `${owner} has only ${length} elements`;
  const type: Place =
    inner.length > 0 ? { kind: "array", element: place.element, dimensions: inner } : place.element;
  return { step: (items: ArrayLike<unknown>): unknown => items[index], type };
}

function member(
  descriptor: TypeDescriptor,
  place: Place,
  name: string,
  owner: string,
): { step: Step; type: Place } | string {
  const own = (value: Record<string, unknown>): unknown =>
    Object.hasOwn(value, name) ? value[name] : undefined;
  if (place.kind === "union" && name === "_d")
    return {
      step: (union: { discriminator: unknown }): unknown => union.discriminator,
      type: place.discriminator.type,
    };
  const members: readonly { name: string; type: TypeReference }[] =
    place.kind === "struct" || place.kind === "union"
      ? membersOf(descriptor, place)
      : place.kind === "bitset"
        ? place.fields.map((field) => ({ name: field.name, type: { kind: field.holder } }))
        : [];
  const found = members.find((one) => one.name === name);
  if (found === undefined)
    return `${owner} has no member ${name}${members.length > 0 ? `; it has ${members.map((one) => one.name).join(", ")}` : ""}`;
  const selected = (union: { case: unknown; value: unknown }): unknown =>
    union.case === name ? union.value : undefined;
  return { step: place.kind === "union" ? selected : own, type: found.type };
}
