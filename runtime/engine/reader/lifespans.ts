import type { Context } from "../../rtps/context.js";
import { Alarm } from "../../rtps/schedule.js";
import type { HistoryCache, Entry } from "./history-cache.js";

/** Reading is exact. Samples that nobody reads need only go in time to make room. */
const LEAST_PAUSE_MS = 50;

function expiryOf({ sourceTimestamp, writer, announces }: Entry): number {
  return announces === undefined ? sourceTimestamp + writer.data.qos.lifespan : Infinity;
}

/** Removes a reader's samples when their writers' lifespan is over. */
export class Lifespans {
  /** No sample expires before this timestamp. */
  earliest = Infinity;
  private readonly context: Context;
  private readonly cache: HistoryCache;
  private readonly discard: (entries: readonly Entry[]) => void;
  private readonly alarm: Alarm;
  /** While samples come in order of expiry, a sweep can stop at the first that is still good. */
  private latest = -Infinity;
  private isInOrder = true;

  constructor(context: Context, cache: HistoryCache, discard: (entries: readonly Entry[]) => void) {
    this.context = context;
    this.cache = cache;
    this.discard = discard;
    this.alarm = new Alarm(context.schedule, () => this.sweep());
  }

  watch(entry: Entry): void {
    const expiry = expiryOf(entry);
    this.isInOrder &&= expiry >= this.latest;
    this.latest = Math.max(this.latest, expiry);
    this.expect(expiry);
  }

  /** A writer has changed its lifespan. */
  reconsider(): void {
    this.isInOrder = false;
    this.earliest = -Infinity;
    this.sweep();
  }

  sweep(): void {
    const now = this.context.timestamp;
    if (now < this.earliest) return this.expect(this.earliest);
    const expired: Entry[] = [];
    const stopsEarly = this.isInOrder;
    this.earliest = Infinity;
    if (!stopsEarly) [this.isInOrder, this.latest] = [true, -Infinity];
    for (let entry = this.cache.first; entry !== undefined; entry = entry.next) {
      const expiry = expiryOf(entry);
      if (expiry <= now) expired.push(entry);
      else if (expiry !== Infinity && !stopsEarly) this.watch(entry);
      else if (expiry !== Infinity) {
        this.expect(expiry);
        break;
      }
    }
    if (expired.length > 0) this.discard(expired);
  }

  close(): void {
    this.alarm.cancel();
  }

  private expect(expiry: number): void {
    const { now, epoch } = this.context.schedule;
    this.earliest = Math.min(this.earliest, expiry);
    this.alarm.ringBy(Math.max(expiry - epoch, now + LEAST_PAUSE_MS));
  }
}
