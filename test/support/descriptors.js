/** A use of a type, behind any typedefs. */
export function resolve(type, types) {
  const declaration = type.kind === "named" ? types[type.name] : undefined;
  return declaration?.kind === "typedef" ? resolve(declaration.type, types) : type;
}

/** A struct's members, inherited ones first. */
export function membersOf(struct, types) {
  return [...(struct.base ? membersOf(types[struct.base], types) : []), ...struct.members];
}
