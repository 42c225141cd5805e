import { checkValue, DURATION, OBJECT } from "./checks.js";
import { SYSTEM_CLOCK, type Timer } from "./clock.js";
import { DdsError } from "./error.js";

export interface WaitOptions {
  /** Milliseconds, after which the wait rejects with a `DdsError` whose code is `TIMEOUT`. */
  readonly timeout?: number | undefined;
  /** Makes the wait reject with the signal's reason. */
  readonly signal?: AbortSignal | undefined;
}

/** A bare number would otherwise mean no timeout at all. */
export function checkedWait<Options extends WaitOptions>(options: Options): Options {
  checkValue(options, ["an object such as { timeout: 1000 }", OBJECT[1]], "the options");
  checkValue(options.timeout ?? Infinity, DURATION, "timeout");
  return options;
}

/** Tells those who wait that something has changed, so that they look again. */
export class Notifier {
  readonly watchers = new Set<() => void>();
  /** Set once the entity that it belongs to has closed, to the name of that entity. */
  closedEntity: string | undefined = undefined;

  notify(): void {
    if (this.watchers.size > 0) for (const watcher of [...this.watchers]) watcher();
  }

  /** Returns the way to stop. */
  watch(watcher: () => void): () => void {
    this.watchers.add(watcher);
    return () => void this.watchers.delete(watcher);
  }

  next(): Promise<void> {
    return new Promise((resolve) => {
      const stop = this.watch(() => {
        stop();
        resolve();
      });
    });
  }

  /** Resolves with the first result of `look` that is not undefined, and rejects if it throws. `awaited` completes "timed out waiting for". */
  until<Result>(
    look: () => Result | undefined,
    options: WaitOptions,
    timer: Timer = SYSTEM_CLOCK.after,
    awaited: () => string = String,
  ): Promise<Result> {
    return new Promise((resolve, reject) => {
      const { timeout = Infinity, signal } = checkedWait(options);
      signal?.throwIfAborted();
      const first = look();
      if (first !== undefined) return resolve(first);
      const end = (): void => {
        this.watchers.delete(watcher);
        signal?.removeEventListener("abort", abort);
        cancel?.();
      };
      const fail = (error: unknown): void => {
        end();
        reject(error);
      };
      const watcher = (): void => {
        try {
          const result = look();
          if (result === undefined) return;
          end();
          resolve(result);
        } catch (error) {
          fail(error);
        }
      };
      const abort = (): void => fail(signal?.reason);
      const expire = (): void =>
        fail(new DdsError("TIMEOUT", `timed out after ${timeout} ms waiting for ${awaited()}`));
      const cancel = timeout === Infinity ? undefined : timer(timeout, expire);
      signal?.addEventListener("abort", abort);
      this.watchers.add(watcher);
    });
  }
}
