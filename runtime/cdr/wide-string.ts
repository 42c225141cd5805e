import { CdrError, misfit, overBound } from "./error.js";
import type { Reader } from "./reader.js";
import type { Writer } from "./writer.js";

// A wstring is a length and UTF-16 units, with no terminator. The dialects differ:
//   xtypes   the length counts bytes
//   fastcdr  the length counts units
//   ros2     the length counts units, and each takes four bytes

/** `bound` counts UTF-16 units, and is 0 if there is none. */
export function writeWideString(writer: Writer, at: number, text: string, bound: number): number {
  if (typeof text !== "string") throw misfit(text, "a string");
  const { length } = text;
  if (bound !== 0 && length > bound) throw overBound(length, bound, "UTF-16 units");
  if (text.includes("\0")) throw new CdrError("a string cannot hold a NUL character");
  const { dialect, little } = writer;
  const width = dialect === "ros2" ? 4 : 2;
  const view = writer.reserve(at, 7 + length * width);
  const start = (at + 7) & -4;
  view.setUint32(start - 4, dialect === "xtypes" ? length * 2 : length, little);
  // The rest of a four-byte unit is zero already.
  const low = start + (little ? 0 : width - 2);
  for (let index = 0; index < length; index++)
    view.setUint16(low + index * width, text.charCodeAt(index), little);
  return start + length * width;
}

export function readWideString(reader: Reader, bound: number): string {
  const { dialect, little, view } = reader;
  const width = dialect === "ros2" ? 4 : 2;
  const stated = reader.uint32();
  const length = dialect === "xtypes" ? stated / 2 : stated;
  if (length * width > reader.end - reader.at) throw reader.tooLong(stated);
  if (!Number.isInteger(length)) throw new CdrError(`a wstring of ${stated} bytes; is the dialect right?`);
  if (bound !== 0 && length > bound) reader.refuse(overBound(length, bound, "UTF-16 units"));
  const end = reader.at + length * width;
  let text = "";
  for (let at = reader.at; at < end;) {
    const units: number[] = [];
    for (; at < end && units.length < 4096; at += width) {
      const unit = width === 2 ? view.getUint16(at, little) : view.getUint32(at, little);
      if (unit > 0xffff)
        throw new CdrError(`0x${unit.toString(16)} is no UTF-16 unit; is the dialect right?`);
      units.push(unit);
    }
    text += String.fromCharCode(...units);
  }
  reader.at = end;
  return text;
}

/** Cuts a string to `bound` UTF-16 units, between characters. */
export function trimWideString(text: string, bound: number): string {
  return text.slice(0, (text.codePointAt(bound - 1) ?? 0) > 0xffff ? bound - 1 : bound);
}
