import * as cdr from "../cdr/index.js";
import type { Read } from "../cdr/decode.js";
import type { Format, Write } from "../cdr/encode.js";
import { defaultOf, readShape } from "./described-reading.js";
import { type Aggregate, type Shape, Shapes } from "./described-shapes.js";
import { writeShape } from "./described-writing.js";

/** What a type is made from. It holds no function, so it can cross threads. */
export interface SentType {
  readonly descriptor: cdr.TypeDescriptor;
  readonly format: Format;
  readonly hasKey: boolean;
  readonly hasShortKey: boolean;
}

/** The bytes that each decoded sample came from. They, and not the value, go to the program's thread. */
export const SOURCES = new WeakMap<object, { bytes: Uint8Array; dialect: cdr.Dialect | undefined }>();

const reading =
  (shape: Aggregate): Read<object> =>
  (reader, framed) =>
    readShape(reader, shape, framed) as object;
const writing =
  (shape: Aggregate): Write<object> =>
  (writer, at, value) =>
    writeShape(writer, at, shape, value);

/** A whole value, with defaults for all that a key leaves out. */
function completed(shape: Shape, part: unknown): unknown {
  if (part === undefined) return defaultOf(shape);
  const members = part as Record<string, unknown>;
  if (shape.kind === "list" && Array.isArray(part)) return part.map((item) => completed(shape.element, item));
  // A key may have only some elements of an array, by their indices.
  if (shape.kind === "list" && !ArrayBuffer.isView(part))
    return Array.from({ length: shape.length ?? 0 }, (_, index) => completed(shape.element, members[index]));
  if (shape.kind === "union" && !("case" in members)) {
    const [selector, ...cases] = shape.fields;
    return defaultOf({
      ...shape,
      fields: [{ ...selector, default: String(members.discriminator) }, ...cases] as Aggregate["fields"],
    });
  }
  if (shape.kind !== "struct") return part;
  return Object.fromEntries(
    shape.fields.map(({ name, optional, shape: own }) => [
      name,
      optional && members[name] === undefined ? undefined : completed(own, members[name]),
    ]),
  );
}

function unneeded(): never {
  throw new Error("the engine has no use for JSON");
}

/**
 * Generated functions cannot be sent to another thread, so the engine there works from the descriptor. This is enough
 * for keys, filters and vendors' forms. Users' values are encoded, decoded and checked by the generated code alone.
 */
export function describedType({
  descriptor,
  format,
  hasKey,
  hasShortKey,
}: SentType): cdr.TypeSupport<object, object> {
  const shapes = new Shapes(descriptor);
  const { sample } = shapes;
  const describe = (): cdr.Description => [
    descriptor,
    ...Object.values(descriptor.types).map((one) => (): cdr.Description => [one]),
  ];
  const create = (key: unknown): object => completed(sample, key) as object;
  const codec = {
    ...format,
    write: writing(sample),
    read: reading(sample),
    describe,
    create,
    toJson: unneeded,
    fromJson: unneeded,
  };
  const [key, flat] = [shapes.key(false), shapes.key(true)];
  const hash = (hasShortKey ? cdr.paddedKeyHash : cdr.md5KeyHash)(writing(flat));
  const type = hasKey
    ? cdr.defineKeyedType<object, object>(codec, {
        extract: (value) => value,
        write: writing(key),
        read: reading(key),
        hash,
      })
    : cdr.defineType<object>(codec);
  const { decode } = type;
  type.decode = (bytes, options): object => {
    const value = decode(bytes, options);
    SOURCES.set(value, { bytes: bytes as Uint8Array, dialect: options?.dialect });
    return value;
  };
  return type;
}
