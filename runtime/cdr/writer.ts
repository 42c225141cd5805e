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

  /** Moves on to a new, zeroed buffer, and leaves the old one to the results that are views on it. */
  renew(capacity: number): void {
    this.buffer = new ArrayBuffer(capacity);
    this.bytes = new Uint8Array(this.buffer);
    this.view = new DataView(this.buffer);
    this.typedViews = [];
    this.capacity = capacity;
    this.start = 0;
  }

  /** Positions are held by the callers up the stack, so the sample keeps its offset in the larger buffer. */
  private grow(at: number, size: number): void {
    const { start, bytes } = this;
    if (at + size + SLACK > MAX_BUFFER_SIZE) throw new CdrError("the sample is larger than 2 GiB");
    const needed = at + size - start;
    const likely = this.expectedSize >= needed && this.expectedSize <= 16 * needed;
    const room = likely ? this.expectedSize : needed + (at - start);
    this.renew(Math.min(start + room + SLACK, MAX_BUFFER_SIZE));
    this.start = start;
    this.bytes.set(bytes.subarray(start, at), start);
  }
}
