import { type Change, weightOf } from "../change.js";
import type { Context } from "../context.js";
import type { EntityId, Guid } from "../guid.js";
import { OrderedLog } from "../ordered-log.js";
import { Alarm } from "../schedule.js";
import { BestEffortReaderProxy } from "./best-effort-reader-proxy.js";
import type { ReaderProxy, RemoteReader } from "./reader-proxy.js";
import { ReliableReaderProxy } from "./reliable-reader-proxy.js";
import { sharesPosition } from "./shared-position.js";

export interface WriterObserver {
  /** A reader has answered for the first time, has acknowledged more, or has gone. */
  progress(): void;
  /** A reader has acknowledged nothing for `duration`, though there is something to acknowledge. */
  stall(reader: Guid, duration: number): void;
  /** No reader will be sent this payload again. */
  spent?(payload: Uint8Array): void;
}

/** The history of a writer, and its readers. */
export class Writer {
  readonly context: Context;
  readonly id: EntityId;
  readonly history = new OrderedLog<Change>();
  readonly observer: WriterObserver;
  /** Each change is for some readers only. */
  readonly isAddressed: boolean = false;
  readers: readonly ReaderProxy[] = [];
  lastSequence = 0;
  /** Every reliable reader has the changes up to this one. */
  acknowledged = 0;
  /** The weight of all that was ever written, and of what the history holds. */
  position = 0;
  weight = 0;
  private acknowledgedPosition = 0;
  private hasReliableReader = false;
  private readonly byGuid = new Map<Guid, ReaderProxy>();
  /** Acknowledged changes stay, for readers that come later. */
  private readonly isDurable: boolean;
  private reviewAlarm: Alarm | undefined = undefined;

  constructor(context: Context, id: EntityId, isDurable: boolean, observer: WriterObserver) {
    this.context = context;
    this.id = id;
    this.isDurable = isDurable;
    this.observer = observer;
  }

  get unacknowledgedWeight(): number {
    return this.position - this.acknowledgedPosition;
  }

  /** Every best-effort reader has been sent the changes up to this one. */
  get sent(): number {
    let least = this.lastSequence;
    for (const { remote, next } of this.readers) if (!remote.isReliable && next <= least) least = next - 1;
    return least;
  }

  /** Numbers a change, and sends it to the readers that are ready for it. */
  add(change: Change): void {
    const weight = weightOf(change);
    change.sequence = ++this.lastSequence;
    change.position = this.position;
    this.position += weight;
    this.weight += weight;
    this.history.push(change);
    const { readers } = this;
    for (let index = 0; index < readers.length; index++) (readers[index] as ReaderProxy).send();
    if (!this.hasReliableReader) this.acknowledge(this.lastSequence);
  }

  /** Readers that have not begun on the change will be told to do without it. `isReplaced` if a later one takes its place. */
  remove(change: Change, isReplaced = false): void {
    if (change.isRemoved) return;
    const { readers } = this;
    for (let index = 0; index < readers.length; index++)
      (readers[index] as ReaderProxy).release(change, isReplaced);
    this.drop(change);
  }

  /** The weight of all that was written up to and including a change. */
  positionAfter(sequence: number): number {
    return this.history.from(sequence + 1)?.position ?? this.position;
  }

  reader(guid: Guid): ReaderProxy | undefined {
    return this.byGuid.get(guid);
  }

  match(remote: RemoteReader): void {
    // A newcomer must not move a shared position past what the others lack.
    const { traits, prefix } = remote.peer;
    const neighbours = this.readers.filter(
      (one) => one.isAwaited && sharesPosition(traits, prefix, one.remote.peer.prefix),
    );
    const received = neighbours.map(({ acknowledged, historyEnd }) => Math.max(acknowledged, historyEnd));
    const start = remote.wantsHistory ? 1 : Math.min(this.lastSequence, ...received) + 1;
    const proxy = new (remote.isReliable ? ReliableReaderProxy : BestEffortReaderProxy)(this, remote, start);
    this.byGuid.set(remote.guid, proxy);
    this.readersChanged();
    proxy.open();
  }

  unmatch(guid: Guid): void {
    this.byGuid.get(guid)?.close();
    if (this.byGuid.delete(guid)) this.readersChanged();
  }

  /** Asks now, not at the next heartbeat. */
  requestAcknowledgments(): void {
    for (const reader of this.readers) reader.requestAcknowledgment();
  }

  assertLiveliness(): void {
    for (const reader of this.readers) reader.assertLiveliness();
  }

  /** Called when a reader's state has changed. */
  review(): void {
    this.hasReliableReader = this.readers.some((reader) => reader.isAwaited);
    this.acknowledge(this.settle());
    this.observer.progress();
  }

  /** For a reader that is in the middle of sending. */
  reviewSoon(): void {
    (this.reviewAlarm ??= new Alarm(this.context.schedule, () => this.review())).ringBy(
      this.context.schedule.now,
    );
  }

  /** Returns the change up to which no reliable reader is waited for. */
  protected settle(): number {
    let least = this.lastSequence;
    for (const reader of this.readers)
      if (reader.isAwaited && reader.acknowledged < least) least = reader.acknowledged;
    return least;
  }

  private readersChanged(): void {
    this.readers = [...this.byGuid.values()];
    this.review();
  }

  private acknowledge(sequence: number): void {
    const { history } = this;
    this.acknowledged = sequence;
    this.acknowledgedPosition = this.positionAfter(sequence);
    if (this.isDurable) return;
    const last = Math.min(sequence, this.sent);
    for (let first = history.first; first !== undefined && first.sequence <= last; first = history.first) {
      if (first.payload !== undefined) this.observer.spent?.(first.payload);
      this.drop(first);
    }
  }

  private drop(change: Change): void {
    this.weight -= weightOf(change);
    this.history.remove(change);
    change.payload = change.tailor = change.shortcut = undefined;
  }
}
