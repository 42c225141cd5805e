import type { Notifier } from "../waiting.js";

interface Source {
  readonly changes: Notifier;
  readonly isClosed: boolean;
}

const END = { done: true, value: undefined } as const;

/**
 * Takes one item for each step of a loop, so that leaving the loop loses none. It is written out because an async
 * generator costs several promises a step.
 */
export function iterate<Item>(
  source: Source,
  takeOne: () => Item | undefined,
  signal: AbortSignal | undefined,
): AsyncIterableIterator<Item> {
  let hasReturned = false;
  const look = (): IteratorResult<Item, undefined> | undefined => {
    signal?.throwIfAborted();
    if (hasReturned || source.isClosed) return END;
    const value = takeOne();
    return value === undefined ? undefined : { done: false, value };
  };
  return {
    next(): Promise<IteratorResult<Item, undefined>> {
      try {
        const result = look();
        return result === undefined ? source.changes.until(look, { signal }) : Promise.resolve(result);
      } catch (error) {
        return Promise.reject(error);
      }
    },
    return(): Promise<IteratorResult<Item, undefined>> {
      hasReturned = true;
      source.changes.notify();
      return Promise.resolve(END);
    },
    [Symbol.asyncIterator](): AsyncIterableIterator<Item> {
      return this;
    },
  };
}
