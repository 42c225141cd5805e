import type {
  DeclarationDescriptor,
  MemberDescriptor,
  StructDescriptor,
  TypeDescriptor,
  TypeReference,
  UnionDescriptor,
} from "./index.js";

export function declarationOf(root: TypeDescriptor, name: string): DeclarationDescriptor {
  return name === root.name ? root : (root.types[name] as DeclarationDescriptor);
}

/** Inherited members first. */
export function membersOf(
  root: TypeDescriptor,
  aggregate: StructDescriptor | UnionDescriptor,
): readonly MemberDescriptor[] {
  if (aggregate.kind === "union" || aggregate.base === undefined) return aggregate.members;
  return [...membersOf(root, declarationOf(root, aggregate.base) as StructDescriptor), ...aggregate.members];
}

function withParts(type: TypeReference): TypeReference[] {
  if (type.kind === "map") return [type, ...withParts(type.key), ...withParts(type.value)];
  return "element" in type ? [type, ...withParts(type.element)] : [type];
}

/** Every use of a type in a declaration itself, elements of collections included. */
export function referencesOf(declaration: DeclarationDescriptor): TypeReference[] {
  if (declaration.kind === "typedef") return withParts(declaration.type);
  if (declaration.kind !== "struct" && declaration.kind !== "union") return [];
  const members =
    declaration.kind === "union" ? [declaration.discriminator, ...declaration.members] : declaration.members;
  return members.flatMap(({ type }) => withParts(type));
}
