import {
  ID_MASK,
  LENGTH_FOLLOWS,
  PID_EXTENDED,
  PID_LARGEST_MEMBER,
  PID_LIST_END,
  PID_MUST_UNDERSTAND,
} from "./member-header.js";
import { closeDelimited } from "./delimiters.js";
import type { Writer } from "./writer.js";

// In all of these, `id` has its top bit set for a must-understand member.

/** Leaves room for the header of a mutable type's member, and returns where the value starts. */
export function openMember(writer: Writer, at: number, id: number, lengthCode: number): number {
  if (writer.xcdr2) return (at + (lengthCode === LENGTH_FOLLOWS ? 11 : 7)) & -4;
  return openParameter(writer, at, id);
}

/** Fills in the header, and returns the position after the member. `origin` is the one before `openMember`. */
export function closeMember(
  writer: Writer,
  start: number,
  end: number,
  id: number,
  lengthCode: number,
  origin: number,
): number {
  if (!writer.xcdr2) return closeParameter(writer, start, end, id, origin);
  const view = writer.reserve(end, 0);
  if (lengthCode === LENGTH_FOLLOWS) view.setInt32(start - 4, end - start, writer.little);
  view.setInt32(start - (lengthCode === LENGTH_FOLLOWS ? 8 : 4), id | (lengthCode << 28), writer.little);
  return end;
}

/** Ends a mutable type that began with `openDelimited`. */
export function closeMemberList(writer: Writer, start: number, end: number): number {
  closeDelimited(writer, start, end);
  if (writer.xcdr2) return end;
  const at = (end + 3) & -4;
  writer.reserve(end, 7).setUint16(at, PID_LIST_END, writer.little);
  return at + 4;
}

/** Starts an optional member of a final or appendable struct, and returns where its value goes. */
export function openOptional(writer: Writer, at: number, id: number, present: boolean): number {
  if (!writer.xcdr2) return openParameter(writer, at, id);
  writer.reserve(at, 1).setUint8(at, present ? 1 : 0);
  return at + 1;
}

export function closeOptional(
  writer: Writer,
  start: number,
  end: number,
  id: number,
  origin: number,
): number {
  return writer.xcdr2 ? end : closeParameter(writer, start, end, id, origin);
}

/** In XCDR1, alignment starts afresh after a member's header. */
function openParameter(writer: Writer, at: number, id: number): number {
  return (writer.origin = (at + ((id & ID_MASK) > PID_LARGEST_MEMBER ? 15 : 7)) & -4);
}

function closeParameter(writer: Writer, start: number, end: number, id: number, origin: number): number {
  const { little } = writer;
  const view = writer.reserve(end, 8);
  const length = end - start;
  const flag = id < 0 ? PID_MUST_UNDERSTAND : 0;
  const hasShortHeader = (id & ID_MASK) <= PID_LARGEST_MEMBER;
  if (hasShortHeader && length <= 0xffff) {
    view.setUint16(start - 4, (id & ID_MASK) | flag, little);
    view.setUint16(start - 2, length, little);
  } else {
    if (hasShortHeader) {
      // Moving by 8 keeps every alignment.
      writer.bytes.copyWithin(start + 8, start, end);
      start += 8;
    }
    view.setUint16(start - 12, PID_EXTENDED | flag, little);
    view.setUint16(start - 10, 8, little);
    view.setInt32(start - 8, id & ID_MASK, little);
    view.setInt32(start - 4, length, little);
  }
  // Fast-CDR goes on aligning from the last header, however deep in the member that was.
  if (writer.dialect !== "fastcdr") writer.origin = origin;
  return start + length;
}
