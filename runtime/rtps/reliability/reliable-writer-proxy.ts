import { Change, weightOf } from "../change.js";
import type { Context } from "../context.js";
import { type Count, isLaterCount } from "../count.js";
import type { EntityId } from "../guid.js";
import { FLAG, type NumberSet, SET_SPAN } from "../messages/layout.js";
import type { FragmentPlace, Heartbeat } from "../messages/parse-message.js";
import { Alarm } from "../schedule.js";
import { Reassembly } from "./reassembly.js";
import { HistoryFilter } from "./history-filter.js";
import { NackPlanner } from "./nack-planner.js";
import { type ChangeSink, type RemoteWriter, WriterProxy } from "./writer-proxy.js";

/** Where a reader takes up a writer's changes: with all it offers, with those that are no history, or at a number. */
type Start = "offered" | HistoryFilter | number;

/** Before anything is missing, there is no hurry. */
const FIRST_GREETING_MS = 50;
/** A hole that no heartbeat has confirmed may be just a datagram that was overtaken. */
const LEAST_REORDERING_MS = 4;
const SLOWEST_REMINDER_MS = 2000;
/** How far past the next change others are kept. */
const FURTHEST_AHEAD = 65536;

/** Puts a writer's changes in order, and asks again for those that are missing. */
export class ReliableWriterProxy extends WriterProxy {
  private start: Start;
  /** The last change that the writer announced at first, and lately. */
  private historyEnd: number | undefined = undefined;
  private announced = 0;
  /** Changes below `gone` that have not come never will. Those below `lostBefore` count as lost. */
  private gone = 0;
  private lostBefore = 0;
  /** The sink has no room. Nothing more is acknowledged, which slows the writer. */
  private isBlocked = false;
  /** Writers send heartbeats seldom, so a reader that lacks something asks of its own accord too. */
  private readonly reminder: Alarm;
  private reminders = 0;
  private readonly planner: NackPlanner;
  private readonly count: Count;
  private lastCount: number | undefined = undefined;
  /** An answer that waits for datagrams that may only have been overtaken, and the last change that it is about. */
  private readonly heldAnswer: Alarm;
  private heldAnnounced = 0;
  /** There has been cause for another answer since. */
  private isAnswerOwed = false;

  constructor(context: Context, readerId: EntityId, remote: RemoteWriter, sink: ChangeSink, start: Start) {
    super(context, readerId, remote, sink);
    this.start = start;
    if (typeof start === "number") this.next = start;
    this.planner = new NackPlanner(this.waiting, remote.peer.path, remote.peer.traits.isNative);
    this.count = remote.peer.newCount();
    this.heldAnswer = new Alarm(context.schedule, () => this.acknowledge(false, this.heldAnnounced));
    this.reminder = new Alarm(context.schedule, () => this.remind());
    this.remind();
  }

  get hasHeard(): boolean {
    return this.historyEnd !== undefined;
  }

  get hasHistory(): boolean {
    return this.historyEnd !== undefined && this.next > this.historyEnd;
  }

  onData(change: Change): void {
    const { sequence } = change;
    if (typeof this.start === "object" && this.skipsAsHistory(change, this.start)) return;
    if (sequence === this.next && !this.isBlocked) {
      if (this.sink.deliver(change)) {
        this.next = sequence + 1;
        if (this.waiting.size > 0 || sequence === this.historyEnd) this.advance(sequence);
        return;
      }
      this.isBlocked = true;
    }
    if (sequence < this.next || this.waiting.get(sequence) instanceof Change) return this.onStale();
    if (this.admits(sequence, weightOf(change))) this.waiting.set(sequence, change);
    if (this.isBlocked || !this.hasHeard) return;
    if (sequence > this.announced + 1 && sequence > this.next) this.answerSoon(sequence, LEAST_REORDERING_MS);
    this.announced = Math.max(this.announced, sequence);
  }

  override onDataFrag(part: Change, place: FragmentPlace): void {
    if (typeof this.start !== "object" || !this.skipsAsHistory(part, this.start))
      super.onDataFrag(part, place);
  }

  onGap(start: number, { base, members }: NumberSet): void {
    this.noteGap(start, base);
    for (const sequence of members) this.noteGap(sequence, sequence + 1);
    this.advance(this.next);
  }

  onHeartbeat({ first, last, count, isFinal, assertsLiveliness }: Heartbeat): void {
    if (assertsLiveliness) this.sink.asserted?.();
    // Fast DDS asserts liveliness with a range of 0 to 0, which says nothing of its history.
    if (assertsLiveliness && isFinal) return;
    if (this.isFromBefore(count, last)) return;
    const isFirst = this.historyEnd === undefined;
    // A writer that has fewer changes than we had from it is not the one that we left off with.
    if (isFirst && typeof this.start === "number" && last < this.start - 1)
      [this.start, this.next] = ["offered", 1];
    this.announced = Math.max(this.announced, last);
    if (isFirst) this.historyEnd = last;
    // Only the last few can have been written while the two were matching.
    if (isFirst && this.start instanceof HistoryFilter) this.gone = Math.max(this.gone, last + 1 - SET_SPAN);
    this.gone = Math.max(this.gone, first);
    if (isFirst && typeof this.start !== "number")
      this.next = Math.max(this.next, Math.min(this.gone, this.waiting.before(this.gone)[0] ?? Infinity));
    else this.lostBefore = Math.max(this.lostBefore, first);
    this.advance(this.next);
    if (isFirst) this.sink.progress?.();
    if (!isFirst && this.next <= this.announced && !this.isBlocked) this.answerSoon(this.announced, 0);
    else if (isFirst || !isFinal) this.acknowledge();
  }

  onHeartbeatFrag(sequence: number, lastFragment: number): void {
    const entry = this.waiting.get(sequence);
    if (!(entry instanceof Reassembly) || !this.hasHeard) return;
    entry.noteSent(lastFragment);
    this.announced = Math.max(this.announced, sequence - 1);
    if (entry.lacks(1, false, 1, 1).length > 0) this.answerSoon(this.announced, 0);
  }

  resume(): void {
    if (!this.isBlocked) return;
    const before = this.next;
    this.isBlocked = false;
    this.advance(before);
    // Not for each sample taken, but soon enough that the writer never runs dry.
    if (!this.isBlocked || Math.floor(before / SET_SPAN) !== Math.floor(this.next / SET_SPAN))
      this.acknowledge();
  }

  /** What has come but lies behind a hole, and what was announced and has not come, is lost. */
  override close(): void {
    this.reminder.cancel();
    this.heldAnswer.cancel();
    const last = Math.max(this.announced, this.waiting.before(Infinity).at(-1) ?? 0);
    if (this.hasHeard && last >= this.next) {
      this.sink.lost?.(last - this.next + 1);
      this.next = last + 1;
    }
    super.close();
  }

  protected onStale(): void {
    const { reordering, path } = this.remote.peer;
    if (this.hasHistory) reordering.onDuplicate(path.rtt, this.context.schedule.now);
  }

  /** The changes before it have been sent in full. Other vendors may take seconds to say so, or that this one has. */
  protected override onBegun(sequence: number): void {
    if (!this.hasHeard || this.remote.peer.traits.isNative) return;
    const isNews = sequence - 1 > this.announced;
    this.announced = Math.max(this.announced, sequence - 1);
    if (isNews && sequence > this.next) this.answerSoon(this.announced, LEAST_REORDERING_MS);
    if (this.reminder.at === Infinity)
      this.remindIn(Math.max(FIRST_GREETING_MS, this.remote.peer.path.rtt.probeTimeout));
  }

  protected admits(sequence: number, size: number): boolean {
    const isNear = sequence < this.next + FURTHEST_AHEAD || !this.hasHeard;
    if (isNear && this.waiting.hasRoom(size, sequence === this.next)) return true;
    if (isNear)
      this.context.report({ kind: "limit-reached", limit: "maxReassemblyBytes", remote: this.remote.guid });
    return false;
  }

  private skipsAsHistory(change: Change, filter: HistoryFilter): boolean {
    const { sequence } = change;
    if (this.historyEnd === undefined) filter.noteUnasked(sequence);
    if (sequence < this.next || sequence > (this.historyEnd ?? 0)) return false;
    if (!filter.isHistory(change, this.context.timestamp)) return false;
    this.noteGap(sequence, sequence + 1);
    this.advance(this.next);
    return true;
  }

  private noteGap(first: number, end: number): void {
    if (first <= this.next) this.gone = Math.max(this.gone, end);
    else if (first < end && !(this.waiting.get(first) instanceof Change) && this.admits(first, 64))
      this.waiting.set(first, end);
  }

  /** Delivers all that is now in order. `from` is where `next` stood before the caller moved it. */
  private advance(from: number): void {
    const { waiting } = this;
    if (from < this.next) waiting.delete(from);
    let ahead: number[] = [];
    while (!this.isBlocked) {
      const { next } = this;
      const entry = waiting.get(next);
      if (entry instanceof Change) {
        if (this.sink.deliver(entry)) this.next++;
        else this.isBlocked = true;
      } else if (typeof entry === "number") {
        this.gone = Math.max(this.gone, entry);
        this.next++;
      } else if (next < this.gone) {
        while ((ahead.at(-1) ?? Infinity) <= next) ahead.pop();
        if (ahead.length === 0)
          ahead = waiting
            .before(this.gone)
            .filter((sequence) => sequence > next)
            .reverse();
        this.next = ahead.at(-1) ?? this.gone;
        if (next < this.lostBefore) this.sink.lost?.(Math.min(this.next, this.lostBefore) - next);
      } else break;
      if (!this.isBlocked) waiting.delete(next);
    }
    if (this.next > from) this.reminders = 0;
    if (from <= (this.historyEnd ?? 0) && this.hasHistory) this.sink.progress?.();
  }

  /** A lower count alone does no harm: a writer that finds us again may count anew. With fewer changes too, it must not be answered. */
  private isFromBefore(count: number, last: number): boolean {
    const isInOrder = this.lastCount === undefined || isLaterCount(count, this.lastCount);
    if (isInOrder) {
      this.lastCount = count;
      this.restarts.inOrder();
    }
    if (isInOrder || last >= this.next - 1) return false;
    if (this.restarts.behind(count, this.context.schedule.now)) this.remote.peer.onRestart();
    return true;
  }

  private answerSoon(announced: number, leastDelay: number): void {
    const { reordering, path } = this.remote.peer;
    const delay = Math.max(leastDelay, reordering.duration(path.rtt, this.context.schedule.now));
    if (delay === 0) return this.acknowledge();
    if (this.heldAnswer.at !== Infinity) return void (this.isAnswerOwed = true);
    this.heldAnnounced = announced;
    this.heldAnswer.setIn(delay);
  }

  private acknowledge(wantsHeartbeat = false, announced = this.announced): void {
    const { next: base, outbox, readerId, id, count } = this;
    const { path } = this.remote.peer;
    this.heldAnswer.cancel();
    const { changes, fragments } = this.isBlocked
      ? { changes: [], fragments: [] }
      : this.planner.plan(base, announced, this.context.schedule.now);
    for (const [sequence, missing] of fragments)
      outbox.nackFrag(readerId, id, sequence, missing, count.next());
    outbox.ackNack(readerId, id, { base, members: changes }, count.next(), wantsHeartbeat ? 0 : FLAG.final);
    if (changes.length + fragments.length > 0 && !this.remote.peer.traits.isNative) path.measure(outbox);
    if (base > this.announced || this.isBlocked) return;
    if (announced < this.announced && this.isAnswerOwed) this.answerSoon(this.announced, LEAST_REORDERING_MS);
    this.isAnswerOwed = false;
    this.remindIn(path.rtt.probeTimeout);
  }

  private remindIn(firstDelay: number): void {
    this.remote.peer.retry(this.reminder, Math.min(firstDelay * 2 ** this.reminders, SLOWEST_REMINDER_MS));
  }

  private remind(): void {
    if (!this.hasHeard) {
      const { preemptiveBase: base } = this.remote.peer.traits;
      this.outbox.ackNack(
        this.readerId,
        this.id,
        { base, members: [] },
        base === 0 ? this.count.next() : 0,
        0,
      );
      this.remindIn(FIRST_GREETING_MS);
    } else if (!this.isBlocked && (this.next <= this.announced || this.waiting.size > 0)) {
      this.acknowledge(true);
      this.remindIn(this.remote.peer.path.rtt.probeTimeout);
    } else return;
    this.reminders++;
  }
}
