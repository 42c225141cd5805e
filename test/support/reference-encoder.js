// A plain, slow CDR writer that walks a descriptor. It shares no code with the compiler, and is itself checked
// against every vector, so that it can judge the generated codecs on types that no vector covers.

import { membersOf, resolve } from "./descriptors.js";

const SIZES = { boolean: 1, octet: 1, char: 1, wchar: 2, float: 4, double: 8, "long double": 16 };
const primitiveSize = (kind) =>
  SIZES[kind] ?? (/^u?int/.test(kind) ? Number(kind.replace(/\D+/, "")) / 8 : undefined);
const holderSize = (bits) => [1, 2, 4, 8].find((size) => size * 8 >= bits);

function binary128(value) {
  const sign = value < 0 || Object.is(value, -0) ? 1n << 127n : 0n;
  if (!Number.isFinite(value)) return sign | (0x7fffn << 112n) | (Number.isNaN(value) ? 1n << 111n : 0n);
  let [fraction, exponent] = [Math.abs(value), 16383];
  if (fraction === 0) return sign;
  for (; fraction < 1; exponent--) fraction *= 2;
  for (; fraction >= 2; exponent++) fraction /= 2;
  return sign | (BigInt(exponent) << 112n) | (BigInt((fraction - 1) * 2 ** 52) << 60n);
}

function bitsOf(type, value) {
  const view = new DataView(new ArrayBuffer(8));
  if (type.kind === "float") return (view.setFloat32(0, value), view.getUint32(0));
  if (type.kind === "double") return (view.setFloat64(0, value), view.getBigUint64(0));
  if (type.kind === "long double") return binary128(value);
  if (type.kind !== "bitset") return typeof value === "string" ? value.charCodeAt(0) : value;
  return type.fields.reduce(
    (bits, { name, width, position }) =>
      bits | (BigInt.asUintN(width, BigInt(value[name])) << BigInt(position)),
    0n,
  );
}

class Stream {
  out = [];
  origin = 0;

  constructor(types, xcdr2, little) {
    Object.assign(this, { types, xcdr2, little });
  }

  bytesOf(value, size) {
    const bytes = Array.from({ length: size }, (_, index) =>
      Number((BigInt(value) >> BigInt(8 * index)) & 255n),
    );
    return this.little ? bytes : bytes.reverse();
  }

  integer(value, size, alignment = Math.min(size, this.xcdr2 ? 4 : 8)) {
    while ((this.out.length - this.origin) % alignment) this.out.push(0);
    this.out.push(...this.bytesOf(value, size));
  }

  /** A length, then what `write` writes. */
  counted(write) {
    this.integer(0, 4);
    const start = this.out.length;
    write();
    this.out.splice(start - 4, 4, ...this.bytesOf(this.out.length - start, 4));
  }

  delimited(isDelimited, write) {
    if (this.xcdr2 && isDelimited) this.counted(write);
    else write();
  }

  parameter({ id, mustUnderstand }, write) {
    this.integer(0, 0, 4);
    const inner = new Stream(this.types, false, this.little);
    write(inner);
    const { length } = inner.out;
    const flag = mustUnderstand ? 0x4000 : 0;
    const header =
      id <= 0x3f00 && length <= 0xffff
        ? [
            [id | flag, 2],
            [length, 2],
          ]
        : [
            [0x3f01 | flag, 2],
            [8, 2],
            [id, 4],
            [length, 4],
          ];
    for (const [value, size] of header) this.integer(value, size);
    this.out = this.out.concat(inner.out);
  }

  member(member, value, code = this.lengthCode(this.declared(member.type))) {
    if (!this.xcdr2) return this.parameter(member, (inner) => inner.value(member.type, value));
    this.integer(member.id + code * 2 ** 28 + (member.mustUnderstand ? 2 ** 31 : 0), 4);
    this.delimited(code === 4, () => this.value(member.type, value));
  }

  declared(reference) {
    const type = resolve(reference, this.types);
    return type.kind === "named" ? this.types[type.name] : type;
  }

  scalarSize(type) {
    return primitiveSize(type.kind) ?? holderSize(type.bitBound ?? type.bits);
  }

  hasDelimiter(type) {
    const parts = type.kind === "map" ? [type.key, type.value] : [type.element];
    const inner = parts.map((part) => this.declared(part));
    if (type.kind === "array" && inner[0].kind === "array") return this.hasDelimiter(inner[0]);
    return inner.some(({ kind }) => primitiveSize(kind) === undefined);
  }

  lengthCode(type) {
    if (this.scalarSize(type)) return Math.log2(this.scalarSize(type));
    if (type.kind.endsWith("string")) return 5;
    if (!["sequence", "array", "map"].includes(type.kind)) return 4;
    if (this.hasDelimiter(type)) return 5;
    return (
      (type.kind === "sequence" && { 1: 5, 4: 6, 8: 7 }[this.scalarSize(this.declared(type.element))]) || 4
    );
  }

  value(reference, value) {
    const type = this.declared(reference);
    if (this.scalarSize(type)) return this.integer(bitsOf(type, value), this.scalarSize(type));
    if (type.members)
      return this.delimited(type.extensibility !== "final", () => this.aggregate(type, value));
    if (type.kind === "string")
      return this.counted(() => Buffer.from(`${value}\0`).forEach((byte) => this.out.push(byte)));
    if (type.kind === "wstring")
      return this.counted(() => value.split("").forEach((unit) => this.integer(unit.charCodeAt(0), 2)));
    if (type.kind === "fixed") {
      const digits = value
        .replace(/\D/g, "")
        .padStart(40, "0")
        .slice(-(type.digits | 1));
      return this.out.push(...Buffer.from(digits + (value.startsWith("-") ? "d" : "c"), "hex"));
    }
    this.delimited(this.hasDelimiter(type), () => {
      if (type.kind === "array") return this.elements(type, value, 1);
      this.integer(value.size ?? value.length, 4);
      for (const item of value) {
        if (type.kind === "map")
          [type.key, type.value].forEach((part, index) => this.value(part, item[index]));
        else this.value(type.element, item);
      }
    });
  }

  elements(type, items, depth) {
    const element = this.declared(type.element);
    for (const item of items) {
      if (depth < type.dimensions.length) this.elements(type, item, depth + 1);
      else if (element.kind === "array") this.elements(element, item, 1);
      else this.value(element, item);
    }
  }

  aggregate(type, value) {
    const isUnion = type.kind === "union";
    const parts = isUnion
      ? [
          [{ ...type.discriminator, mustUnderstand: this.xcdr2 }, value.discriminator],
          ...type.members.filter(({ name }) => name === value.case).map((member) => [member, value.value]),
        ]
      : membersOf(type, this.types)
          .filter(({ nonSerialized }) => !nonSerialized)
          .map((member) => [member, value[member.name]]);
    for (const [member, item] of parts) {
      const write = (stream) => item !== undefined && stream.value(member.type, item);
      if (type.extensibility === "mutable") {
        if (item !== undefined) this.member(member, item, isUnion ? 4 : undefined);
      } else if (member.optional && !this.xcdr2) this.parameter(member, write);
      else {
        if (member.optional) this.integer(item !== undefined, 1);
        write(this);
      }
    }
    if (type.extensibility === "mutable" && !this.xcdr2) this.integer(this.little ? 0x3f02 : 0x3f020000, 4);
  }
}

export function referenceEncode(descriptor, value, { encoding, endianness = "little" }) {
  const stream = new Stream(descriptor.types, encoding === "xcdr2", endianness === "little");
  stream.value(descriptor, value);
  const id = (
    stream.xcdr2 ? { final: 6, appendable: 8, mutable: 10 } : { final: 0, appendable: 0, mutable: 2 }
  )[descriptor.extensibility];
  const padding = -stream.out.length & 3;
  return Uint8Array.from(
    [0, id + Number(stream.little), 0, padding].concat(stream.out, Array(padding).fill(0)),
  );
}
