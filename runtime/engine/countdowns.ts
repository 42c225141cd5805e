import { Alarm, type Schedule } from "../rtps/schedule.js";

/** Any number of timers of one duration, on one alarm. They end in the order in which they were last started. */
export class Countdowns<Item> {
  private duration = Infinity;
  private readonly schedule: Schedule;
  private readonly onEnd: (item: Item) => void;
  private readonly started = new Map<Item, number>();
  private readonly alarm: Alarm;

  constructor(schedule: Schedule, onEnd: (item: Item) => void) {
    this.schedule = schedule;
    this.onEnd = onEnd;
    this.alarm = new Alarm(schedule, () => this.ring());
  }

  /** Nothing is tracked while the duration is infinite, so `current` lists what should be from now on. */
  setDuration(duration: number, current: () => Iterable<Item> = () => []): void {
    const wasOff = this.duration === Infinity;
    this.duration = duration;
    if (duration === Infinity) this.started.clear();
    else if (wasOff) for (const item of current()) this.start(item);
    this.alarm.setIn(this.started.size > 0 ? 0 : Infinity);
  }

  start(item: Item): void {
    if (this.duration === Infinity) return;
    const { now } = this.schedule;
    this.started.delete(item);
    this.started.set(item, now);
    this.alarm.ringBy(now + this.duration);
  }

  stop(item: Item): void {
    if (this.duration !== Infinity) this.started.delete(item);
  }

  private ring(): void {
    const ended: Item[] = [];
    for (const [item, started] of this.started) {
      if (started + this.duration > this.schedule.now) {
        this.alarm.setAt(started + this.duration);
        break;
      }
      ended.push(item);
    }
    for (const item of ended) if (this.started.delete(item)) this.onEnd(item);
  }
}
