// The headers that precede the members of mutable types, and optional members in XCDR1.

/** Member ids have 28 bits. */
export const ID_MASK = 0x0fffffff;

/** XCDR2: the top bit of the EMHEADER. Generated code passes ids with this bit added. */
export const MUST_UNDERSTAND = 1 << 31;
/** XCDR2 length codes 0 to 3 mean 1, 2, 4 and 8 bytes; 4 means that a length follows the header. */
export const LENGTH_FOLLOWS = 4;

/** XCDR1: the flags and reserved values of the 16-bit parameter id. */
export const PID_VENDOR_SPECIFIC = 0x8000;
export const PID_MUST_UNDERSTAND = 0x4000;
export const PID_MASK = 0x3fff;
export const PID_LARGEST_MEMBER = 0x3f00;
export const PID_EXTENDED = 0x3f01;
export const PID_LIST_END = 0x3f02;
export const PID_IGNORE = 0x3f03;
