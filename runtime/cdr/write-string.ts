import { CdrError, misfit, overBound } from "./error.js";
import type { Writer } from "./writer.js";

/** Up to here a loop beats the fixed cost of calling `TextEncoder`. */
const LONGEST_LOOPED = 40;

const encoder = /* @__PURE__ */ new TextEncoder();

/** Writes a length, UTF-8 and a NUL. `bound` counts bytes without the NUL, and is 0 if there is none. */
export function writeString(writer: Writer, at: number, text: string, bound: number): number {
  if (typeof text !== "string") throw misfit(text, "a string");
  const { length } = text;
  writer.reserve(at, length + 8);
  const start = (at + 7) & -4;
  let size = 0;
  if (length <= LONGEST_LOOPED) {
    const { bytes } = writer;
    for (; size < length; size++) {
      const code = text.charCodeAt(size);
      // One comparison for both NUL and anything past ASCII.
      if ((code - 1) >>> 0 > 126) break;
      bytes[start + size] = code;
    }
  }
  if (size < length) size = writeUtf8(writer, start, text);
  if (bound !== 0 && size > bound) throw overBound(size, bound, "bytes");
  writer.view.setInt32(start - 4, size + 1, writer.little);
  return start + size + 1;
}

function writeUtf8(writer: Writer, start: number, text: string): number {
  // A reader in C would take the NUL for the end.
  if (text.includes("\0")) throw new CdrError("a string cannot hold a NUL character");
  const { length } = text;
  const { read, written } = encoder.encodeInto(text, new Uint8Array(writer.buffer, start, length));
  if (read === length) return written;
  // TextEncoder would put U+FFFD in its place without a word.
  if (/\p{Surrogate}/u.test(text)) throw new CdrError("half of a surrogate pair has no UTF-8 form");
  const room = 3 * (length - read);
  writer.reserve(start + written, room + 1);
  const rest = new Uint8Array(writer.buffer, start + written, room);
  return written + encoder.encodeInto(text.slice(read), rest).written;
}
