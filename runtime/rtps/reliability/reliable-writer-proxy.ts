import { Change, weightOf } from "../change.js";
import type { Context } from "../context.js";
import { type EntityId, FAST_DDS } from "../guid.js";
import { FLAG, type NumberSet, SET_SPAN } from "../messages/layout.js";
import type { Heartbeat } from "../messages/parse-message.js";
import { Alarm } from "../schedule.js";
import { Assembly } from "./assembly.js";
import { type ChangeSink, type RemoteWriter, WriterProxy } from "./writer-proxy.js";

/** Where a reader takes up a writer's changes: with all it offers, with those it writes from now on, or at a number. */
type Start = "offered" | "new" | number;

/** How long a hole may be just a datagram that was overtaken. */
const REORDERING_MS = 5;
const FIRST_REMINDER_MS = 50;
const SLOWEST_REMINDER_MS = 2000;
/** How far past the next change others are kept. */
const FURTHEST_AHEAD = 65536;
const MOST_NACK_FRAGS = 8;

/** Puts a writer's changes in order, and asks again for those that are missing. */
export class ReliableWriterProxy extends WriterProxy {
  private readonly start: Start;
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
  private reminderDelay = FIRST_REMINDER_MS;

  constructor(context: Context, readerId: EntityId, remote: RemoteWriter, sink: ChangeSink, start: Start) {
    super(context, readerId, remote, sink);
    this.start = start;
    if (typeof start === "number") this.next = start;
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
    if (sequence === this.next && !this.isBlocked) {
      if (this.sink.deliver(change)) {
        this.next = sequence + 1;
        if (this.waiting.size > 0 || sequence === this.historyEnd) this.advance(sequence);
        return;
      }
      this.isBlocked = true;
    }
    if (sequence < this.next || this.waiting.get(sequence) instanceof Change) return;
    if (this.admits(sequence, weightOf(change))) this.waiting.set(sequence, change);
    if (this.isBlocked || !this.hasHeard) return;
    this.announced = Math.max(this.announced, sequence);
    if (this.reminder.at === Infinity) this.reminder.setIn(REORDERING_MS);
  }

  onGap(start: number, { base, members }: NumberSet): void {
    this.noteGap(start, base);
    for (const sequence of members) this.noteGap(sequence, sequence + 1);
    this.advance(this.next);
  }

  /** The count is not checked: a stale heartbeat does no harm, and a writer that finds us again may count anew. */
  onHeartbeat({ first, last, isFinal, assertsLiveliness }: Heartbeat): void {
    if (assertsLiveliness) this.sink.asserted?.();
    // Fast DDS asserts liveliness with a range of 0 to 0, which says nothing of its history.
    if (assertsLiveliness && isFinal) return;
    const isFirst = this.historyEnd === undefined;
    this.announced = Math.max(this.announced, last);
    if (isFirst) this.historyEnd = last;
    if (isFirst && this.start === "new") this.gone = Math.max(this.gone, last + 1);
    this.gone = Math.max(this.gone, first);
    if (isFirst && typeof this.start !== "number")
      this.next = Math.max(this.next, Math.min(this.gone, this.waiting.before(this.gone)[0] ?? Infinity));
    else this.lostBefore = Math.max(this.lostBefore, first);
    this.advance(this.next);
    if (isFirst) this.sink.progress?.();
    if (isFirst || !isFinal || (this.next <= this.announced && !this.isBlocked)) this.acknowledge();
  }

  onHeartbeatFrag(sequence: number, lastFragment: number): void {
    const entry = this.waiting.get(sequence);
    if (entry instanceof Assembly) this.askForFragments(sequence, entry, lastFragment);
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
    const last = Math.max(this.announced, this.waiting.before(Infinity).at(-1) ?? 0);
    if (this.hasHeard && last >= this.next) {
      this.sink.lost?.(last - this.next + 1);
      this.next = last + 1;
    }
    super.close();
  }

  protected admits(sequence: number, size: number): boolean {
    const isNear = sequence < this.next + FURTHEST_AHEAD || !this.hasHeard;
    if (isNear && this.waiting.hasRoom(size, sequence === this.next)) return true;
    if (isNear)
      this.context.report({ kind: "limit-reached", limit: "maxReassemblyBytes", remote: this.remote.guid });
    return false;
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
    if (this.next > from) this.reminderDelay = FIRST_REMINDER_MS;
    if (from <= (this.historyEnd ?? 0) && this.hasHistory) this.sink.progress?.();
  }

  private acknowledge(wantsHeartbeat = false): void {
    const base = this.next;
    const members: number[] = [];
    const incomplete: [number, Assembly][] = [];
    const last = this.isBlocked ? 0 : Math.min(this.announced, base + SET_SPAN - 1);
    for (let sequence = base; sequence <= last; sequence++) {
      const entry = this.waiting.get(sequence);
      if (entry === undefined) members.push(sequence);
      else if (typeof entry === "number") sequence = Math.max(sequence, entry - 1);
      else if (entry instanceof Assembly) incomplete.push([sequence, entry]);
    }
    for (const [sequence, assembly] of incomplete.slice(0, MOST_NACK_FRAGS))
      this.askForFragments(sequence, assembly, Infinity);
    this.remote.outbox.ackNack(this.readerId, this.id, { base, members }, wantsHeartbeat ? 0 : FLAG.final);
    if (base <= last) this.reminder.setIn(this.reminderDelay);
  }

  private askForFragments(sequence: number, assembly: Assembly, lastFragment: number): void {
    const missing = assembly.lacks(lastFragment);
    if (missing.members.length > 0) this.remote.outbox.nackFrag(this.readerId, this.id, sequence, missing);
  }

  private remind(): void {
    if (!this.hasHeard) {
      // Each asks for a first heartbeat in its own way, and Cyclone takes Fast DDS's for malformed.
      const { outbox, peer } = this.remote;
      if (peer.data.vendorId === FAST_DDS)
        outbox.ackNack(this.readerId, this.id, { base: 0, members: [] }, 0);
      else outbox.ackNack(this.readerId, this.id, { base: 1, members: [] }, 0, 0);
    } else if (!this.isBlocked && (this.next <= this.announced || this.waiting.size > 0)) {
      this.acknowledge(true);
    } else return;
    this.reminder.setIn(this.reminderDelay);
    this.reminderDelay = Math.min(2 * this.reminderDelay, SLOWEST_REMINDER_MS);
  }
}
