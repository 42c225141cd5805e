import type { Clock, Timer } from "../../engine/clock.js";
import { DdsError } from "../../engine/error.js";
import { setImmediate } from "../../transport/real-time.js";

const START = Date.UTC(2030, 0);

interface Task {
  readonly time: number;
  /** Undefined once it is called off. */
  run: (() => void) | undefined;
}

/** Time that passes only when it is told to, and then jumps from one task to the next. */
export class VirtualClock implements Clock {
  private time = 0;
  /** The next is the last. */
  private readonly tasks: Task[] = [];
  private pendingTurns = 0;

  now(): number {
    return this.time;
  }

  epoch(): number {
    return START;
  }

  /** Node's timers count whole milliseconds. */
  readonly after: Timer = (delay, run) => this.at(this.time + Math.ceil(delay), run);

  /** A turn takes no virtual time, so a write's promise settles while the clock stands still. */
  nextTurn(run: () => void): void {
    this.pendingTurns++;
    setImmediate(() => {
      this.pendingTurns--;
      run();
    });
  }

  /** Tasks of one time run in the order in which they came. Returns the way to call it off. */
  at(time: number, run: () => void): () => void {
    const task: Task = { time, run };
    let [low, high] = [0, this.tasks.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.tasks[middle] as Task).time > time) low = middle + 1;
      else high = middle;
    }
    this.tasks.splice(low, 0, task);
    return () => (task.run = undefined);
  }

  /** Moves on with nothing run, as when the whole process stands still. */
  skipTo(time: number): void {
    this.time = Math.max(this.time, time);
  }

  /** Lets time pass, or stops early once `isDone` says so. Returns whether it did. */
  async advance(duration: number, isDone: () => boolean = (): boolean => false): Promise<boolean> {
    const end = this.time + duration;
    for (;;) {
      // Promises and ticks go first, as they do in a real event loop.
      do await new Promise((resolve) => setImmediate(resolve));
      while (this.pendingTurns > 0);
      if (isDone()) return true;
      const task = this.takeDue(end);
      // Another call may have gone further meanwhile.
      this.skipTo(task?.time ?? end);
      if (task === undefined) return false;
      task.run?.();
    }
  }

  /** Lets time pass until `isDone` says so. `awaited` completes "waiting for". */
  async until(isDone: () => boolean, timeout: number, awaited: string): Promise<void> {
    if ((await this.advance(timeout, isDone)) || isDone()) return;
    throw new DdsError("TIMEOUT", `timed out after ${timeout} ms of virtual time waiting for ${awaited}`);
  }

  /** Lets time pass until a promise settles, and settles as it did. */
  async finish<Result>(promise: PromiseLike<Result>, timeout: number): Promise<Result> {
    const adopted = Promise.resolve(promise);
    let isSettled = false;
    const settle = (): boolean => (isSettled = true);
    adopted.then(settle, settle);
    await this.until(() => isSettled, timeout, "a promise");
    return adopted;
  }

  private takeDue(end: number): Task | undefined {
    while ((this.tasks.at(-1)?.time ?? Infinity) <= end) {
      const task = this.tasks.pop();
      if (task?.run !== undefined) return task;
    }
    return undefined;
  }
}
