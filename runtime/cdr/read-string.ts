import { CdrError, overBound } from "./error.js";
import type { Reader } from "./reader.js";

/** Up to here `String.fromCharCode` beats the fixed cost of calling `TextDecoder`. */
const LONGEST_BUILT = 36;

// A topic's strings mostly repeat, and comparing bytes by the word is several times faster than making
// a string. So short strings are remembered under a hash of their bytes.
const SLOT_BITS = 11;
const WORDS_PER_SLOT = 16;
const LONGEST_REMEMBERED = 4 * (WORDS_PER_SLOT - 1);
const texts = /* @__PURE__ */ new Array<string>(1 << SLOT_BITS).fill("");
/** For each slot, the length with its NUL, and then the bytes. */
const words = /* @__PURE__ */ new Int32Array(WORDS_PER_SLOT << SLOT_BITS);

const decoder = /* @__PURE__ */ new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
const lenientDecoder = /* @__PURE__ */ new TextDecoder("utf-8", { ignoreBOM: true });
const REPLACEMENT = "\ufffd";

/** Reads a length, UTF-8 and a NUL. `bound` counts bytes without the NUL, and is 0 if there is none. */
export function readString(reader: Reader, bound: number): string {
  const stated = reader.uint32();
  const start = reader.at;
  if (stated > reader.end - start) throw reader.tooLong(stated);
  const length = stated | 0;
  // Some writers give an empty string no terminator.
  if (length === 0) return "";
  if (bound !== 0 && length - 1 > bound) reader.refuse(overBound(length - 1, bound, "bytes"));
  reader.at = start + length;
  if (length > LONGEST_REMEMBERED)
    return decode(reader, start, length - 1) ?? mend(reader, start, length - 1, bound);
  const { view } = reader;
  // The last word ends with the string, so it may overlap the one before it, or the length.
  const last = start + length - 4;
  const lastWord = view.getInt32(last, true);
  let hash = lastWord;
  for (let at = start; at < last; at += 4) hash = Math.imul(hash, 31) ^ view.getInt32(at, true);
  const slot = Math.imul(hash, 0x9e3779b1) >>> (32 - SLOT_BITS);
  let word = slot * WORDS_PER_SLOT;
  let difference = ((words[word++] as number) ^ length) | ((words[word++] as number) ^ lastWord);
  for (let at = start; at < last; at += 4) difference |= (words[word++] as number) ^ view.getInt32(at, true);
  return difference === 0 ? (texts[slot] as string) : decodeAndRemember(reader, start, length, slot, bound);
}

function decodeAndRemember(
  reader: Reader,
  start: number,
  length: number,
  slot: number,
  bound: number,
): string {
  const text = decode(reader, start, length - 1);
  // Not remembered, or the other dialects would take the same bytes.
  if (text === undefined) return mend(reader, start, length - 1, bound);
  texts[slot] = text;
  const { view } = reader;
  const last = start + length - 4;
  let word = slot * WORDS_PER_SLOT;
  words[word++] = length;
  words[word++] = view.getInt32(last, true);
  for (let at = start; at < last; at += 4) words[word++] = view.getInt32(at, true);
  return text;
}

/** Returns undefined for a ROS string that may need mending. */
function decode(reader: Reader, start: number, size: number): string | undefined {
  const { bytes } = reader;
  const end = start + size;
  if (bytes[end] !== 0) throw new CdrError("the string has no terminating NUL");
  let seen = size > LONGEST_BUILT ? 0x80 : 0;
  for (let at = start; at < end && seen < 0x80; at++) seen |= bytes[at] as number;
  if (seen >= 0x80) return decodeUtf8(reader, start, size);
  let text = ascii(bytes, start, size);
  for (let at = start + 12; at < end; at += 12) text += ascii(bytes, at, end - at);
  return text;
}

function decodeUtf8(reader: Reader, start: number, size: number): string | undefined {
  const bytes = decodable(reader, start, size);
  if (reader.dialect === "ros2") {
    // Catching an error for each string would make a long list of bad ones slow to read.
    const text = lenientDecoder.decode(bytes);
    return text.includes(REPLACEMENT) ? undefined : text;
  }
  try {
    return decoder.decode(bytes);
  } catch {
    throw new CdrError("the string is not valid UTF-8");
  }
}

/** A ROS node in C++ sends whatever bytes its string holds, so those that are not UTF-8 are replaced. */
function mend(reader: Reader, start: number, size: number, bound: number): string {
  const text = lenientDecoder.decode(decodable(reader, start, size));
  // U+FFFD takes three bytes, and a string that outgrew its bound could not be sent on.
  return bound === 0 || trimString(text, bound) === text ? text : text.replaceAll(REPLACEMENT, "?");
}

function decodable(reader: Reader, start: number, size: number): Uint8Array {
  const bytes = new Uint8Array(reader.buffer, reader.byteOffset + start, size);
  // Browsers refuse to decode shared memory.
  return reader.buffer instanceof ArrayBuffer ? bytes : bytes.slice();
}

/** Cuts a string to `bound` bytes of UTF-8, between characters. */
export function trimString(text: string, bound: number): string {
  if (text.length * 3 <= bound) return text;
  return text.slice(0, new TextEncoder().encodeInto(text, new Uint8Array(bound)).read);
}

const char = String.fromCharCode as (...codes: (number | undefined)[]) => string;

/** The first `size` characters, and at most 12. */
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
