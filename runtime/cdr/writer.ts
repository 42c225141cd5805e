import { CdrError, MAX_DEPTH, overBound, tooDeep } from "./error.js";
import type { NumberArray } from "./number-kinds.js";
import type { Bytes, Dialect } from "./type-support.js";

/** Offsets stay small integers, which is what keeps the arithmetic on them fast. */
const MAX_BUFFER_SIZE = 2 ** 31 - 16;
const SLACK = 256;
const NO_BYTES = /* @__PURE__ */ new Uint8Array(0);

/**
 * The buffer and the settings of one encode call. The position is not kept here: generated functions take
 * it as an argument and return the next one.
 *
 * Everything past the position is zero, so padding is written by skipping it.
 */
export class Writer {
  bytes: Bytes = NO_BYTES;
  buffer: ArrayBuffer = NO_BYTES.buffer;
  view: DataView = new DataView(this.buffer);
  /** Typed views on the whole buffer, by `NumberKind.slot`, made when first needed. */
  typedViews: (NumberArray | undefined)[] = [];
  capacity = 0;
  /** Where the sample begins. */
  start = 0;
  /** How long the last sample of this type was: a guide for growing the buffer. */
  expectedSize = 0;
  /** The position that alignment is counted from; always a multiple of 4. */
  origin = 0;
  little = true;
  xcdr2 = false;
  dialect: Dialect = "xtypes";
  depth = 0;
  /** Counts the strings of a sample, from a number that depends on its type. */
  stringCount = 0;
  busy = false;

  /** Makes room for `size` bytes at `at`. Any earlier `view` or `bytes` is stale afterwards. */
  reserve(at: number, size: number): DataView {
    if (at + size > this.capacity) this.grow(at, size);
    return this.view;
  }

  /** Aligns for an 8-byte value, which XCDR2 puts on 4 bytes. */
  align8(at: number): number {
    return at + ((this.origin - at) & (this.xcdr2 ? 3 : 7));
  }

  /** Writes the length of a collection. `bound` is 0 if it has none. */
  count(at: number, count: number, bound: number): number {
    if (bound !== 0 && count > bound) throw overBound(count, bound, "elements");
    const end = (at + 7) & -4;
    this.reserve(at, 7).setInt32(end - 4, count, this.little);
    return end;
  }

  /** Counts a level of a recursive type. */
  descend(): void {
    if (++this.depth > MAX_DEPTH) throw tooDeep();
  }

  /** Like `reserve`, for bytes that the caller will all overwrite. A new buffer need not be zeroed there. */
  reserveToFill(at: number, start: number, end: number): void {
    if (end <= this.capacity) return;
    this.grow(at, end - at, allocateDirty);
    this.bytes.fill(0, 0, this.start).fill(0, at, start).fill(0, end);
  }

  /** Moves on to a new, zeroed buffer, and leaves the old one to the results that are views on it. */
  renew(capacity: number): void {
    this.attach(new ArrayBuffer(capacity));
    this.start = 0;
  }

  /** @internal */
  attach(buffer: ArrayBuffer): void {
    this.buffer = buffer;
    this.bytes = new Uint8Array(buffer);
    this.view = new DataView(buffer);
    this.typedViews = [];
    this.capacity = buffer.byteLength;
  }

  /** Positions are held by the callers up the stack, so the sample keeps its offset in the larger buffer. */
  private grow(at: number, size: number, allocate = allocateZeroed): void {
    const { start, bytes } = this;
    if (at + size + SLACK > MAX_BUFFER_SIZE) throw new CdrError("the sample is larger than 2 GiB");
    const needed = at + size - start;
    const likely = this.expectedSize >= needed && this.expectedSize <= 16 * needed;
    const room = likely ? this.expectedSize : needed + (at - start);
    this.attach(allocate(Math.min(start + room + SLACK, MAX_BUFFER_SIZE)));
    const written = bytes.subarray(start, at);
    this.bytes.set(written, start);
    // Headers that are filled in later may lie past the old buffer's end.
    this.bytes.fill(0, start + written.length, at);
  }
}

function allocateZeroed(size: number): ArrayBuffer {
  return new ArrayBuffer(size);
}

/** Zeroing a megabyte costs half as much as copying it. Only some hosts offer a way to skip that. */
function allocateDirty(size: number): ArrayBuffer {
  const host = globalThis as { Buffer?: { allocUnsafeSlow?: (size: number) => Bytes } };
  const buffer = host.Buffer?.allocUnsafeSlow?.(size).buffer;
  return buffer?.byteLength === size ? buffer : allocateZeroed(size);
}
