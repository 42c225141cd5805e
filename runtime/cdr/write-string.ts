import { CdrError, misfit, overBound } from "./error.js";
import type { Writer } from "./writer.js";

/** Up to here a loop beats the fixed cost of calling `TextEncoder`. */
const LONGEST_LOOPED = 20;

// A topic's strings mostly repeat, in the same order, from one sample to the next, and copying a string's
// bytes by the word is several times faster than reading its characters. So the nth string of a type's
// sample is remembered with its bytes.
const SLOTS = 2048;
const WORDS_PER_SLOT = 16;
const LONGEST_REMEMBERED = 4 * WORDS_PER_SLOT - 1;
const texts = /* @__PURE__ */ new Array<string>(SLOTS).fill("");
const sizes = /* @__PURE__ */ new Uint8Array(SLOTS);
const words = /* @__PURE__ */ new Int32Array(SLOTS * WORDS_PER_SLOT);

const encoder = /* @__PURE__ */ new TextEncoder();

/** Writes a length, UTF-8 and a NUL. `bound` counts bytes without the NUL, and is 0 if there is none. */
export function writeString(writer: Writer, at: number, text: string, bound: number): number {
  if (typeof text !== "string") throw misfit(text, "a string");
  const start = (at + 7) & -4;
  const slot = writer.stringCount++ & (SLOTS - 1);
  let size: number;
  if (texts[slot] === text) {
    size = sizes[slot] as number;
    const view = writer.reserve(at, size + 11);
    for (let done = 0, word = slot * WORDS_PER_SLOT; done < size; done += 4) {
      view.setInt32(start + done, words[word++] as number, true);
    }
  } else {
    size = writeAfresh(writer, at, text, slot);
  }
  if (bound !== 0 && size > bound) throw overBound(size, bound, "bytes");
  writer.view.setInt32(start - 4, size + 1, writer.little);
  return start + size + 1;
}

/** Writes the bytes of a string, remembers them, and returns how many there are. */
function writeAfresh(writer: Writer, at: number, text: string, slot: number): number {
  const { length } = text;
  const start = (at + 7) & -4;
  writer.reserve(at, length + 11);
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
  if (size <= LONGEST_REMEMBERED) {
    const { view } = writer;
    texts[slot] = text;
    sizes[slot] = size;
    for (let done = 0, word = slot * WORDS_PER_SLOT; done < size; done += 4) {
      words[word++] = view.getInt32(start + done, true);
    }
  }
  return size;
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
  writer.reserve(start + written, room + 4);
  const rest = new Uint8Array(writer.buffer, start + written, room);
  return written + encoder.encodeInto(text.slice(read), rest).written;
}
