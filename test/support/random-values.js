import fc from "fast-check";
import { membersOf, resolve } from "./descriptors.js";

const TYPED = {
  octet: Uint8Array,
  float: Float32Array,
  double: Float64Array,
  int64: BigInt64Array,
  uint64: BigUint64Array,
};
const typedArrayOf = (kind) =>
  TYPED[kind] ??
  (/^u?int/.test(kind) ? globalThis[`${kind[0].toUpperCase()}${kind.slice(1)}Array`] : undefined);

function integer(bits, signed) {
  const limit = 1n << BigInt(signed ? bits - 1 : bits);
  return fc
    .bigInt({ min: signed ? -limit : 0n, max: limit - 1n })
    .map((value) => (bits > 32 ? value : Number(value)));
}

const unit = (max) => fc.integer({ min: 1, max }).map((code) => String.fromCharCode(code));

function text(bound, measure, ascii) {
  const any = fc.string({ unit: "binary", maxLength: 12 }).map((value) => value.replaceAll("\0", ""));
  return fc
    .oneof(fc.string({ maxLength: 70, size: "max" }), fc.string(), ascii ? fc.string() : any)
    .map((value) => {
      const characters = [...value];
      while (measure(characters.join("")) > bound) characters.pop();
      return characters.join("");
    });
}

function fixed({ digits, scale }) {
  return fc.bigInt({ min: 1n - 10n ** BigInt(digits), max: 10n ** BigInt(digits) - 1n }).map((units) => {
    const all = String(units)
      .replace("-", "")
      .padStart(scale + 1, "0");
    return `${units < 0n ? "-" : ""}${all.slice(0, all.length - scale)}${scale > 0 ? `.${all.slice(-scale)}` : ""}`;
  });
}

/** The values of a type, from its descriptor. With `ascii`, strings hold nothing else. */
export function valuesOf(descriptor, { ascii = false } = {}) {
  const { types } = descriptor;
  // NaN has many bit patterns, and only the usual one survives every peer.
  const float = (values) => values.map((value) => (Number.isNaN(value) ? NaN : value));
  const record = (entries, optional = []) => {
    const requiredKeys = entries.map(([name]) => name).filter((name) => !optional.includes(name));
    return fc.record(Object.fromEntries(entries), { requiredKeys, noNullPrototype: true });
  };

  function list(element, lengths, depth) {
    const typed = typedArrayOf(resolve(element, types).kind);
    if (lengths.maxLength === 0) return fc.constant(0).map(() => (typed ? new typed(0) : []));
    return fc.array(of(element, depth + 1), lengths).map((items) => (typed ? typed.from(items) : items));
  }

  function union(type, depth) {
    const label = (value) =>
      /int64/.test(resolve(type.discriminator.type, types).kind) ? BigInt(value) : value;
    const labels = type.members.flatMap((member) => member.labels.map(label));
    return fc
      .oneof(of(type.discriminator.type, depth), ...labels.map((value) => fc.constant(value)))
      .chain((discriminator) => {
        const member =
          type.members.find((one) => one.labels.map(label).includes(discriminator)) ??
          type.members.find((one) => one.isDefault);
        return (member ? of(member.type, depth + 1) : fc.constant(undefined)).map((value) => ({
          case: member?.name,
          discriminator,
          value,
        }));
      });
  }

  function of(reference, depth) {
    const resolved = resolve(reference, types);
    const type = resolved.kind === "named" ? types[resolved.name] : resolved;
    // Collections shrink with depth, which also ends recursive types.
    const maxLength = Math.min(type.bound ?? Infinity, Math.max(0, 4 - depth));
    switch (type.kind) {
      case "boolean":
        return fc.boolean();
      case "char":
        return unit(0xff);
      case "wchar":
        return unit(0xd7ff);
      case "float":
        return float(fc.float());
      case "double":
      case "long double":
        return float(fc.double());
      case "string":
        return text(type.bound ?? Infinity, Buffer.byteLength, ascii);
      case "wstring":
        return text(type.bound ?? Infinity, (value) => value.length, ascii);
      case "fixed":
        return fixed(type);
      case "enum":
        return fc.constantFrom(...type.enumerators.map(({ value }) => value));
      case "bitmask":
        return fc
          .subarray(type.flags)
          .map((flags) => flags.reduce((sum, { position }) => sum + (1n << BigInt(position)), 0n))
          .map(type.bitBound > 32 ? BigInt : Number);
      case "bitset":
        return record(
          type.fields.map(({ name, width, holder }) => [
            name,
            holder === "boolean" ? fc.boolean() : integer(width, holder.startsWith("int")),
          ]),
        );
      case "sequence": {
        const isBulk = typedArrayOf(resolve(type.element, types).kind) !== undefined;
        return list(
          type.element,
          { maxLength: isBulk ? Math.min(type.bound ?? 40, 40) : maxLength, size: "max" },
          depth,
        );
      }
      case "array": {
        const [length, ...dimensions] = type.dimensions;
        return list(
          dimensions.length > 0 ? { ...type, dimensions } : type.element,
          { minLength: length, maxLength: length },
          depth,
        );
      }
      case "map":
        if (maxLength === 0) return fc.constant(0).map(() => new Map());
        return fc
          .array(fc.tuple(of(type.key, depth + 1), of(type.value, depth + 1)), { maxLength })
          .map((pairs) => new Map(pairs));
      case "union":
        return union(type, depth);
      case "struct": {
        const members = membersOf(type, types).filter(({ optional }) => !optional || depth < 4);
        return record(
          members.map(({ name, type: inner }) => [name, of(inner, depth + 1)]),
          members.filter(({ optional }) => optional).map(({ name }) => name),
        );
      }
      default:
        return integer(Number(type.kind.replace(/\D+/, "")) || 8, type.kind.startsWith("int"));
    }
  }

  return of(descriptor, 0);
}
