import type { Extensibility } from "./descriptor.js";
import { checkedDialect, HEADER_SIZE, representationId } from "./encapsulation.js";
import { CdrError, misfit, rooted } from "./error.js";
import type { Bytes, Dialect, EncodeOptions, Encoding } from "./type-support.js";
import { Writer } from "./writer.js";

/** Writes a value at a position and returns the position after it. */
export type Write<T> = (writer: Writer, at: number, value: T) => number;

/** What encoding and decoding need to know of the outermost type. */
export interface Format {
  readonly typeName: string;
  readonly extensibility: Extensibility;
  readonly encoding: Encoding;
  readonly dialect: Dialect;
}

const POOL_SIZE = 256 * 1024;
const SCRATCH_SIZE = 4096;
const LARGEST_KEPT_SCRATCH = 16 * 1024 * 1024;
/** Room for the header, and for the few bytes that generated code reserves beyond what it writes. */
const MARGIN = 128;

let encoderCount = 0;
let pool: Writer | undefined;
let privatePool: Writer | undefined;
let scratch: Writer | undefined;

/** A getter on a value may itself encode, and then must not share the writer. */
function idle(writer: Writer | undefined): Writer {
  return writer === undefined || writer.busy ? new Writer() : writer;
}

/** Encodes the samples of one type. */
export class Encoder<T> {
  private readonly format: Format;
  private readonly write: Write<T>;
  private readonly xcdr2: boolean;
  private readonly xcdr1Id: number;
  private readonly xcdr2Id: number;
  /** Spreads the types over the table of remembered strings. */
  private readonly firstString = (encoderCount = (encoderCount + 1265) & 0xffff);
  private lastSize = 0;

  constructor(format: Format, write: Write<T>) {
    this.format = format;
    this.write = write;
    this.xcdr2 = format.encoding === "xcdr2";
    this.xcdr1Id = representationId(format.extensibility, false);
    this.xcdr2Id = representationId(format.extensibility, true);
  }

  /** Cuts the result from a shared pool, because a buffer of its own costs more than encoding does. */
  encode(value: T, options: EncodeOptions | undefined): Bytes {
    if (options?.buffer !== undefined) return this.encodeIn(options.buffer, value, options);
    const isPrivate = options?.isPrivate === true;
    const writer = isPrivate ? (privatePool = idle(privatePool)) : (pool = idle(pool));
    const { lastSize } = this;
    // `bytes.length` drops to 0 if a user transfers a result's buffer away.
    if (writer.start + MARGIN + (lastSize < POOL_SIZE / 2 ? lastSize : 0) > writer.bytes.length) {
      // A large sample gets a buffer of its own as soon as its size shows, so a pool would be wasted.
      writer.renew(lastSize < POOL_SIZE / 2 ? POOL_SIZE : 4 * MARGIN);
    }
    // The body starts on 8 bytes, so that arrays are copied in whole and decoded as views.
    const start = (writer.start |= 4);
    const size = (this.lastSize = this.run(writer, value, options));
    const result = new Uint8Array(writer.buffer, start, size);
    writer.start = start + size;
    if (writer.capacity <= 2 * POOL_SIZE) return result;
    if (isPrivate) privatePool = undefined;
    else pool = undefined;
    return result;
  }

  /** Encodes into reused memory, copies the sample to `target` if there is one, and returns its size. */
  encodeAside(value: T, target: Uint8Array | undefined, options: EncodeOptions | undefined): number {
    const writer = (scratch = idle(scratch));
    if (writer.capacity === 0) writer.renew(SCRATCH_SIZE);
    writer.start = 4;
    const size = this.run(writer, value, options);
    const fits = target === undefined || size <= target.length;
    if (fits) target?.set(new Uint8Array(writer.buffer, 4, size));
    if (writer.capacity > LARGEST_KEPT_SCRATCH) writer.renew(0);
    else writer.bytes.fill(0, 4, 4 + size);
    if (fits) return size;
    const reason = `the sample needs ${size} bytes, but the target has ${target.length}`;
    throw rooted(new CdrError(reason), this.format.typeName);
  }

  private encodeIn(buffer: ArrayBuffer, value: T, options: EncodeOptions): Bytes {
    const writer = new Writer();
    writer.attach(buffer);
    writer.start = 4;
    const size = this.run(writer, value, options);
    return new Uint8Array(writer.buffer, 4, size);
  }

  private run(writer: Writer, value: T, options: EncodeOptions | undefined): number {
    const { start } = writer;
    writer.busy = true;
    writer.little = true;
    writer.xcdr2 = this.xcdr2;
    writer.dialect = this.format.dialect;
    writer.origin = start + HEADER_SIZE;
    writer.expectedSize = this.lastSize;
    writer.stringCount = this.firstString;
    try {
      if (options !== undefined) configure(writer, options);
      const end = this.write(writer, start + HEADER_SIZE, value);
      const padding = -end & 3;
      const id = (writer.xcdr2 ? this.xcdr2Id : this.xcdr1Id) | (writer.little ? 1 : 0);
      writer.reserve(end, padding).setInt32(start, (id << 16) | padding);
      writer.busy = false;
      return end + padding - start;
    } catch (error) {
      // The writer stays busy, and so is replaced: what it wrote would show up in later padding.
      throw rooted(error, this.format.typeName);
    }
  }
}

function configure(writer: Writer, { encoding, endianness, dialect }: EncodeOptions): void {
  if (encoding !== undefined) {
    writer.xcdr2 = encoding === "xcdr2";
    if (!writer.xcdr2 && encoding !== "xcdr1") throw misfit(encoding, 'the encoding "xcdr1" or "xcdr2"');
  }
  if (endianness !== undefined) {
    writer.little = endianness === "little";
    if (!writer.little && endianness !== "big") throw misfit(endianness, 'the endianness "little" or "big"');
  }
  if (dialect !== undefined) writer.dialect = checkedDialect(dialect);
}
