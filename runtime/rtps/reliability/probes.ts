import type { SendWindow } from "./send-window.js";

const MOST_PROBES = 16;

/** The heartbeats that one reader has not answered. Its answers open the window. */
export class Probes {
  private readonly window: SendWindow;
  /** The last change that each announced, and its place in the window. */
  private readonly open: { last: number; place: number }[] = [];
  /** The change whose acknowledgement is being timed, or Infinity. */
  private timed = Infinity;
  private timedSince = 0;

  constructor(window: SendWindow) {
    this.window = window;
  }

  sent(last: number, acknowledged: number, now: number): void {
    if (this.open.push({ last, place: this.window.probe() }) > MOST_PROBES) this.open.shift();
    if (this.timed !== Infinity || last <= acknowledged) return;
    this.timed = last;
    this.timedSince = now;
  }

  /** An answer does not say which heartbeat it is to. It is taken for the oldest, unless it acknowledges what a later one announced. */
  answered(acknowledged: number, now: number): void {
    const { open, window } = this;
    if (this.timed <= acknowledged) {
      window.noteRoundTrip(now - this.timedSince);
      this.timed = Infinity;
    }
    let probe = open.shift();
    while (
      probe !== undefined &&
      open[0] !== undefined &&
      probe.last < acknowledged &&
      open[0].last <= acknowledged
    )
      probe = open.shift();
    window.answered(probe?.place ?? 0);
  }

  /** The wait for a repair says nothing of the round trip. */
  stopTiming(): void {
    this.timed = Infinity;
  }

  /**
   * Some are lost, and Cyclone leaves most unanswered while it lacks something. So after a silence the next answer
   * stands for them all. They stay open until the silence after that, lest their answers be only late.
   */
  mergeOverdue(now: number): void {
    if (!this.window.isOverdue(now)) return;
    while (this.open[0] !== undefined && this.window.hasDrained(this.open[0].place)) this.open.shift();
    const place = this.window.probe();
    for (const probe of this.open) probe.place = place;
  }
}
