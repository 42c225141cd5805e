import { type Change, weightOf } from "../change.js";
import { type EntityId, entityOf, type Guid } from "../guid.js";
import { FLAG, FRAGMENT_SIZE, type NumberSet } from "../messages/layout.js";
import type { Outbox } from "../messages/outbox.js";
import type { Peer } from "../peer.js";
import { Alarm, type Schedule } from "../schedule.js";
import { Probes } from "./probes.js";
import { type Repair, RepairQueue } from "./repair-queue.js";
import type { SendWindow } from "./send-window.js";
import type { Writer } from "./writer.js";

export interface RemoteReader {
  readonly guid: Guid;
  readonly peer: Peer;
  readonly outbox: Outbox;
  readonly isReliable: boolean;
  readonly wantsHistory: boolean;
}

const FIRST_HEARTBEAT_MS = 10;
/** While a peer is being sent samples, a heartbeat for each of many writers would cost more than the samples do. */
const STREAMING_HEARTBEAT_MS = 100;
const SLOWEST_HEARTBEAT_MS = 500;
/** Far more than a window holds. */
const MOST_UNACKNOWLEDGED_WEIGHT = 16 * 1024 * 1024;
const STALL_MS = 5000;
/** A reader that has never answered may not have matched us at all, and must not hold the writer up for good. */
const PATIENCE_MS = 30_000;

/** What a writer knows of one reader, and the sending to it. */
export class ReaderProxy {
  readonly remote: RemoteReader;
  /** The last change that was written before it matched. */
  readonly historyEnd: number;
  acknowledged: number;
  /** It has answered a heartbeat, so it knows the writer and takes its data. */
  hasAnswered = false;
  /** The writer keeps changes until this reader has them. */
  isAwaited: boolean;
  private readonly writer: Writer;
  private readonly id: EntityId;
  private readonly schedule: Schedule;
  private readonly window: SendWindow;
  private readonly probes: Probes;
  private readonly repairs = new RepairQueue();
  private readonly alarm: Alarm;
  /** The first change that is meant for it. */
  private start: number;
  /** The first change, and its first fragment, that it has not been sent. */
  private next: number;
  private nextFragment = 1;
  private acknowledgedPosition = 0;
  private heartbeatDelay = FIRST_HEARTBEAT_MS;
  private lastCount: number | undefined = undefined;
  private waitingSince = Infinity;
  private isStalled = false;
  /** When the first thing was sent that no heartbeat has announced yet. */
  private unannouncedSince = Infinity;

  constructor(writer: Writer, remote: RemoteReader, start: number) {
    this.writer = writer;
    this.remote = remote;
    this.id = entityOf(remote.guid);
    this.schedule = writer.context.schedule;
    this.window = remote.peer.window;
    this.probes = new Probes(this.window);
    this.start = this.next = start;
    this.acknowledged = start - 1;
    this.historyEnd = writer.lastSequence;
    this.isAwaited = remote.isReliable;
    this.alarm = new Alarm(this.schedule, () => this.remind());
  }

  open(): void {
    if (this.remote.isReliable) this.remind();
    else this.send();
  }

  close(): void {
    this.alarm.cancel();
    this.window.leave(this);
  }

  /** Sends what it can: first what was asked for again, then what is new. */
  send(): void {
    const { window, writer } = this;
    if (!this.remote.isReliable) {
      while (this.next <= writer.lastSequence) this.sendNext();
      return;
    }
    if (!this.hasAnswered) return;
    let hasRepaired = false;
    for (;;) {
      const repair = this.repairs.first;
      if (repair === undefined && (this.next > writer.lastSequence || this.isFarAhead)) break;
      if (!window.isOpen) {
        window.wait(this);
        break;
      }
      if (repair === undefined) this.sendNext();
      else this.sendRepair(repair);
      hasRepaired ||= repair !== undefined;
      this.heartbeatDelay = FIRST_HEARTBEAT_MS;
      window.lastSent = this.schedule.now;
      if (this.unannouncedSince === Infinity) this.unannouncedSince = this.schedule.now;
      if (window.isProbeDue) this.heartbeat();
    }
    if (hasRepaired) this.requestAcknowledgment();
    if (this.acknowledged < writer.lastSequence) this.alarm.ringBy(this.schedule.now + this.heartbeatDelay);
  }

  requestAcknowledgment(): void {
    if (this.remote.isReliable && this.unannouncedSince !== Infinity) this.heartbeat();
  }

  assertLiveliness(): void {
    this.heartbeat(FLAG.final | FLAG.liveliness);
  }

  onAckNack({ base, members }: NumberSet, count: number, isFinal: boolean): void {
    if (!this.remote.isReliable) return;
    // A reader that has heard nothing yet sends one of these to ask for a heartbeat.
    if (base === 0 || (base === 1 && count === 0)) return this.heartbeat();
    if (this.lastCount !== undefined && ((count - this.lastCount) | 0) <= 0) return;
    this.lastCount = count;
    const { writer } = this;
    // It may go back, if the reader lost us and has found us again.
    const acknowledged = Math.max(this.start - 1, Math.min(base - 1, writer.lastSequence));
    const hasChanged = acknowledged !== this.acknowledged || !this.hasAnswered;
    this.acknowledged = acknowledged;
    if (!this.hasAnswered) this.repairs.ignoreForAMoment(this.schedule.now);
    this.hasAnswered = this.isAwaited = true;
    if (this.next <= acknowledged) this.moveTo(acknowledged + 1);
    this.repairs.drop(0, base);
    if (base < this.start) this.remote.outbox.gap(this.id, writer.id, base, this.start);
    for (const sequence of members) this.request(sequence, undefined);
    this.acknowledgedPosition = writer.positionAfter(acknowledged);
    this.probes.answered(this.acknowledged, this.schedule.now);
    if (hasChanged) {
      this.waitingSince = Infinity;
      this.isStalled = false;
      this.heartbeatDelay = FIRST_HEARTBEAT_MS;
    }
    this.send();
    if (!isFinal && members.length === 0) this.heartbeat(FLAG.final);
    if (hasChanged) writer.review();
  }

  onNackFrag(sequence: number, { members }: NumberSet): void {
    if (!this.hasAnswered) return;
    this.request(sequence, members);
    this.probes.answered(this.acknowledged, this.schedule.now);
    this.send();
  }

  /** A reader that is full still answers, and must not be sent a keep-last writer's samples without end. */
  private get isFarAhead(): boolean {
    const { writer } = this;
    const isNear =
      writer.position - this.acknowledgedPosition < MOST_UNACKNOWLEDGED_WEIGHT ||
      this.next === this.acknowledged + 1;
    return (
      !isNear &&
      this.nextFragment === 1 &&
      writer.positionAfter(this.next - 1) - this.acknowledgedPosition >= MOST_UNACKNOWLEDGED_WEIGHT
    );
  }

  private request(sequence: number, fragments: readonly number[] | undefined): void {
    if (sequence < this.start || sequence <= this.acknowledged || sequence >= this.next) return;
    this.probes.stopTiming();
    if (this.repairs.request(sequence, fragments, this.schedule.now)) this.window.lost(this.schedule.now);
  }

  private moveTo(sequence: number): void {
    this.next = sequence;
    this.nextFragment = 1;
  }

  private sendNext(): void {
    const change = this.findOrSkip(this.next, this.writer.lastSequence + 1);
    if (typeof change === "number") return this.moveTo(change);
    const last = this.sendPart(change, this.nextFragment, Infinity);
    if (last === Infinity) this.moveTo(change.sequence + 1);
    else this.nextFragment = last + 1;
  }

  private sendRepair({ sequence, first, last }: Repair): void {
    const change = this.findOrSkip(sequence, this.next);
    if (typeof change === "number") return this.repairs.drop(sequence, change);
    this.writer.context.counters.retransmissions++;
    this.repairs.sent(this.sendPart(change, first, last), this.schedule.now);
  }

  /** The change of that number. If it is gone, tells the reader so, and returns the next number that is not. */
  private findOrSkip(sequence: number, limit: number): Change | number {
    const change = this.writer.history.from(sequence);
    if (change?.sequence === sequence) return change;
    const end = Math.min(change?.sequence ?? limit, limit);
    this.sendGap(sequence, end);
    return end;
  }

  /** A best-effort reader never answers, so what it gets cannot count. */
  private spend(weight: number): void {
    if (this.remote.isReliable) this.window.spend(weight);
  }

  private sendGap(first: number, end: number): void {
    this.remote.outbox.gap(this.id, this.writer.id, first, end);
    this.spend(32);
  }

  /** Sends up to a datagram of a change. Returns the last fragment sent, or Infinity if that was the change's end. */
  private sendPart(change: Change, first: number, last: number): number {
    const { outbox, peer } = this.remote;
    const contents =
      change.shortcut?.(this.remote.guid) ??
      (change.tailor === undefined ? change : change.tailor(peer.data));
    if (contents === undefined) {
      this.sendGap(change.sequence, change.sequence + 1);
    } else if (contents.payload === undefined || outbox.fits(contents.payload)) {
      outbox.data(this.id, this.writer.id, change, contents);
      this.spend(weightOf(contents));
    } else {
      const total = Math.ceil(contents.payload.length / FRAGMENT_SIZE);
      const count = Math.min(Math.min(last, total) - first + 1, outbox.fragmentsPerDatagram);
      if (count <= 0) return Infinity;
      outbox.dataFrag(this.id, this.writer.id, change, contents, first, count);
      this.spend(count * FRAGMENT_SIZE);
      if (first + count <= total) return first + count - 1;
    }
    return Infinity;
  }

  /**
   * Announces only what was sent, so that the reader asks for nothing that is still to come. That also matters before
   * the first answer: Cyclone's volatile readers skip all that the first heartbeat announces.
   */
  private heartbeat(flags = 0): void {
    const { history, lastSequence, id } = this.writer;
    const first = Math.max(this.start, history.first?.sequence ?? lastSequence + 1);
    const last = this.remote.wantsHistory && !this.hasAnswered ? lastSequence : this.next - 1;
    this.remote.outbox.heartbeat(this.id, id, first, Math.max(first - 1, last), flags);
    if (flags !== 0) return;
    this.unannouncedSince = Infinity;
    if (this.hasAnswered) this.probes.sent(last, this.acknowledged, this.schedule.now);
  }

  private remind(): void {
    const { writer } = this;
    const { now } = this.schedule;
    if (this.hasAnswered && this.acknowledged >= writer.lastSequence) return;
    const quietAt = Math.min(
      this.window.lastSent + FIRST_HEARTBEAT_MS,
      this.unannouncedSince + STREAMING_HEARTBEAT_MS,
    );
    if (quietAt > now && this.unannouncedSince !== Infinity) return this.alarm.setAt(quietAt);
    this.waitingSince = Math.min(this.waitingSince, now);
    const waited = now - this.waitingSince;
    if (waited >= STALL_MS && !this.isStalled) {
      this.isStalled = true;
      writer.observer.stall(this.remote.guid, waited);
    }
    if (waited >= PATIENCE_MS && !this.hasAnswered && this.isAwaited) {
      this.isAwaited = false;
      writer.review();
    }
    this.probes.mergeOverdue(now);
    this.heartbeat();
    this.alarm.setIn(this.heartbeatDelay);
    this.heartbeatDelay = Math.min(2 * this.heartbeatDelay, SLOWEST_HEARTBEAT_MS);
  }
}
