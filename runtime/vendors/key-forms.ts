// Where Cyclone DDS and Fast DDS need, or send, something other than what the standard says.

import { createHash } from "node:crypto";
import { Encoder } from "../cdr/encode.js";
import type {
  DeclarationDescriptor,
  Dialect,
  TypeDescriptor,
  TypeReference,
  TypeSupport,
} from "../cdr/index.js";
import type { ParticipantData } from "../rtps/discovery/participant-data.js";
import { FAST_DDS } from "../rtps/guid.js";
import { isOldCyclone } from "../rtps/peer.js";
import { referencesOf } from "../cdr/references.js";

export function dialectOf<T, Key>(
  { vendorId }: ParticipantData,
  { internals }: TypeSupport<T, Key>,
): Dialect {
  return vendorId === FAST_DDS && internals.format.dialect === "xtypes"
    ? "fastcdr"
    : internals.format.dialect;
}

/** False if every sample of the type has the same bytes in the `xtypes` and `fastcdr` dialects. */
export function dependsOnDialect(descriptor: TypeDescriptor): boolean {
  const declarations = [descriptor, ...Object.values(descriptor.types)];
  const differs = ({ kind }: TypeReference): boolean => kind === "wstring" || kind === "map";
  const hasHeaders = (one: DeclarationDescriptor): boolean =>
    "members" in one && (one.extensibility === "mutable" || one.members.some(({ optional }) => optional));
  return declarations.some(
    (one) =>
      one.kind === "enum" || one.kind === "bitmask" || hasHeaders(one) || referencesOf(one).some(differs),
  );
}

/** The bytes of a sample between its header and its padding. */
export function bodyOf(sample: Uint8Array): Uint8Array {
  return sample.subarray(4, sample.length - ((sample[3] ?? 0) & 3));
}

/** Cyclone 0.10 serializes an XCDR2 key as it hashes one: in order of member id, with no headers. */
export function usesFlatKeys(peer: ParticipantData, sample: Uint8Array): boolean {
  return isOldCyclone(peer) && (sample[1] ?? 0) >= 6;
}

export function flatKey<T, Key>({ internals }: TypeSupport<T, Key>, key: Key): Uint8Array {
  return new Encoder(internals.format, internals.writeFlatKey).encode(key, { encoding: "xcdr2" });
}

/** The standard's hash, and those that older stacks make from XCDR1. Which they use depends on how long a key could be. */
export function keyHashesOf<T, Key>(type: TypeSupport<T, Key>, key: Key): Uint8Array[] {
  const old = new Encoder(type.internals.format, type.internals.writeFlatKey).encode(key, {
    encoding: "xcdr1",
    endianness: "big",
  });
  const body = bodyOf(old);
  return [
    type.keyHash(key),
    createHash("md5").update(body).digest(),
    ...(body.length <= 16 ? [Buffer.concat([body], 16)] : []),
  ];
}
