import type { TypeDescriptor } from "../cdr/index.js";
import { TypeInformation } from "./generated/index.js";
import { referencesOf } from "../cdr/references.js";
import { Indescribable, TypeObjects } from "./type-objects.js";

/** All that discovery can say of one of our types. */
export interface LocalType {
  readonly minimal: TypeObjects;
  readonly complete: TypeObjects;
  /** The encoded TypeInformation. */
  readonly information: Uint8Array;
  /** Cyclone DDS 0.10 would describe the same IDL in a way that it finds assignable. */
  readonly suitsOldCyclone: boolean;
}

const known = new WeakMap<TypeDescriptor, LocalType | undefined>();

/** Undefined for a type that is matched by name alone. */
export function describeType(descriptor: TypeDescriptor): LocalType | undefined {
  if (!known.has(descriptor)) known.set(descriptor, describe(descriptor));
  return known.get(descriptor);
}

function describe(descriptor: TypeDescriptor): LocalType | undefined {
  const declarations = [descriptor, ...Object.values(descriptor.types)];
  // Vendors assume different things of such a type, and of a key that a pragma names inside a member.
  if (declarations.some((one) => "extensibilityAssumed" in one || "keyPaths" in one)) return undefined;
  try {
    const [minimal, complete] = [
      new TypeObjects(descriptor, "minimal"),
      new TypeObjects(descriptor, "complete"),
    ];
    const information = TypeInformation.encode({
      minimal: minimal.information,
      complete: complete.information,
    }).slice();
    const kinds = declarations.flatMap((one) => [one, ...referencesOf(one)]).map(({ kind }) => kind);
    return {
      minimal,
      complete,
      information,
      suitsOldCyclone: !kinds.some((kind) =>
        /^(union|bitset|map|u?int8|wchar|wstring|long double)$/.test(kind),
      ),
    };
  } catch (error) {
    if (error instanceof Indescribable) return undefined;
    throw error;
  }
}
