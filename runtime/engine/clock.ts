import { clearTimeout, performance, setImmediate, setTimeout, wallTime } from "../transport/real-time.js";

/** Runs something after a delay, and returns the way to call it off. */
export type Timer = (delay: number, run: () => void) => () => void;

/** All that a participant knows of time. Tests put a virtual one in its place. */
export interface Clock {
  /** Milliseconds that never go back. */
  now(): number;
  /** What to add to `now` for the time since 1970. */
  epoch(): number;
  readonly after: Timer;
  /** Rises whenever the event loop has had nothing to do. */
  idleTime?(): number;
  /** Runs something once the event loop has polled for input. */
  nextTurn(run: () => void): void;
}

/** Node runs a longer timeout at once. */
const LONGEST_TIMEOUT = 2 ** 31 - 1;
/** `Date.now` counts whole milliseconds, so only a larger difference means that the system's time was set. */
const LARGEST_DRIFT_MS = 5;

let epoch = performance.timeOrigin;

export const SYSTEM_CLOCK: Clock = {
  now: () => performance.now(),
  idleTime: () => performance.nodeTiming.idleTime,
  epoch(): number {
    const [before, wall, after] = [performance.now(), wallTime(), performance.now()];
    if (after - before < 1 && Math.abs(wall - after - epoch) > LARGEST_DRIFT_MS) epoch = wall - after;
    return epoch;
  },
  after(delay, run): () => void {
    let timeout: NodeJS.Timeout;
    const wait = (left: number): void => {
      timeout =
        left > LONGEST_TIMEOUT
          ? setTimeout(wait, LONGEST_TIMEOUT, left - LONGEST_TIMEOUT)
          : setTimeout(run, Math.ceil(left));
    };
    wait(delay);
    return () => clearTimeout(timeout);
  },
  nextTurn: (run) => void setImmediate(run),
};
