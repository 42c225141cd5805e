import { fromHex } from "../guid.js";
import type { Locator } from "../network.js";
import { FieldReader } from "./field-reader.js";
import { FRACTIONS_PER_MILLISECOND, Malformed } from "./layout.js";

const SENTINEL = 0x0001;
const MUST_UNDERSTAND = 0x4000;
const VENDOR_SPECIFIC = 0x8000;
const PL_CDR_BIG = 0x0002;
const PL_CDR_LITTLE = 0x0003;

/** For each parameter id, what its value adds to the result. */
export type ParameterReaders<Result> = Readonly<
  Record<number, (value: FieldReader, into: Result) => unknown>
>;

/** Reads up to and including the sentinel. Returns false if the list must be ignored, having a parameter that matters and that we do not know. */
export function readParameters<Result>(
  fields: FieldReader,
  readers: ParameterReaders<Result>,
  into: Result,
): boolean {
  const { end } = fields;
  let isUnderstood = true;
  for (;;) {
    const [id, length] = [fields.uint16(), fields.uint16()];
    if (id === SENTINEL) return isUnderstood;
    fields.at = fields.skip(length);
    fields.end = fields.at + length;
    const read = readers[id];
    if (read !== undefined) read(fields, into);
    else if ((id & (MUST_UNDERSTAND | VENDOR_SPECIFIC)) === MUST_UNDERSTAND) isUnderstood = false;
    fields.at = fields.end;
    fields.end = end;
  }
}

/** The same, for a list that is a whole payload. */
export function readParameterPayload<Result>(
  payload: Uint8Array,
  readers: ParameterReaders<Result>,
  into: Result,
): boolean {
  const fields = new FieldReader(payload);
  const encapsulation = fields.bigEndian(4) >>> 16;
  if (encapsulation !== PL_CDR_BIG && encapsulation !== PL_CDR_LITTLE)
    throw new Malformed("discovery data is no parameter list");
  fields.little = encapsulation === PL_CDR_LITTLE;
  return readParameters(fields, readers, into);
}

/** Little-endian fields, each a multiple of four bytes long. */
export const field = {
  int32: (value: number): Uint8Array => Uint8Array.of(value, value >> 8, value >> 16, value >> 24),
  padded: (bytes: ArrayLike<number>): Uint8Array => {
    const result = new Uint8Array((bytes.length + 3) & -4);
    result.set(bytes);
    return result;
  },
  all: (...fields: readonly Uint8Array[]): Uint8Array => Buffer.concat(fields),
  octets: (bytes: Uint8Array): Uint8Array => field.all(field.int32(bytes.length), field.padded(bytes)),
  string: (text: string): Uint8Array => field.octets(Buffer.from(`${text}\0`)),
  list: (items: readonly Uint8Array[]): Uint8Array => Buffer.concat([field.int32(items.length), ...items]),
  duration: (milliseconds: number): Uint8Array => {
    const seconds = Math.min(Math.floor(milliseconds / 1000), 0x7fffffff);
    const fraction = Math.min(
      Math.ceil((milliseconds - seconds * 1000) * FRACTIONS_PER_MILLISECOND),
      0xffffffff,
    );
    return field.all(field.int32(seconds), field.int32(fraction));
  },
  sequenceNumber: (sequence: number): Uint8Array =>
    field.all(field.int32(Math.floor(sequence / 2 ** 32)), field.int32(sequence < 0 ? 0 : sequence)),
  locator: ({ kind, port, address }: Locator): Uint8Array =>
    field.all(field.int32(kind), field.int32(port), fromHex(address)),
};

/** One with no value is left out. */
export type Parameter = readonly [id: number, value: Uint8Array | undefined | false];

export function writeParameters(parameters: readonly Parameter[]): Uint8Array {
  const parts = parameters.flatMap(([id, value]) =>
    value ? [field.int32(id | (value.length << 16)), value] : [],
  );
  return field.all(...parts, field.int32(SENTINEL));
}

export function writeParameterPayload(parameters: readonly Parameter[]): Uint8Array {
  return field.all(Uint8Array.of(0, PL_CDR_LITTLE, 0, 0), writeParameters(parameters));
}
