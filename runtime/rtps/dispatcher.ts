import type { Change } from "./change.js";
import type { Context } from "./context.js";
import {
  type EntityId,
  type GuidPrefix,
  guidOf,
  isBuiltIn,
  PARTICIPANT_ANNOUNCER,
  UNKNOWN_ENTITY,
} from "./guid.js";
import { Malformed, type NumberSet } from "./messages/layout.js";
import {
  type FragmentPlace,
  type Heartbeat,
  parseMessage,
  type SubmessageHandler,
} from "./messages/parse-message.js";
import type { Peer } from "./peer.js";
import type { ReaderProxy } from "./reliability/reader-proxy.js";
import type { WriterProxy } from "./reliability/writer-proxy.js";
import type { Writer } from "./reliability/writer.js";

export interface Directory {
  peer(prefix: GuidPrefix): Peer | undefined;
  writer(id: EntityId): Writer | undefined;
  announcement(source: GuidPrefix, sender: string, change: Change): void;
  /** A last chance for the data of a writer that no reader here is matched with. */
  adopt(source: GuidPrefix, writer: EntityId): readonly WriterProxy[] | undefined;
}

const NOBODY: readonly WriterProxy[] = [];

/** Takes each submessage of a datagram to the state of the writer or the reader that it is about. */
export class Dispatcher implements SubmessageHandler {
  private readonly context: Context;
  private readonly directory: Directory;
  private sender = "";
  private prefix = "";
  private peer: Peer | undefined = undefined;

  constructor(context: Context, directory: Directory) {
    this.context = context;
    this.directory = directory;
  }

  receive(datagram: Uint8Array, sender: string): void {
    const { context } = this;
    context.counters.datagramsReceived++;
    this.sender = sender;
    try {
      parseMessage(datagram, context.prefix, context.timestamp, this);
    } catch (error) {
      if (!(error instanceof Malformed)) throw error;
      context.reportMalformed(sender, error);
    }
  }

  source(prefix: GuidPrefix): void {
    this.prefix = prefix;
    this.peer = this.directory.peer(prefix);
    this.peer?.hear(false);
  }

  data(reader: EntityId, writer: EntityId, change: Change): void {
    if (writer === PARTICIPANT_ANNOUNCER) {
      this.directory.announcement(this.prefix, this.sender, change);
      this.peer = this.directory.peer(this.prefix);
    } else for (const proxy of this.route(reader, writer)) proxy.onData(change);
  }

  dataFrag(reader: EntityId, writer: EntityId, part: Change, place: FragmentPlace): void {
    for (const proxy of this.route(reader, writer)) proxy.onDataFrag(part, place);
  }

  heartbeat(reader: EntityId, writer: EntityId, heartbeat: Heartbeat): void {
    for (const proxy of this.proxiesOf(reader, writer)) proxy.onHeartbeat(heartbeat);
  }

  heartbeatFrag(reader: EntityId, writer: EntityId, sequence: number, lastFragment: number): void {
    for (const proxy of this.proxiesOf(reader, writer)) proxy.onHeartbeatFrag(sequence, lastFragment);
  }

  gap(reader: EntityId, writer: EntityId, start: number, rest: NumberSet): void {
    for (const proxy of this.proxiesOf(reader, writer)) proxy.onGap(start, rest);
  }

  ackNack(reader: EntityId, writer: EntityId, missing: NumberSet, count: number, isFinal: boolean): void {
    this.readerOf(reader, writer)?.onAckNack(missing, count, isFinal);
  }

  nackFrag(reader: EntityId, writer: EntityId, sequence: number, missing: NumberSet): void {
    this.readerOf(reader, writer)?.onNackFrag(sequence, missing);
  }

  private readerOf(reader: EntityId, writer: EntityId): ReaderProxy | undefined {
    return this.directory.writer(writer)?.reader(guidOf(this.prefix, reader));
  }

  private proxiesOf(reader: EntityId, writer: EntityId): readonly WriterProxy[] {
    const all = this.peer?.writers.get(writer) ?? NOBODY;
    const isForAll = reader === UNKNOWN_ENTITY || (all.length === 1 && all[0]?.readerId === reader);
    return isForAll ? all : all.filter(({ readerId }) => readerId === reader);
  }

  /** Like `proxiesOf`, for a submessage with data. */
  private route(reader: EntityId, writer: EntityId): readonly WriterProxy[] {
    let proxies = this.proxiesOf(reader, writer);
    if (isBuiltIn(writer)) return proxies;
    if (proxies.length === 0) proxies = this.directory.adopt(this.prefix, writer) ?? NOBODY;
    if (proxies.length === 0) this.context.counters.packetsOrphaned++;
    else this.context.counters.packetsRouted++;
    return proxies;
  }
}
