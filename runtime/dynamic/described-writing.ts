import * as cdr from "../cdr/index.js";
import { LENGTH_FOLLOWS } from "../cdr/member-header.js";
import { BITS } from "./described-reading.js";
import { type Aggregate, type Field, isDelimited, selectedBy, type Shape } from "./described-shapes.js";
import { aligned, fixedSize, numbersOf, SCALARS } from "./scalars.js";

type Members = Record<string, unknown>;

/** Writes what `readShape` has read, and returns the position after it. It checks nothing. */
export function writeShape(writer: cdr.Writer, at: number, shape: Shape, value: unknown): number {
  switch (shape.kind) {
    case "scalar":
    case "bitset": {
      const { size, set } = SCALARS[shape.name];
      const start = aligned(writer, at, size);
      set(
        writer.reserve(at, start + size - at),
        start,
        (shape.kind === "scalar" ? value : (value as Members)[BITS]) as never,
        writer.little,
      );
      return start + size;
    }
    case "string":
      return cdr.writeString(writer, at, value as string, 0);
    case "wstring":
      return cdr.writeWideString(writer, at, value as string, 0);
    case "fixed":
      cdr.setFixed(
        writer.reserve(at, fixedSize(shape.digits)),
        at,
        value as string,
        shape.digits,
        shape.scale,
      );
      return at + fixedSize(shape.digits);
    case "list":
    case "map":
      return delimited(writer, at, isDelimited(shape, writer.dialect === "fastcdr"), (start) =>
        writeCollection(writer, start, shape, value as unknown[]),
      );
    default: {
      if (shape.extensibility !== "mutable")
        return delimited(writer, at, shape.extensibility === "appendable", (start) =>
          writeMembers(writer, start, shape, value as Members),
        );
      const start = cdr.openDelimited(writer, at);
      return cdr.closeMemberList(writer, start, writeMembers(writer, start, shape, value as Members));
    }
  }
}

function delimited(
  writer: cdr.Writer,
  at: number,
  hasLength: boolean,
  write: (start: number) => number,
): number {
  if (!hasLength) return write(at);
  const start = cdr.openDelimited(writer, at);
  const end = write(start);
  cdr.closeDelimited(writer, start, end);
  return end;
}

function writeCollection(
  writer: cdr.Writer,
  start: number,
  shape: Shape & { kind: "list" | "map" },
  items: unknown[],
): number {
  let at = shape.kind === "list" && shape.length !== undefined ? start : writer.count(start, items.length, 0);
  const numbers = shape.kind === "list" ? numbersOf(shape.element) : undefined;
  if (numbers !== undefined)
    return cdr.writeNumbers(writer, at, numbers, cdr.toNumbers(numbers, items), items.length);
  for (const item of items) {
    if (shape.kind === "list") at = writeShape(writer, at, shape.element, item);
    else
      at = writeShape(
        writer,
        writeShape(writer, at, shape.key, (item as unknown[])[0]),
        shape.value,
        (item as unknown[])[1],
      );
  }
  return at;
}

function writeMembers(writer: cdr.Writer, start: number, shape: Aggregate, value: Members): number {
  const { origin } = writer;
  const selected = shape.kind === "union" ? selectedBy(shape, value.discriminator) : undefined;
  const fields =
    shape.kind === "union" ? [shape.fields[0] as Field, ...(selected ? [selected] : [])] : shape.fields;
  return fields.reduce((at, field, position) => {
    const member = field === selected ? value.value : value[field.name];
    const isDiscriminator = shape.kind === "union" && position === 0;
    const id = (isDiscriminator ? writer.xcdr2 : field.mustUnderstand)
      ? field.id | cdr.MUST_UNDERSTAND
      : field.id;
    if (shape.extensibility === "mutable") {
      if (member === undefined) return at;
      const from = cdr.openMember(writer, at, id, LENGTH_FOLLOWS);
      return cdr.closeMember(
        writer,
        from,
        writeShape(writer, from, field.shape, member),
        id,
        LENGTH_FOLLOWS,
        origin,
      );
    }
    if (!field.optional) return writeShape(writer, at, field.shape, member);
    const label = writer.dialect === "fastcdr" ? position : id;
    const from = cdr.openOptional(writer, at, label, member !== undefined);
    return cdr.closeOptional(
      writer,
      from,
      member === undefined ? from : writeShape(writer, from, field.shape, member),
      label,
      origin,
    );
  }, start);
}
