import type { Dialect, TypeDescriptor } from "../cdr/index.js";
import { referencesOf } from "../cdr/references.js";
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
    const kinds = [descriptor, ...Object.values(descriptor.types)]
      .flatMap((one) => [one, ...referencesOf(one)])
      .map(({ kind }) => kind);
    return {
      minimal,
      complete,
      information,
      isLoose,
      suitsOldCyclone: !kinds.some((kind) =>
        /^(union|bitset|map|u?int8|wchar|wstring|long double)$/.test(kind),
      ),
    };
  } catch (error) {
    if (error instanceof Indescribable) return describe(descriptor, true);
    throw error;
  }
}
