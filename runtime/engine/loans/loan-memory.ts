import type { TypeDescriptor, TypeReference, TypeSupport, ViewType } from "../../cdr/index.js";
import { placeOf, VIEW_BODY } from "../../cdr/views.js";
import { declarationOf, membersOf } from "../../cdr/references.js";
import { DdsError } from "../error.js";

const HEADER_SIZE = 4;
const LITTLE_ENDIAN_XCDR1 = 1;

/** Whether every value of a type has the same bytes in the same places. The compiler's `--views` goes by the same rule. */
export function hasFixedSize(
  descriptor: TypeDescriptor,
  type: TypeReference = { kind: "named", name: descriptor.name },
): boolean {
  if (type.kind === "array") return hasFixedSize(descriptor, type.element);
  if (type.kind !== "named") return !/^(w?string|sequence|map|fixed|long double)$/.test(type.kind);
  const declaration = declarationOf(descriptor, type.name);
  if (declaration.kind === "typedef") return hasFixedSize(descriptor, declaration.type);
  if (declaration.kind !== "struct") return declaration.kind === "enum" || declaration.kind === "bitmask";
  const members = membersOf(descriptor, declaration).filter(({ nonSerialized }) => !nonSerialized);
  return (
    declaration.extensibility !== "mutable" &&
    members.every((member) => !member.optional && hasFixedSize(descriptor, member.type))
  );
}

/** The size of the memory for a view. Throws unless the view is the type's. */
export function memorySizeFor<T, Key>(view: ViewType<unknown>, type: TypeSupport<T, Key>): number {
  if (view?.typeName === type.typeName && view.offsets !== undefined)
    return (placeOf(view, VIEW_BODY, -1) + 3) & -4;
  if (!hasFixedSize(type.descriptor))
    throw new DdsError("ILLEGAL_OPERATION", `${type.typeName} cannot be loaned, since its size is not fixed`);
  throw new DdsError(
    "BAD_PARAMETER",
    `a loan of ${type.typeName} needs that type's class from views.ts, which idl2ts --views generates`,
  );
}

export function memorySizeOf<T, Key>(type: TypeSupport<T, Key>): number {
  return VIEW_BODY - HEADER_SIZE + type.serializedSize(type.create(), { encoding: "xcdr1" });
}

/** The serialized sample in a view's memory. */
export function sampleIn(memory: ArrayBuffer): Uint8Array {
  return new Uint8Array(memory, VIEW_BODY - HEADER_SIZE);
}

/** Writes the sample's header, and returns a view for filling in the rest. */
export function viewToFill<View>(view: ViewType<View>, memory: ArrayBuffer): View {
  sampleIn(memory).set([0, LITTLE_ENDIAN_XCDR1, 0, memory.byteLength - placeOf(view, VIEW_BODY, -1)]);
  return viewOn(view, memory);
}

export function viewOn<View>(view: ViewType<View>, memory: ArrayBuffer): View {
  return new view(new DataView(memory), VIEW_BODY);
}

/** Memory of its own that holds a received sample as a view needs it. */
export function memoryWith<T, Key>(type: TypeSupport<T, Key>, size: number, data: T): ArrayBuffer {
  const memory = new ArrayBuffer(size);
  type.encodeInto(data, sampleIn(memory), { encoding: "xcdr1" });
  return memory;
}

/** Moves plain memory out of the reach of its views. */
export function reclaim(memory: ArrayBuffer): ArrayBuffer {
  return structuredClone(memory, { transfer: [memory] });
}
