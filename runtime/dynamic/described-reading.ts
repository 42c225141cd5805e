import * as cdr from "../cdr/index.js";
import { type Aggregate, type Field, isDelimited, selectedBy, type Shape } from "./described-shapes.js";
import { aligned, fixedSize, numbersOf, SCALARS } from "./scalars.js";

type Members = Record<string, unknown>;

/** Where a bitset keeps its whole value, beside its fields. */
export const BITS = "#bits";

const ELEMENT_MEMORY = 64;

function take(reader: cdr.Reader, size: number, alignment: number): number {
  const at = aligned(reader, reader.at, alignment);
  if ((reader.at = at + size) > reader.end) throw reader.cutShort();
  return at;
}

/** `framed` says that `reader.end` is where this very value ends. */
export function readShape(reader: cdr.Reader, shape: Shape, framed = false): unknown {
  switch (shape.kind) {
    case "scalar":
    case "bitset": {
      const { size, get } = SCALARS[shape.name];
      const value = get(reader.view, take(reader, size, size), reader.little);
      if (shape.kind === "scalar") return value;
      const bits = BigInt(value as number);
      const fields = shape.fields.map(({ name, position, width, holder }) => [
        name,
        (holder.startsWith("int") ? BigInt.asIntN : BigInt.asUintN)(width, bits >> BigInt(position)),
      ]);
      return Object.fromEntries([...fields, [BITS, bits]]);
    }
    case "string":
      return cdr.readString(reader, 0);
    case "wstring":
      return cdr.readWideString(reader, 0);
    case "fixed":
      return cdr.getFixed(reader.view, take(reader, fixedSize(shape.digits), 1), shape.digits, shape.scale);
    case "list":
    case "map": {
      if (!isDelimited(shape, reader.dialect === "fastcdr")) return readCollection(reader, shape);
      const outer = cdr.enterDelimited(reader);
      const items = readCollection(reader, shape);
      cdr.leaveDelimited(reader, outer);
      return items;
    }
    default: {
      reader.descend();
      const value =
        shape.extensibility === "mutable" ? readMutable(reader, shape) : readInOrder(reader, shape, framed);
      reader.depth--;
      return value;
    }
  }
}

function readCollection(reader: cdr.Reader, shape: Shape & { kind: "list" | "map" }): unknown {
  const stated = (shape.kind === "list" ? shape.length : undefined) ?? reader.uint32();
  if (shape.kind === "map")
    return Array.from({ length: reader.expect(stated, 1) }, () => [
      readShape(reader, shape.key),
      readShape(reader, shape.value),
    ]);
  const { element } = shape;
  const numbers = numbersOf(element);
  if (numbers !== undefined) return cdr.readNumbers(reader, numbers, reader.expect(stated, 1));
  // Elements that may be empty cannot be counted against the bytes left, but an honest count is seldom above them.
  return Array.from({ length: reader.expect(stated, stated > reader.end - reader.at ? 0 : 1) }, () =>
    readShape(reader, element),
  );
}

function readUnion(shape: Aggregate, readNext: (field: Field) => unknown): Members {
  const discriminator = readNext(shape.fields[0] as Field);
  const field = selectedBy(shape, discriminator);
  return { case: field?.name, discriminator, value: field && readNext(field) };
}

function readInOrder(reader: cdr.Reader, shape: Aggregate, framed: boolean): Members {
  const isAppendable = shape.extensibility === "appendable";
  const outer = isAppendable ? cdr.enterDelimited(reader) : 0;
  const stop = cdr.stopOf(reader, framed);
  const readField = ({ id, optional, shape: own, default: stated }: Field): unknown => {
    const alignment = optional || own.kind !== "scalar" ? 1 : Math.min(4, SCALARS[own.name].size);
    if (isAppendable && !cdr.hasMember(reader, stop, optional || /string/.test(own.kind) ? 4 : alignment))
      return optional ? undefined : defaultOf(own, stated, reader);
    if (!optional) return readShape(reader, own);
    const frame = cdr.enterOptional(reader, id);
    const value = frame && readShape(reader, own, true);
    frame?.leave();
    return value;
  };
  const value =
    shape.kind === "union"
      ? readUnion(shape, (field) => readShape(reader, field.shape))
      : Object.fromEntries(shape.fields.map((field) => [field.name, readField(field)]));
  if (isAppendable) cdr.leaveDelimited(reader, outer);
  return value;
}

function readMutable(reader: cdr.Reader, shape: Aggregate): Members {
  const members = cdr.enterMembers(reader);
  const readNext = (field: Field): unknown => {
    members.expectNext();
    return readShape(reader, field.shape, true);
  };
  const union = shape.kind === "union" ? readUnion(shape, readNext) : undefined;
  const found = new Map<Field, unknown>();
  while (members.next()) {
    const field = union === undefined ? shape.fields.find(({ id }) => id === members.id) : undefined;
    if (field === undefined) members.skip();
    else if (reader.at < reader.end || "fields" in field.shape)
      found.set(field, readShape(reader, field.shape, true));
  }
  return (
    union ??
    Object.fromEntries(
      shape.fields.map((field) => [
        field.name,
        found.get(field) ?? (field.optional ? undefined : defaultOf(field.shape, field.default, reader)),
      ]),
    )
  );
}

/** What a member that the writer lacks reads as. Filters and keys need no more than the scalars and the strings. */
export function defaultOf(shape: Shape, stated?: cdr.Literal, reader?: cdr.Reader): unknown {
  if (shape.kind === "scalar" && shape.name.endsWith("64"))
    return BigInt((stated as string | undefined) ?? 0);
  if (stated !== undefined && !Array.isArray(stated)) return stated;
  switch (shape.kind) {
    case "scalar":
      return shape.zero ?? (shape.name.endsWith("char") ? "\0" : shape.name !== "boolean" && 0);
    case "bitset":
      return { [BITS]: 0n };
    case "fixed":
      return "0";
    case "list": {
      const { element, length = 0 } = shape;
      const numbers = numbersOf(element);
      reader?.countDefault(length * (numbers === undefined ? ELEMENT_MEMORY : 1 << numbers.shift));
      return numbers === undefined
        ? Array.from({ length }, () => defaultOf(element, undefined, reader))
        : new numbers.type(length);
    }
    case "map":
      return [];
    case "struct":
      return Object.fromEntries(
        shape.fields.map((field) => [
          field.name,
          field.optional ? undefined : defaultOf(field.shape, field.default, reader),
        ]),
      );
    case "union":
      return readUnion(shape, (field) => defaultOf(field.shape, field.default, reader));
    default:
      return "";
  }
}
