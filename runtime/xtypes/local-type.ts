import type { Dialect, TypeDescriptor } from "../cdr/index.js";
import { declarationOf, referencesOf } from "../cdr/references.js";
import { TypeInformation } from "./generated/index.js";
import { Indescribable, TypeObjects } from "./type-objects.js";

/** All that discovery can say of one of our types. */
export interface LocalType {
  readonly minimal: TypeObjects;
  readonly complete: TypeObjects;
  /** The encoded TypeInformation. */
  readonly information: Uint8Array;
  /** Vendors would each describe the same IDL in their own way. So only idl2ts is told of it, and it matches by name and layout. */
  readonly isLoose: boolean;
  readonly hasUnions: boolean;
  /** Cyclone DDS 0.10 would describe the same IDL in a way that it finds assignable. */
  readonly suitsOldCyclone: boolean;
}

const known = new WeakMap<TypeDescriptor, LocalType>();

export function describeType(descriptor: TypeDescriptor, dialect: Dialect): LocalType {
  const type =
    known.get(descriptor) ?? describe(descriptor, dialect === "ros2" || isOpenToReadings(descriptor));
  known.set(descriptor, type);
  return type;
}

/** Vendors assume different things of an unstated extensibility, and of a key that a pragma names inside a member. */
function isOpenToReadings(descriptor: TypeDescriptor): boolean {
  return [descriptor, ...Object.values(descriptor.types)].some(
    (one) => "extensibilityAssumed" in one || "keyPaths" in one,
  );
}

function describe(descriptor: TypeDescriptor, isLoose: boolean): LocalType {
  try {
    const [minimal, complete] = [
      new TypeObjects(descriptor, "minimal", isLoose),
      new TypeObjects(descriptor, "complete", isLoose),
    ];
    const information = TypeInformation.encode({
      minimal: minimal.information,
      complete: complete.information,
    }).slice();
    const hasUnions = [descriptor, ...Object.values(descriptor.types)].some(({ kind }) => kind === "union");
    return {
      minimal,
      complete,
      information,
      isLoose,
      hasUnions,
      suitsOldCyclone: suitsOldCyclone(descriptor),
    };
  } catch (error) {
    if (error instanceof Indescribable) return describe(descriptor, true);
    throw error;
  }
}

function suitsOldCyclone(descriptor: TypeDescriptor): boolean {
  const inner = Object.values(descriptor.types);
  const kinds = [descriptor, ...inner].flatMap((one) => [one, ...referencesOf(one)]).map(({ kind }) => kind);
  if (kinds.some((kind) => /^(union|bitset|map|u?int8|wchar|wstring|long double)$/.test(kind))) return false;
  // It wants a final type inside another to have the very same hash, and it flags keys and enumerators differently.
  const reached = new Set(inner.filter((one) => one.kind === "struct" && one.extensibility === "final"));
  for (const one of reached) {
    if (one.kind === "enum" || (one.kind === "struct" && one.members.some(({ key }) => key))) return false;
    for (const type of referencesOf(one))
      if (type.kind === "named") reached.add(declarationOf(descriptor, type.name));
  }
  return true;
}
