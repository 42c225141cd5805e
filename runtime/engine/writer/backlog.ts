import type { Timer } from "../clock.js";
import { DdsError } from "../error.js";

interface Entry {
  /** Returns false if there is no room yet. */
  readonly attempt: () => boolean;
  readonly settle: (error?: unknown) => void;
}

/** Only a program that does not await its writes gets near this. */
const MOST_WAITING = 1_000_000;

/** The writes that wait for room in the history, in the order of their calls. */
export class Backlog {
  private readonly entries = new Set<Entry>();
  private readonly timer: Timer;
  private isDraining = false;

  constructor(timer: Timer) {
    this.timer = timer;
  }

  get isEmpty(): boolean {
    return this.entries.size === 0;
  }

  /** A write that times out or is aborted has not happened. */
  add(attempt: () => boolean, timeout: number, signal: AbortSignal | undefined): Promise<void> {
    if (this.entries.size >= MOST_WAITING)
      throw new DdsError("OUT_OF_RESOURCES", `${MOST_WAITING} writes are waiting; await each one`);
    return new Promise((resolve, reject) => {
      const settle = (error?: unknown): void => {
        this.entries.delete(entry);
        cancel?.();
        signal?.removeEventListener("abort", abort);
        if (error === undefined) resolve();
        else reject(error);
      };
      const giveUp = (error: unknown): void => {
        settle(error);
        this.drain();
      };
      const abort = (): void => giveUp(signal?.reason);
      const expire = (): void =>
        giveUp(
          new DdsError("TIMEOUT", `the history stayed full for ${timeout} ms; a reader is slow or gone`),
        );
      const entry = { attempt, settle };
      const cancel = timeout === Infinity ? undefined : this.timer(timeout, expire);
      signal?.addEventListener("abort", abort);
      this.entries.add(entry);
    });
  }

  drain(): void {
    if (this.isDraining) return;
    this.isDraining = true;
    for (const { attempt, settle } of this.entries) {
      try {
        if (!attempt()) break;
        settle();
      } catch (error) {
        settle(error);
      }
    }
    this.isDraining = false;
  }

  fail(error: DdsError): void {
    for (const { settle } of this.entries) settle(error);
  }
}
