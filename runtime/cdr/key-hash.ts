import { md5 } from "@noble/hashes/legacy.js";
import type { Write } from "./encode.js";
import type { Bytes } from "./type-support.js";
import { Writer } from "./writer.js";

let spare: Writer | undefined;

/** The writer of a key in the flat form that is hashed, and the hash of those bytes. */
export interface KeyHasher<Key> {
  readonly write: Write<Key>;
  readonly digest: (bytes: Bytes, size: number) => Bytes;
}

/** For a type whose every key fits in 16 bytes: the key itself, padded with zeros. */
export function paddedKeyHash<Key>(write: Write<Key>): KeyHasher<Key> {
  return { write, digest: (bytes) => bytes.slice(0, 16) };
}

/** For a type whose key may be longer than 16 bytes. */
export function md5KeyHash<Key>(write: Write<Key>): KeyHasher<Key> {
  return { write, digest: (bytes, size) => md5(bytes.subarray(0, size)) as Bytes };
}

/** Writes the key as big-endian XCDR2 with no header, whatever the samples use. */
export function hashKey<Key>({ write, digest }: KeyHasher<Key>, key: Key): Bytes {
  const writer = spare ?? keyWriter();
  // Given back only after success, so a writer that holds half a key is never used again.
  spare = undefined;
  const size = write(writer, 0, key);
  const result = digest(writer.bytes, size);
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
