import { enterDelimited } from "./delimiters.js";
import { CdrError, misfit } from "./error.js";
import {
  ID_MASK,
  LENGTH_FOLLOWS,
  PID_EXTENDED,
  PID_IGNORE,
  PID_LIST_END,
  PID_MASK,
  PID_MUST_UNDERSTAND,
  PID_VENDOR_SPECIFIC,
} from "./member-header.js";
import type { Reader } from "./reader.js";

/** The id given to parameters that are no member of any type. */
const NOT_A_MEMBER = -1;

/** Walks over member headers, and confines the reader to each member in turn. */
class MemberCursor {
  /** The id of the member that the reader is at. */
  id = NOT_A_MEMBER;
  private mustUnderstand = false;
  private readonly reader: Reader;
  private readonly outerEnd: number;
  private readonly listEnd: number;
  private readonly outerOrigin: number;
  private memberEnd: number;

  /** `outerEnd` is what `reader.end` was before any DHEADER. */
  constructor(reader: Reader, outerEnd: number) {
    this.reader = reader;
    this.outerEnd = outerEnd;
    this.listEnd = reader.end;
    this.outerOrigin = reader.origin;
    this.memberEnd = reader.at;
  }

  /** Moves to the next member. At the end of the list, moves past it and returns false. */
  next(): boolean {
    const { reader } = this;
    reader.at = this.memberEnd;
    reader.end = this.listEnd;
    if (reader.xcdr2 ? this.readMemberHeader() : this.readParameterHeader()) return true;
    this.memberEnd = reader.xcdr2 ? this.listEnd : reader.at;
    this.leave();
    return false;
  }

  /** Moves to a member that must be there. */
  expectNext(): void {
    if (!this.next()) required(undefined);
  }

  /** Passes over a member that this version of the type does not have. */
  skip(): void {
    if (this.mustUnderstand) throw new CdrError(`member id ${this.id} is unknown but must be understood`);
  }

  /** Puts the reader after the current member. */
  leave(): void {
    const { reader } = this;
    reader.at = this.memberEnd;
    reader.end = this.outerEnd;
    // Fast-CDR goes on aligning from the last header, however deep in a member that was.
    if (reader.dialect !== "fastcdr") reader.origin = this.outerOrigin;
  }

  private readMemberHeader(): boolean {
    const { reader } = this;
    if (((reader.at + 3) & -4) >= this.listEnd) return false;
    const header = reader.uint32() | 0;
    const lengthCode = (header >> 28) & 7;
    let length = 1 << lengthCode;
    if (lengthCode >= LENGTH_FOLLOWS) length = reader.uint32();
    if (lengthCode > LENGTH_FOLLOWS) {
      // That word also begins the value: it counts units of 1, 4 or 8 bytes.
      reader.at -= 4;
      length = 4 + length * (lengthCode === 5 ? 1 : lengthCode === 6 ? 4 : 8);
    }
    this.id = header & ID_MASK;
    this.mustUnderstand = header < 0;
    this.confine(length);
    return true;
  }

  private readParameterHeader(): boolean {
    const { reader } = this;
    const word = reader.uint32();
    const pid = reader.little ? word & 0xffff : word >>> 16;
    let length = reader.little ? word >>> 16 : word & 0xffff;
    let isVendorSpecific = (pid & PID_VENDOR_SPECIFIC) !== 0;
    this.id = pid & PID_MASK;
    this.mustUnderstand = (pid & PID_MUST_UNDERSTAND) !== 0;
    if (this.id === PID_LIST_END) return false;
    if (this.id === PID_EXTENDED) {
      if (length !== 8) throw new CdrError(`an extended member header has 8 more bytes, not ${length}`);
      // Cyclone DDS flags every extended header, and keeps the member's own flags beside its id.
      const flagsAndId = reader.uint32();
      length = reader.uint32();
      this.id = flagsAndId & ID_MASK;
      isVendorSpecific = flagsAndId >>> 31 === 1;
      this.mustUnderstand =
        (flagsAndId & (PID_MUST_UNDERSTAND << 16)) !== 0 ||
        (this.mustUnderstand && reader.dialect === "fastcdr");
    } else if (this.id === PID_IGNORE) {
      this.id = NOT_A_MEMBER;
      this.mustUnderstand = false;
    }
    if (isVendorSpecific) this.id = NOT_A_MEMBER;
    reader.origin = reader.at;
    this.confine(length);
    return true;
  }

  private confine(length: number): void {
    const { reader } = this;
    if (length > reader.end - reader.at) throw reader.tooLong(length);
    reader.end = this.memberEnd = (reader.at + length) | 0;
  }
}

/** Starts on the members of a mutable type. */
export function enterMembers(reader: Reader): MemberCursor {
  return new MemberCursor(reader, enterDelimited(reader));
}

/** What to call after reading an optional member's value. */
interface OptionalMember {
  leave(): void;
}

const FLAGGED: OptionalMember = { leave(): void {} };

/** Starts on an optional member of a final or appendable struct. Returns undefined if it is absent. */
export function enterOptional(reader: Reader, id: number): OptionalMember | undefined {
  if (reader.xcdr2) {
    if (reader.at >= reader.end) throw reader.cutShort();
    const flag = reader.view.getUint8(reader.at++);
    if (flag > 1) throw misfit(flag, "a presence flag of 0 or 1");
    return flag === 1 ? FLAGGED : undefined;
  }
  const cursor = new MemberCursor(reader, reader.end);
  // Fast-CDR writes the member's position in place of its id.
  if (!cursor.next() || (cursor.id !== id && reader.dialect !== "fastcdr")) {
    throw misfit(cursor.id, `the header of member id ${id}`);
  }
  if (reader.at < reader.end) return cursor;
  cursor.leave();
  return undefined;
}

/** For members that no version of a type can lack: keys, and a union's discriminator. */
export function required<T>(value: T | undefined): T {
  if (value === undefined) throw new CdrError("missing from the sample");
  return value;
}
