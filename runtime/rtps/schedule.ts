/** Something to do at a time. One alarm is set and cancelled again and again, and allocates nothing. */
export class Alarm {
  /** Infinity while it is not set. */
  at = Infinity;
  /** Its place in the schedule's heap. */
  index = -1;
  readonly ring: () => void;
  private readonly schedule: Schedule;

  constructor(schedule: Schedule, ring: () => void) {
    this.schedule = schedule;
    this.ring = ring;
  }

  setAt(at: number): void {
    this.schedule.move(this, at);
  }

  setIn(delay: number): void {
    this.schedule.move(this, this.schedule.now + delay);
  }

  /** Sets it, unless it will ring by then anyway. */
  ringBy(at: number): void {
    if (at < this.at) this.schedule.move(this, at);
  }

  cancel(): void {
    this.schedule.move(this, Infinity);
  }
}

/** The time and the deadlines of a participant, in milliseconds. It reads no clock: its owner sets `now`. */
export class Schedule {
  /** Never goes back. */
  now = 0;
  /** What to add to `now` for the time since 1970. */
  epoch = 0;
  private readonly heap: Alarm[] = [];

  get nextDeadline(): number {
    return this.heap[0]?.at ?? Infinity;
  }

  /** Rings the alarms that are due, earliest first. */
  ringDue(): void {
    for (let alarm = this.heap[0]; alarm !== undefined && alarm.at <= this.now; alarm = this.heap[0]) {
      alarm.cancel();
      alarm.ring();
    }
  }

  move(alarm: Alarm, at: number): void {
    const { heap } = this;
    alarm.at = at;
    if (at !== Infinity) return this.sift(alarm, alarm.index < 0 ? heap.push(alarm) - 1 : alarm.index);
    if (alarm.index < 0) return;
    const last = heap.pop() as Alarm;
    if (last !== alarm) this.sift(last, alarm.index);
    alarm.index = -1;
  }

  /** Puts an alarm where it belongs, starting from a free place. */
  private sift(alarm: Alarm, start: number): void {
    const { heap } = this;
    const timeAt = (place: number): number => heap[place]?.at ?? Infinity;
    let index = start;
    for (;;) {
      const parent = (index - 1) >> 1;
      const child = timeAt(2 * index + 2) < timeAt(2 * index + 1) ? 2 * index + 2 : 2 * index + 1;
      const next = index > 0 && timeAt(parent) > alarm.at ? parent : timeAt(child) < alarm.at ? child : index;
      if (next === index) break;
      (heap[index] = heap[next] as Alarm).index = index;
      index = next;
    }
    (heap[index] = alarm).index = index;
  }
}
