import type { Read } from "./decode.js";
import type { Codec } from "./define-type.js";
import type { Extensibility, TypeDescriptor } from "./descriptor.js";
import type { Format, Write } from "./encode.js";

/** The version of the OMG's Extended CDR. */
export type Encoding = "xcdr1" | "xcdr2";

/** Whose reading of the few forms on which vendors disagree. */
export type Dialect = "xtypes" | "fastcdr" | "ros2";

export interface EncodeOptions {
  /** @internal Zeroed memory to encode into, as far as it reaches. */
  readonly buffer?: ArrayBuffer | undefined;
  /** @internal Cut the result from a pool that no program sees, and so none can transfer away. */
  readonly isPrivate?: boolean | undefined;
  /** Defaults to the type's `defaultEncoding`. */
  readonly encoding?: Encoding | undefined;
  /** Defaults to `"little"`. */
  readonly endianness?: "little" | "big" | undefined;
  /** Defaults to `"ros2"` for types from ROS files and to `"xtypes"` for the rest. */
  readonly dialect?: Dialect | undefined;
}

export interface DecodeOptions {
  /** Give each typed array memory of its own. Otherwise it may be a view on the input or on a pool. */
  readonly copy?: boolean | undefined;
  /** @internal With `copy`: nothing else will use the input, so large arrays may be views on it after all. */
  readonly ownsInput?: boolean | undefined;
  /** Defaults to `"ros2"` for types from ROS files and to `"xtypes"` for the rest. */
  readonly dialect?: Dialect | undefined;
}

/** `Uint8Array<ArrayBuffer>`, spelled so that TypeScript before 5.7 reads it too. */
export type Bytes = ReturnType<Uint8Array["slice"]>;

/** What `JSON.stringify` keeps exactly. */
export type Json = null | boolean | number | string | Json[] | { [name: string]: Json };

/** The key of a type that has none. */
export type NoKey = Record<never, never>;

/** A deep partial of `T`, in which plain arrays may stand for typed arrays and pairs for maps. */
export type Init<T> = T extends string | number | bigint | boolean | undefined
  ? T
  : T extends BigInt64Array | BigUint64Array
    ? T | readonly (bigint | number)[]
    : T extends ArrayBufferView
      ? T | readonly number[]
      : T extends readonly (infer Element)[]
        ? readonly Init<Element>[]
        : T extends ReadonlyMap<infer Key, infer Value>
          ? Iterable<readonly [Init<Key>, Init<Value>]>
          : { readonly [Name in keyof T]?: Init<T[Name]> | undefined };

/** A whole `T` that is only read, so that its arrays and maps may be read-only. */
export type Input<T> = T | WithReadonlyCollections<T>;

/** A value or its key. As an alias, it lets TypeScript infer both from a type that extends `TypeSupport`. */
export type KeyInput<T, Key> = Input<T> | Input<Key>;

type WithReadonlyCollections<T> = T extends string | number | bigint | boolean | undefined | ArrayBufferView
  ? T
  : T extends readonly (infer Element)[]
    ? readonly WithReadonlyCollections<Element>[]
    : T extends ReadonlyMap<infer Key, infer Value>
      ? ReadonlyMap<WithReadonlyCollections<Key>, WithReadonlyCollections<Value>>
      : { [Name in keyof T]: WithReadonlyCollections<T[Name]> };

/**
 * All that can be done with the values of one IDL struct or union.
 * Every method throws `CdrError` for a value that does not fit or bytes that do not parse.
 */
export interface TypeSupport<T, Key = NoKey> {
  /** The scoped IDL name, such as `a::b::Foo`. */
  readonly typeName: string;
  readonly extensibility: Extensibility;
  readonly hasKey: boolean;
  /** What `encode` uses when its options name no encoding. */
  readonly defaultEncoding: Encoding;
  /** The type, and every type it refers to, as plain data. */
  readonly descriptor: TypeDescriptor;
  /** @internal What the engine needs for other vendors' habits, and ROS 2 to wrap one type in another. */
  readonly internals: {
    readonly codec: Codec<T>;
    readonly format: Format;
    readonly write: Write<T>;
    readonly read: Read<T>;
    readonly writeFlatKey: Write<Key>;
    readonly hasShortKey: boolean;
    readonly describe: () => TypeDescriptor;
  };

  /** A new value, with defaults for all that `init` leaves out. Typed arrays in `init` are not copied. */
  create(init?: Init<T>): T;

  /** The value's bytes with their encapsulation header. The result may be a view on a pooled buffer. */
  encode(value: Input<T>, options?: EncodeOptions): Bytes;
  /** Writes what `encode` returns at the start of `target`, and returns its length. On failure `target` is untouched. */
  encodeInto(value: Input<T>, target: Uint8Array, options?: EncodeOptions): number;
  /** The length of what `encode` returns. It costs about as much as encoding. */
  serializedSize(value: Input<T>, options?: EncodeOptions): number;
  /** Reads a sample. The encoding and the byte order come from its header. */
  decode(bytes: Uint8Array | ArrayBuffer, options?: DecodeOptions): T;

  /** The key members alone. */
  key(value: KeyInput<T, Key>): Key;
  /** The 16 bytes that identify an instance (XTypes 1.3, section 7.6.8). All zero for a type without a key. */
  keyHash(value: KeyInput<T, Key>): Bytes;
  /** The serialized key, as sent when an instance is disposed or unregistered. */
  encodeKey(key: KeyInput<T, Key>, options?: EncodeOptions): Bytes;
  decodeKey(bytes: Uint8Array | ArrayBuffer, options?: DecodeOptions): Key;

  /** A form that `JSON.stringify` keeps whole: 64-bit integers, NaN and maps included. */
  toJson(value: Input<T>): Json;
  /** The reverse of `toJson`. Takes parsed JSON, not text. */
  fromJson(json: unknown): T;
}
