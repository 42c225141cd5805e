import type { Extensibility, PrimitiveName } from "../cdr/index.js";

export const NO_TYPE = 0x00;
export const EITHER_EQUIVALENCE = 0xf3;

export const PRIMITIVE_KINDS: Readonly<Record<PrimitiveName, number>> = {
  boolean: 0x01,
  octet: 0x02,
  int16: 0x03,
  int32: 0x04,
  int64: 0x05,
  uint16: 0x06,
  uint32: 0x07,
  uint64: 0x08,
  float: 0x09,
  double: 0x0a,
  "long double": 0x0b,
  int8: 0x0c,
  uint8: 0x0d,
  char: 0x10,
  wchar: 0x11,
};

/** For a small bound; the next is for a large one. */
export const STRING_KINDS = { string: 0x70, wstring: 0x72 } as const;

export const EXTENSIBILITY_FLAGS: Readonly<Record<Extensibility, number>> = {
  final: 0x01,
  appendable: 0x02,
  mutable: 0x04,
};
export const TYPE_FLAG = { nested: 0x08, autoIdHash: 0x10 } as const;
/** Our own, on the outermost of a type that matches by name and layout. Only idl2ts peers see it. */
export const LOOSE_FLAG = 0x8000;

export const TRY_CONSTRUCT_FLAGS = { discard: 0x01, "use-default": 0x02, trim: 0x03 } as const;
export const MEMBER_FLAG = {
  external: 0x04,
  optional: 0x08,
  mustUnderstand: 0x10,
  key: 0x20,
  isDefault: 0x40,
} as const;
