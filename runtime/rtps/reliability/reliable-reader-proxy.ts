import type { Change } from "../change.js";
import { isLaterCount } from "../count.js";
import { FLAG, type NumberSet } from "../messages/layout.js";
import { Alarm } from "../schedule.js";
import { ReaderProxy, type RemoteReader } from "./reader-proxy.js";
import { Retransmitter } from "./retransmitter.js";
import type { Writer } from "./writer.js";

/** Where nothing gets lost, a heartbeat waits this long for more samples to announce. */
const HEARTBEAT_DELAY_MS = 10;
/** While a peer is being sent samples, a heartbeat for each of many writers would cost more than the samples do. */
const STREAMING_HEARTBEAT_MS = 100;
/** A quarter of what a writer may have unacknowledged. */
const MOST_UNANNOUNCED = 2500;
/** As much as any window holds. */
const MOST_UNACKNOWLEDGED_WEIGHT = 16 * 1024 * 1024;
/** No datagram is overtaken by this long, so a lower count after it means that the reader counts anew. */
const COUNT_MEMORY_MS = 500;
const STALL_MS = 5000;
/** A reader that has never answered may not have matched us at all, and must not hold the writer up for good. */
const PATIENCE_MS = 30_000;

/** Sends each change to a reader, and heartbeats until it has acknowledged them all. */
export class ReliableReaderProxy extends ReaderProxy {
  private readonly retransmitter: Retransmitter;
  private readonly alarm: Alarm;
  private acknowledgedPosition = 0;
  /** Changes up to here were announced before they were sent, so a request for one may only be early. */
  private announcedEarly = 0;
  private announced = 0;
  /** When the first thing was sent that no heartbeat has followed yet. */
  private unannouncedSince = Infinity;
  /** The probe that went with the last heartbeat, if its answer is to stand in for an echo. */
  private awaitedProbe: number | undefined = undefined;
  private answerDueAt = -Infinity;
  private reminders = 0;
  private lastCount = 0;
  private lastCountAt = -Infinity;
  private waitingSince = Infinity;
  private headwayAtReminder = 0;
  private isStalled = false;

  constructor(writer: Writer, remote: RemoteReader, start: number) {
    super(writer, remote, start);
    this.alarm = new Alarm(this.schedule, () => this.remind());
    this.retransmitter = new Retransmitter(this.path, writer, {
      transferOf: (change): ReturnType<typeof this.transferOf> | undefined => {
        const contents = this.contentsOf(change);
        return contents && this.transferOf(change, contents);
      },
      sendFragments: (transfer, first, last): number => this.sendFragments(transfer, first, last),
      sendGap: (first, end): void => this.sendGap(first, end),
    });
  }

  open(): void {
    this.remind();
  }

  override close(): void {
    this.alarm.cancel();
    super.close();
  }

  startOver(): void {
    this.hasAnswered = false;
    this.lastCountAt = -Infinity;
    this.reminders = 0;
    this.rewind();
    this.alarm.setIn(this.path.backoff(0));
  }

  override release(change: Change, isReplaced: boolean): void {
    if (change.sequence <= this.acknowledged) return;
    if (change.sequence < this.next) this.retransmitter.release(change);
    else super.release(change, isReplaced);
  }

  send(): void {
    if (!this.hasAnswered) return;
    if (!this.isQueued && this.hasMore) this.path.request(this);
    if (this.alarm.at === Infinity && this.acknowledged < this.writer.lastSequence)
      this.alarm.setIn(this.heartbeatDelay);
  }

  /** First what was asked for again, then what is new. */
  takeTurn(): boolean {
    const { outbox, retransmitter } = this;
    const hadRepairs = retransmitter.hasRepairs;
    let hasMore = this.hasMore;
    if (!hasMore) return false;
    for (let size = 0; hasMore && size <= outbox.room; hasMore = this.hasMore) {
      const { written } = outbox;
      if (retransmitter.hasRepairs) this.headway += Number(retransmitter.sendRepair());
      else this.sendNew();
      size = outbox.written - written;
    }
    if (this.unannouncedSince === Infinity || (this.isQueued && !hasMore))
      this.alarm.ringBy(this.schedule.now + this.heartbeatDelay);
    this.unannouncedSince = Math.min(this.unannouncedSince, this.schedule.now);
    const isHeldUp = !hasMore && this.next <= this.writer.lastSequence;
    // Other vendors' readers may wait for a heartbeat before they ask for the next repair.
    const hasEndedRepairs =
      hadRepairs && !retransmitter.hasRepairs && !(hasMore && this.remote.peer.traits.isNative);
    if (isHeldUp || hasEndedRepairs || this.next - this.announced > MOST_UNANNOUNCED) this.solicit();
    return hasMore;
  }

  /**
   * Announces only what was sent, so that whatever the reader then lacks is lost. That also matters before the first
   * answer: Cyclone's volatile readers skip all that the first heartbeat announces.
   */
  solicit(): void {
    const { path, remote } = this;
    // Answers that bear no number must come one at a time. The alarm is set for the next.
    if (!path.isNumbered && this.hasAnswered && this.schedule.now < this.answerDueAt) return;
    let last = this.next - 1;
    if (remote.wantsHistory && !this.hasAnswered) last = this.writer.lastSequence;
    else if (remote.peer.traits.asksOnlyForAnnounced && this.current !== undefined) last = this.next;
    if (last >= this.next) this.announcedEarly = Math.max(this.announcedEarly, last);
    // The probe goes first, so that its echo tells what the answer to the heartbeat has seen.
    if (this.hasAnswered) path.probe(this.outbox);
    if (this.hasAnswered && !path.isNumbered) {
      this.awaitedProbe = path.lastProbe;
      this.answerDueAt = this.schedule.now + path.backoff(0) - 0.5;
    }
    this.sendHeartbeat(this.firstOffered, last, 0);
    this.announced = last;
    this.retransmitter.noteAnnounced(this.next - 1);
    this.unannouncedSince = Infinity;
    this.alarm.setIn(this.timeout);
  }

  requestAcknowledgment(): void {
    if (this.unannouncedSince !== Infinity && !this.isQueued) this.solicit();
  }

  assertLiveliness(): void {
    this.sendAssertion(this.firstOffered);
  }

  onAckNack({ base, members }: NumberSet, count: number, isFinal: boolean): void {
    const { writer, schedule } = this;
    // A reader that has heard nothing yet sends one of these to ask for a heartbeat.
    if (base === 0 || (base === 1 && count === 0)) {
      this.lastCountAt = this.answerDueAt = -Infinity;
      return this.solicit();
    }
    if (schedule.now - this.lastCountAt < COUNT_MEMORY_MS && !isLaterCount(count, this.lastCount)) return;
    this.lastCount = count;
    this.lastCountAt = schedule.now;
    const hasChanged = this.acknowledge(Math.max(this.start - 1, Math.min(base - 1, writer.lastSequence)));
    this.noteAnswer();
    if (base < this.start) this.outbox.gap(this.id, writer.id, base, this.start);
    const wanted = members.filter((sequence) => sequence > this.acknowledged && sequence < this.next);
    if (this.retransmitter.request(wanted, undefined, this.next)) this.reminders = 0;
    this.send();
    if (!isFinal && members.length === 0) this.sendHeartbeat(this.firstOffered, this.next - 1, FLAG.final);
    if (hasChanged) writer.review();
  }

  onNackFrag(sequence: number, { members }: NumberSet): void {
    if (!this.hasAnswered) return;
    const isSent = sequence < this.next || sequence === this.current?.sequence;
    if (sequence <= this.acknowledged || !isSent) return;
    if (this.retransmitter.request([sequence], members, this.next)) this.reminders = 0;
    this.send();
  }

  /** A repair must fit whatever becomes of the path. */
  protected get datagramSize(): number {
    return this.outbox.route.sizes.base;
  }

  protected spend(written: number): void {
    this.path.spend(this.outbox.written - written);
  }

  private get hasMore(): boolean {
    return this.retransmitter.hasRepairs || (this.next <= this.writer.lastSequence && !this.isFarAhead);
  }

  private get isFarAhead(): boolean {
    const { writer, next, acknowledged } = this;
    if (this.current !== undefined || next === acknowledged + 1) return false;
    if (this.path.isLossy) {
      const { reorderLimit, reassemblyLimit } = this.remote.peer.traits;
      if (next - acknowledged > reorderLimit || this.retransmitter.fragmented >= reassemblyLimit) return true;
    }
    // A reader that is full still answers, and must not be sent a keep-last writer's samples without end.
    return (
      writer.position - this.acknowledgedPosition >= MOST_UNACKNOWLEDGED_WEIGHT &&
      writer.positionAfter(next - 1) - this.acknowledgedPosition >= MOST_UNACKNOWLEDGED_WEIGHT
    );
  }

  private get firstOffered(): number {
    return Math.min(this.firstAvailable, this.retransmitter.firstKept());
  }

  private get heartbeatDelay(): number {
    return this.path.isLossy ? Math.min(HEARTBEAT_DELAY_MS, this.path.rtt.min / 4) : HEARTBEAT_DELAY_MS;
  }

  private get timeout(): number {
    const { path, reminders } = this;
    return Math.max(
      path.backoff(reminders),
      path.isLossy ? 0 : HEARTBEAT_DELAY_MS * 2 ** Math.min(reminders, 5),
    );
  }

  private sendNew(): void {
    const transfer = this.sendNext(this.next <= this.announcedEarly);
    if (transfer === undefined) return;
    this.retransmitter.noteSent(transfer, transfer.sequence <= this.announcedEarly);
  }

  /** Returns whether that is news. */
  private acknowledge(sequence: number): boolean {
    const { writer, acknowledged } = this;
    if (sequence === acknowledged && this.hasAnswered) return false;
    const position = writer.positionAfter(sequence);
    if (this.hasAnswered && sequence > acknowledged)
      this.path.mtu.onAcknowledged(position - this.acknowledgedPosition, this.schedule.now);
    this.acknowledged = sequence;
    this.acknowledgedPosition = position;
    this.hasAnswered = this.isAwaited = true;
    // It goes back if the reader lost us and has found us again.
    if (sequence < acknowledged) this.rewind();
    else this.headway++;
    if (this.next <= sequence) this.moveTo(sequence + 1);
    this.retransmitter.acknowledge(sequence);
    this.waitingSince = Infinity;
    this.isStalled = false;
    this.reminders = 0;
    return true;
  }

  private rewind(): void {
    this.announcedEarly = Math.max(this.announcedEarly, this.next - 1);
    this.retransmitter.acknowledge(Infinity);
    this.moveTo(this.acknowledged + 1);
  }

  private noteAnswer(): void {
    if (this.awaitedProbe !== undefined) this.path.onReaderAnswer(this.awaitedProbe);
    this.awaitedProbe = undefined;
    this.answerDueAt = -Infinity;
  }

  private remind(): void {
    const { writer, path, remote } = this;
    const { now } = this.schedule;
    if (this.hasAnswered && this.acknowledged >= writer.lastSequence) return;
    if (this.unannouncedSince !== Infinity) {
      const latest = this.unannouncedSince + (path.isLossy ? path.rtt.smoothed : STREAMING_HEARTBEAT_MS);
      // While it has more to send, its heartbeats go with the probes.
      const quietAt = this.isQueued
        ? this.unannouncedSince + STREAMING_HEARTBEAT_MS
        : Math.min(path.lastSentAt + this.heartbeatDelay, latest);
      if (quietAt > now) return this.alarm.setAt(quietAt);
    } else if (this.isQueued && now - path.lastSentAt < STREAMING_HEARTBEAT_MS) {
      return this.alarm.setIn(STREAMING_HEARTBEAT_MS);
    } else {
      this.reminders++;
      if (remote.peer.traits.isSlowToAskAgain && this.retransmitter.repeatLastRepairs()) this.send();
    }
    this.checkPatience(now);
    this.solicit();
    remote.peer.retry(this.alarm, this.timeout);
  }

  private checkPatience(now: number): void {
    const { writer } = this;
    if (this.headway !== this.headwayAtReminder) this.waitingSince = Infinity;
    this.headwayAtReminder = this.headway;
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
  }
}
