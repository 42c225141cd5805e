import type { Extensibility } from "./descriptor.js";
import { CdrError, misfit } from "./error.js";
import type { Dialect } from "./type-support.js";

/** Two bytes of representation id, whose lowest bit means little-endian, and two of options. */
export const HEADER_SIZE = 4;

/**
 * The length of a sample less the `padding` that its header counts. Fast DDS 3 counts it but leaves it out of a
 * fragmented sample, which is then just that much short of a multiple of four.
 */
export function unpaddedLength(length: number, padding: number): number {
  return ((length + padding) & 3) === 0 ? length : length - padding;
}

const CDR = 0x00;
const PL_CDR = 0x02;
const CDR2 = 0x06;
const D_CDR2 = 0x08;
const PL_CDR2 = 0x0a;

/** The big-endian representation id for an outermost type. */
export function representationId(extensibility: Extensibility, xcdr2: boolean): number {
  if (extensibility === "mutable") return xcdr2 ? PL_CDR2 : PL_CDR;
  if (!xcdr2) return CDR;
  return extensibility === "final" ? CDR2 : D_CDR2;
}

/** 0x10 to 0x14 are the XCDR2 ids as the XTypes text misprinted them; some recordings hold those. */
const WRITTEN_AS: Readonly<Record<number, Extensibility>> = {
  0x06: "final",
  0x08: "appendable",
  0x0a: "mutable",
  0x10: "final",
  0x12: "mutable",
  0x14: "appendable",
};

/** Tells whether an id means XCDR2. Throws unless it suits a type of this extensibility. */
export function isXcdr2(id: number, extensibility: Extensibility): boolean {
  const bigEndianId = id & ~1;
  if (bigEndianId === representationId(extensibility, false)) return false;
  const writtenAs =
    bigEndianId === CDR
      ? "final or appendable"
      : bigEndianId === PL_CDR
        ? "mutable"
        : WRITTEN_AS[bigEndianId];
  if (writtenAs === extensibility) return true;
  throw new CdrError(
    writtenAs === undefined
      ? `unknown encapsulation 0x${id.toString(16).padStart(4, "0")}`
      : `the sample was written as ${writtenAs}, but the type is ${extensibility}`,
  );
}

export function checkedDialect(dialect: Dialect): Dialect {
  if (dialect === "xtypes" || dialect === "fastcdr" || dialect === "ros2") return dialect;
  throw misfit(dialect, 'the dialect "xtypes", "fastcdr" or "ros2"');
}
