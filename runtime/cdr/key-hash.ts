import { md5 } from "@noble/hashes/legacy.js";
import type { Write } from "./encode.js";
import type { Bytes } from "./type-support.js";
import { Writer } from "./writer.js";

let spare: Writer | undefined;

/** The writer of a key in the flat form that is hashed. */
export interface KeyHasher<Key> {
  readonly write: Write<Key>;
  /** Undefined if every key fits in 16 bytes, and is its own hash. */
  readonly digest: ((bytes: Uint8Array) => Uint8Array) | undefined;
}

export function paddedKeyHash<Key>(write: Write<Key>): KeyHasher<Key> {
  return { write, digest: undefined };
}

export function md5KeyHash<Key>(write: Write<Key>): KeyHasher<Key> {
  return { write, digest: md5 };
}

/** Writes the key as big-endian XCDR2 with no header, whatever the samples use. */
export function hashKey<Key>({ write, digest }: KeyHasher<Key>, key: Key): Bytes {
  const writer = spare ?? keyWriter();
  // Given back only after success, so a writer that holds half a key is never used again.
  spare = undefined;
  const size = write(writer, 0, key);
  const result =
    digest === undefined ? writer.bytes.slice(0, 16) : (digest(writer.bytes.subarray(0, size)) as Bytes);
  writer.bytes.fill(0, 0, size);
  if (size < 65536) spare = writer;
  return result;
}

function keyWriter(): Writer {
  const writer = new Writer();
  writer.renew(256);
  writer.little = false;
  writer.xcdr2 = true;
  return writer;
}
