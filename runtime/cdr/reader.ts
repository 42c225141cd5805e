import { CdrError, MAX_DEPTH, overBound, tooDeep } from "./error.js";
import type { Dialect } from "./type-support.js";

/** Elements that take no bytes cannot be checked against the bytes left, so a sample may hold only so many. */
const MAX_EMPTY_ELEMENTS = 1 << 20;
/** Nor can the defaults of members that the sample lacks. */
const MAX_DEFAULT_MEBIBYTES = 256;

/** The bytes, the position and the settings of one decode call. */
export class Reader {
  readonly bytes: Uint8Array;
  readonly buffer: ArrayBufferLike;
  readonly view: DataView;
  /** Where position 0 is in `buffer`. */
  readonly byteOffset: number;
  at = 0;
  /** The end of the innermost value whose length is known. */
  end = 0;
  /** The position that alignment is counted from; always a multiple of 4. */
  origin = 0;
  little = true;
  xcdr2 = false;
  dialect: Dialect = "xtypes";
  copy = false;
  /** @internal */
  ownsInput = false;
  /** The result holds a view on `buffer`. */
  lent = false;
  depth = 0;
  emptyElements = 0;
  defaultBytes = 0;
  /** How many enclosing values are marked `@try_construct(USE_DEFAULT)`. */
  fallbacks = 0;
  /** Something in the innermost of those did not fit. */
  spoiled = false;

  constructor(bytes: Uint8Array) {
    if (bytes.length > 2 ** 31 - 16) throw new CdrError("the sample is larger than 2 GiB");
    this.bytes = bytes;
    this.buffer = bytes.buffer;
    this.byteOffset = bytes.byteOffset;
    this.view = new DataView(this.buffer, this.byteOffset, bytes.length);
  }

  /** Aligns for an 8-byte value, which XCDR2 puts on 4 bytes. */
  align8(at: number): number {
    return at + ((this.origin - at) & (this.xcdr2 ? 3 : 7));
  }

  /** Counts a level of a recursive type. */
  descend(): void {
    if (++this.depth > MAX_DEPTH) throw tooDeep();
  }

  uint32(): number {
    const at = (this.at + 3) & -4;
    if ((this.at = at + 4) > this.end) throw this.cutShort();
    return this.view.getUint32(at, this.little);
  }

  /** Reads the length of a collection. `bound` is 0 if it has none. */
  count(leastElementSize: number, bound: number): number {
    const count = this.expect(this.uint32(), leastElementSize);
    if (bound !== 0 && count > bound) this.refuse(overBound(count, bound, "elements"));
    return count | 0;
  }

  /** Passes on a number of elements, if the bytes left could hold so many. */
  expect(count: number, leastElementSize: number): number {
    if (count * leastElementSize > this.end - this.at) throw this.tooLong(count);
    if (leastElementSize === 0 && (this.emptyElements += count) > MAX_EMPTY_ELEMENTS) {
      throw new CdrError(`more than ${MAX_EMPTY_ELEMENTS} empty elements`);
    }
    return count;
  }

  /** Call before making a large default value, with the memory that it takes. */
  countDefault(size: number): void {
    if ((this.defaultBytes += size) > MAX_DEFAULT_MEBIBYTES * 2 ** 20)
      throw new CdrError(
        `the defaults of what the sample lacks would take more than ${MAX_DEFAULT_MEBIBYTES} MiB`,
      );
  }

  /** Reports a value that parses but does not fit. Reading goes on if a default can take its place. */
  refuse(error: CdrError): void {
    if (this.fallbacks === 0) throw error;
    this.spoiled = true;
  }

  /** Starts a value that has a fallback. Pass the result to `endAttempt`. */
  beginAttempt(): boolean {
    const outerSpoiled = this.spoiled;
    this.fallbacks++;
    this.spoiled = false;
    return outerSpoiled;
  }

  /** Tells whether the value read since `beginAttempt` fits. */
  endAttempt(outerSpoiled: boolean): boolean {
    const fits = !this.spoiled;
    this.fallbacks--;
    this.spoiled = outerSpoiled;
    return fits;
  }

  /** The error for a position that has run past the end. */
  cutShort(): CdrError {
    return new CdrError("the data ends too soon");
  }

  /** The error for a length that the data cannot hold. */
  tooLong(length: number): CdrError {
    return new CdrError(`a length of ${length} runs past the ${this.end - this.at} bytes that are left`);
  }
}
