import { CdrError, overBound } from "./error.js";
import type { Reader } from "./reader.js";

/** Up to here `String.fromCharCode` beats the fixed cost of calling `TextDecoder`. */
const LONGEST_BUILT = 24;

const decoder = /* @__PURE__ */ new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** Reads a length, UTF-8 and a NUL. `bound` counts bytes without the NUL, and is 0 if there is none. */
export function readString(reader: Reader, bound: number): string {
  const length = reader.uint32();
  const start = reader.at;
  if (length > reader.end - start) throw reader.tooLong(length);
  // Some writers give an empty string no terminator.
  if (length === 0) return "";
  const size = (length - 1) | 0;
  const { bytes } = reader;
  if (bytes[start + size] !== 0) throw new CdrError("the string has no terminating NUL");
  if (bound !== 0 && size > bound) reader.refuse(overBound(size, bound, "bytes"));
  reader.at = start + size + 1;
  if (size <= LONGEST_BUILT) {
    let seen = 0;
    for (let at = start; at < start + size; at++) seen |= bytes[at] as number;
    if (seen < 0x80)
      return size <= 12
        ? ascii(bytes, start, size)
        : ascii(bytes, start, 12) + ascii(bytes, start + 12, size - 12);
  }
  return decodeUtf8(reader, start, size);
}

function decodeUtf8(reader: Reader, start: number, size: number): string {
  const bytes = new Uint8Array(reader.buffer, reader.byteOffset + start, size);
  try {
    // Browsers refuse to decode shared memory.
    return decoder.decode(reader.buffer instanceof ArrayBuffer ? bytes : bytes.slice());
  } catch {
    throw new CdrError("the string is not valid UTF-8");
  }
}

/** Cuts a string to `bound` bytes of UTF-8, between characters. */
export function trimString(text: string, bound: number): string {
  if (text.length * 3 <= bound) return text;
  return text.slice(0, new TextEncoder().encodeInto(text, new Uint8Array(bound)).read);
}

const char = String.fromCharCode as (...codes: (number | undefined)[]) => string;

// prettier-ignore
function ascii(b: Uint8Array, i: number, size: number): string {
  switch (size) {
    case 0: return "";
    case 1: return char(b[i]);
    case 2: return char(b[i], b[i+1]);
    case 3: return char(b[i], b[i+1], b[i+2]);
    case 4: return char(b[i], b[i+1], b[i+2], b[i+3]);
    case 5: return char(b[i], b[i+1], b[i+2], b[i+3], b[i+4]);
    case 6: return char(b[i], b[i+1], b[i+2], b[i+3], b[i+4], b[i+5]);
    case 7: return char(b[i], b[i+1], b[i+2], b[i+3], b[i+4], b[i+5], b[i+6]);
    case 8: return char(b[i], b[i+1], b[i+2], b[i+3], b[i+4], b[i+5], b[i+6], b[i+7]);
    case 9: return char(b[i], b[i+1], b[i+2], b[i+3], b[i+4], b[i+5], b[i+6], b[i+7], b[i+8]);
    case 10: return char(b[i], b[i+1], b[i+2], b[i+3], b[i+4], b[i+5], b[i+6], b[i+7], b[i+8], b[i+9]);
    case 11: return char(b[i], b[i+1], b[i+2], b[i+3], b[i+4], b[i+5], b[i+6], b[i+7], b[i+8], b[i+9], b[i+10]);
    default: return char(b[i], b[i+1], b[i+2], b[i+3], b[i+4], b[i+5], b[i+6], b[i+7], b[i+8], b[i+9], b[i+10], b[i+11]);
  }
}
