// The numbers of RTPS 2.5, section 9.4.

export const MAGIC = 0x52545053;
export const HEADER_SIZE = 20;

export const SUBMESSAGE = {
  pad: 0x01,
  ackNack: 0x06,
  heartbeat: 0x07,
  gap: 0x08,
  infoTimestamp: 0x09,
  infoSource: 0x0c,
  infoDestination: 0x0e,
  nackFrag: 0x12,
  heartbeatFrag: 0x13,
  data: 0x15,
  dataFrag: 0x16,
  /** Our own, between idl2ts peers: the number of a probe, and the bytes of samples that had come before it. */
  receipt: 0x9d,
} as const;

export const FLAG = {
  littleEndian: 0x01,
  /** HEARTBEAT and ACKNACK: no answer is needed. */
  final: 0x02,
  liveliness: 0x04,
  /** INFO_TS: what follows has no timestamp. */
  invalidate: 0x02,
  inlineQos: 0x02,
  data: 0x04,
  key: 0x08,
  fragmentOfKey: 0x04,
} as const;

/** A set of sequence or fragment numbers spans at most this many. */
export const SET_SPAN = 256;

/** Times count 2^32 parts to a second. */
export const FRACTIONS_PER_MILLISECOND = 2 ** 32 / 1000;

/** Sequence or fragment numbers, from `base` up and in order. */
export interface NumberSet {
  readonly base: number;
  readonly members: readonly number[];
}

/** Bytes from the network that do not follow the protocol. */
export class Malformed extends Error {}

/** Negative for the number that means "unknown". */
export function readSequenceNumber(view: DataView, at: number, little: boolean): number {
  const high = view.getInt32(at, little);
  const low = view.getUint32(at + 4, little);
  if (high === 0) return low;
  if (high >= 2 ** 20) throw new Malformed("a sequence number is too large");
  return high < 0 ? -1 : high * 2 ** 32 + low;
}

export function writeSequenceNumber(view: DataView, at: number, sequence: number): void {
  view.setInt32(at, Math.floor(sequence / 2 ** 32), true);
  view.setUint32(at + 4, sequence < 0 ? 0 : sequence, true);
}
