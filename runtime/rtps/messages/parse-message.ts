import { Change } from "../change.js";
import { type EntityId, type GuidPrefix, toHex } from "../guid.js";
import { FieldReader } from "./field-reader.js";
import { readInlineQos } from "./inline-qos.js";
import {
  FLAG,
  FRACTIONS_PER_MILLISECOND,
  HEADER_SIZE,
  MAGIC,
  Malformed,
  type NumberSet,
  readSequenceNumber,
  SUBMESSAGE,
} from "./layout.js";

export interface Heartbeat {
  readonly first: number;
  readonly last: number;
  readonly count: number;
  readonly isFinal: boolean;
  readonly assertsLiveliness: boolean;
}

/** Where the payload of a DATA_FRAG belongs in its sample. */
export interface FragmentPlace {
  /** Counted from 1. */
  readonly first: number;
  readonly fragmentSize: number;
  readonly sampleSize: number;
}

/** Takes the submessages that are meant for us, in order. */
export interface SubmessageHandler {
  /** Says whom the submessages after it are from. */
  source(prefix: GuidPrefix): void;
  data(reader: EntityId, writer: EntityId, change: Change): void;
  dataFrag(reader: EntityId, writer: EntityId, part: Change, place: FragmentPlace): void;
  heartbeat(reader: EntityId, writer: EntityId, heartbeat: Heartbeat): void;
  heartbeatFrag(reader: EntityId, writer: EntityId, sequence: number, lastFragment: number): void;
  gap(reader: EntityId, writer: EntityId, start: number, rest: NumberSet): void;
  ackNack(reader: EntityId, writer: EntityId, missing: NumberSet, count: number, isFinal: boolean): void;
  nackFrag(reader: EntityId, writer: EntityId, sequence: number, missing: NumberSet): void;
  /** Whether the source is idl2ts. Under another vendor, the ids of our own submessages mean something else. */
  readonly isSourceNative: boolean;
  receipt(probe: number, received: number): void;
}

const ANYONE = "0".repeat(24);
const TIME_INVALID = 0xffffffff;

/** Remembers the last GUID prefix that it read, since turning one into text costs as much as the rest of a datagram. */
class PrefixReader {
  private high = 0;
  private middle = 0;
  private low = 0;
  private text = ANYONE;

  read(fields: FieldReader): GuidPrefix {
    const { view } = fields;
    const at = fields.skip(12);
    const high = view.getInt32(at);
    const middle = view.getInt32(at + 4);
    const low = view.getInt32(at + 8);
    if (high === this.high && middle === this.middle && low === this.low) return this.text;
    this.high = high;
    this.middle = middle;
    this.low = low;
    return (this.text = toHex(fields.bytes, at, 12));
  }
}

const senders = new PrefixReader();
const destinations = new PrefixReader();

/**
 * Throws `Malformed` at the first fault; the submessages before it stand, as the standard says.
 * `now` serves as the timestamp of changes that have none.
 */
export function parseMessage(
  datagram: Uint8Array,
  ownPrefix: GuidPrefix,
  now: number,
  handler: SubmessageHandler,
): void {
  const fields = new FieldReader(datagram);
  const { view } = fields;
  if (datagram.length < HEADER_SIZE || view.getUint32(0) !== MAGIC) throw new Malformed("it is not RTPS");
  if (datagram[4] !== 2) throw new Malformed(`it is of RTPS version ${datagram[4]}`);
  fields.at = 8;
  handler.source(senders.read(fields));
  let timestamp = now;
  let isForUs = true;
  for (let at = HEADER_SIZE; at < datagram.length; at = fields.end) {
    if (at + 4 > datagram.length) throw new Malformed("a submessage's header is cut short");
    const id = datagram[at] as number;
    const flags = datagram[at + 1] as number;
    fields.little = (flags & FLAG.littleEndian) !== 0;
    const length = view.getUint16(at + 2, fields.little);
    const runsToTheEnd = length === 0 && id !== SUBMESSAGE.pad && id !== SUBMESSAGE.infoTimestamp;
    fields.at = at + 4;
    fields.end = runsToTheEnd ? datagram.length : at + 4 + length;
    if (fields.end > datagram.length) throw new Malformed("a submessage runs past the end");
    if (id === SUBMESSAGE.infoTimestamp) {
      const seconds = flags & FLAG.invalidate ? TIME_INVALID : fields.uint32();
      timestamp =
        seconds === TIME_INVALID ? now : seconds * 1000 + fields.uint32() / FRACTIONS_PER_MILLISECOND;
    } else if (id === SUBMESSAGE.data) {
      if (isForUs) parseData(fields, flags, timestamp, handler);
    } else if (id === SUBMESSAGE.infoDestination) {
      const destination = destinations.read(fields);
      isForUs = destination === ownPrefix || destination === ANYONE;
    } else if (id === SUBMESSAGE.infoSource) {
      fields.skip(8);
      handler.source(fields.hex(12));
      timestamp = now;
    } else if (isForUs) {
      if (id === SUBMESSAGE.dataFrag) parseDataFrag(fields, flags, timestamp, handler);
      else if (id !== SUBMESSAGE.receipt || handler.isSourceNative)
        CONTROL[id]?.(fields, flags, fields.bigEndian(4), fields.bigEndian(4), handler);
    }
  }
}

function positive(sequence: number): number {
  if (sequence < 1) throw new Malformed("a sequence or fragment number is not positive");
  return sequence;
}

/** Moves to the inline QoS and past it. Returns false if the change must be ignored. */
function parseInlineQos(fields: FieldReader, flags: number, start: number, into: Change): boolean {
  if (start < fields.at || start > fields.end) throw new Malformed("the offset of the inline QoS is wrong");
  fields.at = start;
  return (flags & FLAG.inlineQos) === 0 || (into.inlineQos = readInlineQos(fields)) !== undefined;
}

/** A change that must be ignored is passed on empty, so that its number counts as received. */
function parseData(fields: FieldReader, flags: number, timestamp: number, handler: SubmessageHandler): void {
  const { view } = fields;
  const at = fields.skip(12);
  const change = new Change(undefined, timestamp);
  change.sequence = positive(fields.sequenceNumber());
  const isUnderstood = parseInlineQos(fields, flags, at + 4 + view.getUint16(at + 2, fields.little), change);
  if (isUnderstood && (flags & (FLAG.data | FLAG.key)) !== 0) {
    change.payload = fields.subarray(fields.end - fields.at);
    change.isKey = (flags & FLAG.data) === 0;
  }
  handler.data(view.getUint32(at + 4), view.getUint32(at + 8), change);
}

function parseDataFrag(
  fields: FieldReader,
  flags: number,
  timestamp: number,
  handler: SubmessageHandler,
): void {
  const { view, little } = fields;
  const at = fields.skip(32);
  const inlineQosStart = at + 4 + view.getUint16(at + 2, little);
  const reader = view.getUint32(at + 4);
  const writer = view.getUint32(at + 8);
  const part = new Change(undefined, timestamp);
  part.sequence = positive(readSequenceNumber(view, at + 12, little));
  const first = positive(view.getUint32(at + 20, little));
  const count = view.getUint16(at + 24, little);
  const fragmentSize = view.getUint16(at + 26, little);
  const sampleSize = view.getUint32(at + 28, little);
  // The last fragment is short, and what follows it is padding.
  const size = Math.min(count * fragmentSize, sampleSize - (first - 1) * fragmentSize);
  if (size <= 0) throw new Malformed("a fragment lies outside its sample");
  if (!parseInlineQos(fields, flags, inlineQosStart, part)) return handler.data(reader, writer, part);
  part.payload = fields.subarray(size);
  part.isKey = (flags & FLAG.fragmentOfKey) !== 0;
  handler.dataFrag(reader, writer, part, { first, fragmentSize, sampleSize });
}

type ControlParser = (
  fields: FieldReader,
  flags: number,
  reader: EntityId,
  writer: EntityId,
  handler: SubmessageHandler,
) => void;

/** Submessages that are not here are skipped. */
const CONTROL: Readonly<Record<number, ControlParser>> = {
  [SUBMESSAGE.heartbeat](fields, flags, reader, writer, handler): void {
    const first = fields.sequenceNumber();
    const last = fields.sequenceNumber();
    if (first < 0 || last < first - 1) throw new Malformed("a heartbeat's range is reversed");
    const isFinal = (flags & FLAG.final) !== 0;
    const assertsLiveliness = (flags & FLAG.liveliness) !== 0;
    handler.heartbeat(reader, writer, { first, last, count: fields.uint32(), isFinal, assertsLiveliness });
  },
  [SUBMESSAGE.receipt](fields, _flags, _reader, _writer, handler): void {
    handler.receipt(fields.sequenceNumber(), fields.uint32());
  },
  [SUBMESSAGE.heartbeatFrag](fields, _flags, reader, writer, handler): void {
    handler.heartbeatFrag(reader, writer, positive(fields.sequenceNumber()), fields.uint32());
  },
  [SUBMESSAGE.gap](fields, _flags, reader, writer, handler): void {
    handler.gap(reader, writer, positive(fields.sequenceNumber()), fields.numberSet(fields.sequenceNumber()));
  },
  [SUBMESSAGE.ackNack](fields, flags, reader, writer, handler): void {
    handler.ackNack(
      reader,
      writer,
      fields.numberSet(fields.sequenceNumber()),
      fields.int32(),
      (flags & FLAG.final) !== 0,
    );
  },
  [SUBMESSAGE.nackFrag](fields, _flags, reader, writer, handler): void {
    handler.nackFrag(
      reader,
      writer,
      positive(fields.sequenceNumber()),
      fields.numberSet(positive(fields.uint32())),
    );
  },
};
