import type { Callback } from "../messages.js";

/** For raw subscribers, whose calls cannot be merged. */
const MOST_WAITING = 100_000;

/** The calls of listeners that the program's thread has yet to fetch. It stays small however long that thread computes. */
export class CallbackQueue {
  private waiting: Callback[] = [];
  private readonly bySource = new Map<unknown, Map<string, Callback>>();
  private readonly wake: () => void;

  constructor(wake: () => void) {
    this.wake = wake;
  }

  /** A status that is still waiting is replaced, and its changes are added up. */
  addStatus(id: number, method: string, entity: unknown, status: Record<string, unknown> | undefined): void {
    const methods = this.bySource.get(entity) ?? new Map<string, Callback>();
    const earlier = methods.get(method);
    if (earlier === undefined) {
      const callback = { id, method, args: [entity, status] };
      this.bySource.set(entity, methods.set(method, callback));
      return this.add(callback);
    }
    for (const [name, change] of Object.entries(earlier.args[1] ?? {})) {
      if (status !== undefined && name.endsWith("Change")) (status[name] as number) += change as number;
    }
    earlier.args[1] = status;
  }

  add(callback: Callback): void {
    if (callback.method === undefined && this.waiting.length >= MOST_WAITING)
      throw new Error(`${MOST_WAITING} samples are waiting, so this one is dropped`);
    if (this.waiting.push(callback) === 1) this.wake();
  }

  take(): Callback[] {
    const { waiting } = this;
    this.waiting = [];
    this.bySource.clear();
    return waiting;
  }
}
