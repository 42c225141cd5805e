import { within } from "./error.js";
import type { Reader } from "./reader.js";
import type { Writer } from "./writer.js";

// XCDR2 puts a length, the DHEADER, before appendable and mutable types and before most collections.
// XCDR1 has none, so there these functions leave the position alone.

/** Leaves room for a DHEADER, and returns where the content starts. */
export function openDelimited(writer: Writer, at: number): number {
  return writer.xcdr2 ? (at + 7) & -4 : at;
}

/** Fills in the DHEADER of the content from `start` to `end`. */
export function closeDelimited(writer: Writer, start: number, end: number): void {
  if (writer.xcdr2) writer.reserve(end, 0).setInt32(start - 4, end - start, writer.little);
}

/** Reads a DHEADER and confines the reader to the content. Returns the outer end, for `leaveDelimited`. */
export function enterDelimited(reader: Reader): number {
  const outerEnd = reader.end;
  if (reader.xcdr2) {
    const length = reader.uint32();
    if (length > outerEnd - reader.at) throw reader.tooLong(length);
    reader.end = (reader.at + length) | 0;
  }
  return outerEnd;
}

/** Skips what a newer version of the type has appended. */
export function leaveDelimited(reader: Reader, outerEnd: number): void {
  if (reader.xcdr2) {
    reader.at = reader.end;
    reader.end = outerEnd;
  }
}

/** A position that the data never reaches. */
const NEVER = 0x7fffffff;

/**
 * Where an appendable struct stops, so that members from there on take their defaults.
 * In XCDR1 that is known only if the struct is a whole sample or a whole member.
 */
export function stopOf(reader: Reader, framed: boolean): number {
  return framed || reader.xcdr2 ? reader.end : NEVER;
}

/** Tells whether another member follows. An XCDR1 length may include up to three bytes of padding. */
export function hasMember(reader: Reader, stop: number, alignment: number): boolean {
  if ((reader.xcdr2 ? reader.at : (reader.at + alignment - 1) & -alignment) < stop) return true;
  reader.at = stop;
  return false;
}

/** A position, and the start and end of each fixed-size member counted from it. */
export type RunSegment = readonly [number, Readonly<Record<string, readonly number[]>>];

/**
 * Explains a run of fixed-size members that failed its one bounds check. Returns if the data is an
 * older version of the type that stops between two members; else throws, naming the member that is cut.
 */
export function endRunEarly(reader: Reader, stop: number | undefined, ...segments: RunSegment[]): void {
  let previousMember: string | undefined;
  for (const [base, places] of segments) {
    for (const [path, [start = 0, end = 0]] of Object.entries(places)) {
      const [member] = path.split(".");
      if (base + end > reader.end) {
        if (base + start < (stop ?? NEVER) || member === previousMember) {
          throw within(reader.cutShort(), path);
        }
        reader.at = reader.end;
        return;
      }
      previousMember = member;
    }
  }
}
