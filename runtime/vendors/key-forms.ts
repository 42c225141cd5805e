// The forms of a key that other vendors send in place of the standard's.

import { createHash } from "node:crypto";
import { unpaddedLength } from "../cdr/encapsulation.js";
import { Encoder } from "../cdr/encode.js";
import type { TypeSupport } from "../cdr/index.js";
import type { ParticipantData } from "../rtps/discovery/participant-data.js";
import { vendorOf } from "./vendor-of.js";

/** The bytes of a sample between its header and its padding. */
export function bodyOf(sample: Uint8Array): Uint8Array {
  return sample.subarray(4, unpaddedLength(sample.length, (sample[3] ?? 0) & 3));
}

export function usesFlatKeys(peer: ParticipantData, sample: Uint8Array): boolean {
  return vendorOf(peer).usesFlatKeys && (sample[1] ?? 0) >= 6;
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
