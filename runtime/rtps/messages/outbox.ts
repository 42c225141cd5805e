import type { Change, Contents } from "../change.js";
import { type EntityId, fromHex, type GuidPrefix, UNKNOWN_ENTITY } from "../guid.js";
import type { Route } from "../network.js";
import { writeInlineQos } from "./inline-qos.js";
import {
  FLAG,
  FRACTIONS_PER_MILLISECOND,
  FRAGMENT_SIZE,
  HEADER_SIZE,
  type NumberSet,
  SUBMESSAGE,
  writeSequenceNumber,
} from "./layout.js";
import type { Postbox, Sheet } from "./postbox.js";

/** More than the headers and the inline QoS in front of a payload can take. */
const OVERHEAD = 320;
const LARGEST_CONTROL = 72;

/** Gathers submessages for one participant at one place, and sends them in as few datagrams as it can. */
export class Outbox {
  route: Route;
  private readonly postbox: Postbox;
  private readonly destination: Uint8Array | undefined;
  private sheet: Sheet | undefined = undefined;
  private at = 0;
  private timestamp = -1;
  /** What the last submessage holds if it is a DATA, and where its reader's id is. */
  private lastContents: Contents | undefined = undefined;
  private lastReaderAt = 0;

  constructor(postbox: Postbox, route: Route, destination: GuidPrefix | undefined) {
    this.postbox = postbox;
    this.route = route;
    this.destination = destination === undefined ? undefined : fromHex(destination);
  }

  get isEmpty(): boolean {
    return this.sheet === undefined;
  }

  /** Whether a payload can go in one DATA. */
  fits({ length }: Uint8Array): boolean {
    return length + OVERHEAD <= this.route.largestDatagram;
  }

  get fragmentsPerDatagram(): number {
    return Math.floor((this.route.largestDatagram - OVERHEAD) / FRAGMENT_SIZE);
  }

  data(reader: EntityId, writer: EntityId, change: Change, contents: Contents): void {
    // Readers that are neighbours share one copy.
    if (contents === this.lastContents) return this.sheet?.view.setUint32(this.lastReaderAt, UNKNOWN_ENTITY);
    const { payload } = contents;
    const flags = payload === undefined ? 0 : contents.isKey ? FLAG.key : FLAG.data;
    const at = this.putChange(SUBMESSAGE.data, flags, 24, change, contents, payload);
    this.address(at + 8, reader, writer, change.sequence);
    this.lastContents = contents;
    this.lastReaderAt = at + 8;
  }

  /** `first` counts from 1, and `count` is at most `fragmentsPerDatagram`. */
  dataFrag(
    reader: EntityId,
    writer: EntityId,
    change: Change,
    contents: Contents,
    first: number,
    count: number,
  ): void {
    const payload = contents.payload as Uint8Array;
    const part = payload.subarray((first - 1) * FRAGMENT_SIZE, (first - 1 + count) * FRAGMENT_SIZE);
    const at = this.putChange(
      SUBMESSAGE.dataFrag,
      contents.isKey ? FLAG.fragmentOfKey : 0,
      36,
      change,
      contents,
      part,
    );
    const view = this.address(at + 8, reader, writer, change.sequence);
    view.setUint32(at + 24, first, true);
    view.setUint16(at + 28, count, true);
    view.setUint16(at + 30, FRAGMENT_SIZE, true);
    view.setUint32(at + 32, payload.length, true);
  }

  heartbeat(reader: EntityId, writer: EntityId, first: number, last: number, flags: number): void {
    const start = this.beginControl(reader, writer, first);
    this.putSequenceNumber(last);
    this.putInt32(this.postbox.nextCount());
    this.finish(start, SUBMESSAGE.heartbeat, flags);
  }

  /** Says that the changes from `first` up to `end`, which is not one of them, will never come. */
  gap(reader: EntityId, writer: EntityId, first: number, end: number): void {
    const start = this.beginControl(reader, writer, first);
    this.putSequenceNumber(end);
    this.putInt32(0);
    this.finish(start, SUBMESSAGE.gap, 0);
  }

  ackNack(
    reader: EntityId,
    writer: EntityId,
    missing: NumberSet,
    flags: number,
    count = this.postbox.nextCount(),
  ): void {
    const start = this.beginControl(reader, writer, missing.base);
    this.putBitmap(missing);
    this.putInt32(count);
    this.finish(start, SUBMESSAGE.ackNack, flags);
  }

  nackFrag(reader: EntityId, writer: EntityId, sequence: number, missing: NumberSet): void {
    const start = this.beginControl(reader, writer, sequence);
    this.putInt32(missing.base);
    this.putBitmap(missing);
    this.putInt32(this.postbox.nextCount());
    this.finish(start, SUBMESSAGE.nackFrag, 0);
  }

  flush(): void {
    const { sheet } = this;
    if (sheet === undefined) return;
    this.sheet = this.lastContents = undefined;
    this.timestamp = -1;
    const isKept = this.route.send(sheet.bytes.subarray(0, this.at));
    this.postbox.sent(this, isKept ? undefined : sheet);
  }

  private reserve(size: number): Sheet {
    if (this.sheet !== undefined && this.at + size <= this.route.largestDatagram) return this.sheet;
    this.flush();
    const sheet = (this.sheet = this.postbox.lend(this));
    this.at = HEADER_SIZE;
    if (this.destination !== undefined) {
      sheet.bytes.set(this.destination, HEADER_SIZE + 4);
      this.at += 16;
      this.finish(HEADER_SIZE, SUBMESSAGE.infoDestination, 0);
    }
    return sheet;
  }

  /** Writes all of a DATA or a DATA_FRAG but the fields in its `headerSize`, and returns where it starts. */
  private putChange(
    id: number,
    flags: number,
    headerSize: number,
    { timestamp }: Change,
    { inlineQos }: Contents,
    payload: Uint8Array | undefined,
  ): number {
    const parameters = inlineQos === undefined ? undefined : writeInlineQos(inlineQos);
    const parametersSize = parameters === undefined ? 0 : parameters.length;
    const size = headerSize + parametersSize + (payload === undefined ? 0 : (payload.length + 3) & -4);
    const { bytes, view } = this.reserve(12 + size);
    if (timestamp !== this.timestamp) this.putTimestamp(view, timestamp);
    const start = this.at;
    this.at = start + size;
    // A sheet is used again and again, so its padding must be cleared.
    view.setInt32(start + size - 4, 0);
    view.setInt32(start + 4, (headerSize - 8) << 16, true);
    if (parameters !== undefined) bytes.set(parameters, start + headerSize);
    if (payload !== undefined) bytes.set(payload, start + headerSize + parametersSize);
    this.finish(start, id, parameters === undefined ? flags : flags | FLAG.inlineQos);
    return start;
  }

  private putTimestamp(view: DataView, timestamp: number): void {
    const { at } = this;
    const seconds = Math.floor(timestamp / 1000);
    view.setUint32(at + 4, seconds, true);
    view.setUint32(at + 8, (timestamp - seconds * 1000) * FRACTIONS_PER_MILLISECOND, true);
    this.at = at + 12;
    this.timestamp = timestamp;
    this.finish(at, SUBMESSAGE.infoTimestamp, 0);
  }

  /** Every submessage between a writer and a reader has their ids, and then a sequence number. */
  private address(at: number, reader: EntityId, writer: EntityId, sequence: number): DataView {
    const { view } = this.sheet as Sheet;
    view.setUint32(at, reader);
    view.setUint32(at + 4, writer);
    writeSequenceNumber(view, at + 8, sequence);
    return view;
  }

  private beginControl(reader: EntityId, writer: EntityId, sequence: number): number {
    this.reserve(LARGEST_CONTROL);
    const start = this.at;
    this.address(start + 4, reader, writer, sequence);
    this.at = start + 20;
    return start;
  }

  private putInt32(value: number): void {
    (this.sheet as Sheet).view.setInt32((this.at += 4) - 4, value, true);
  }

  private putSequenceNumber(sequence: number): void {
    writeSequenceNumber((this.sheet as Sheet).view, (this.at += 8) - 8, sequence);
  }

  private putBitmap({ base, members }: NumberSet): void {
    const span = (members.at(-1) ?? base - 1) - base + 1;
    const words = new Array<number>((span + 31) >> 5).fill(0);
    for (const member of members)
      (words[(member - base) >> 5] as number) |= 0x80000000 >>> ((member - base) & 31);
    for (const word of [span, ...words]) this.putInt32(word);
  }

  /** Writes the header of the submessage that ends at `this.at`. */
  private finish(start: number, id: number, flags: number): void {
    const header = id | ((flags | FLAG.littleEndian) << 8) | ((this.at - start - 4) << 16);
    (this.sheet as Sheet).view.setInt32(start, header, true);
    this.lastContents = undefined;
  }
}
