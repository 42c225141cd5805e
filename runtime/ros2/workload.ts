// Closing waits for the program's handlers, and a handler may itself await `close()`. This finds that out and lets it go on.

import { type Clock, Notifier } from "../dds/internal.js";

/** How long closing waits for handlers and executors, unless `closeTimeout` says otherwise. */
export const CLOSE_TIMEOUT_MS = 5000;
/** A handler that awaits `close()` is let go when the others have had their time, and then needs a little of its own. */
const LAST_WORD_MS = 1000;
const LOOK_INTERVAL_MS = 10;
const MOST_FRAMES = 200;
/** Requests that the program never answers must not fill its memory. Past this, closing forgets the older half. */
const MOST_TASKS = 100_000;

let lastTask = 0;

/** One request or goal that is being worked on. */
export class Task {
  /** The name that it has in stack traces. */
  readonly name = `task${++lastTask}OfRos`;
  awaitsClose = false;
}

/** What one server has under way. */
export class Workload {
  readonly tasks = new Set<Task>();
  private readonly changes = new Notifier();
  private readonly clock: Clock;

  constructor(clock: Clock) {
    this.clock = clock;
  }

  begin(): Task {
    const task = new Task();
    if (this.tasks.add(task).size > MOST_TASKS)
      for (const old of [...this.tasks].slice(0, MOST_TASKS / 2)) this.tasks.delete(old);
    return task;
  }

  end(task: Task): void {
    this.tasks.delete(task);
    this.changes.notify();
  }

  /** On the way from here to the program's code, each promise must have just one `await` on it, or stack traces end there. */
  run(work: (task: Task) => Promise<void>): Promise<void> {
    const task = this.begin();
    const named = async (): Promise<void> => {
      try {
        await work(task);
      } finally {
        this.end(task);
      }
    };
    return Object.defineProperty(named, "name", { value: task.name })();
  }

  /** Waits for the tasks, and gives up those that take too long. */
  async drain(timeout: number): Promise<void> {
    await this.untilIdle(timeout);
    for (const task of this.tasks) if (!task.awaitsClose) this.tasks.delete(task);
    await this.untilIdle(LAST_WORD_MS);
    this.tasks.clear();
  }

  /** Not on the participant's timer, which stops if the program closes the participant. */
  private async untilIdle(timeout: number): Promise<void> {
    await this.changes
      .until(() => this.tasks.size === 0 || undefined, { timeout }, this.clock.after)
      .catch(() => {});
  }
}

/** What `close()` returns: `closing`, except that a task which awaits it goes on once no other is running, and the closing ends after it. */
export function closingFor(closing: Promise<void>, tasks: () => Task[], clock: Clock): Promise<void> {
  return tasks().length === 0 ? closing : watch(closing, tasks, clock);
}

async function watch(closing: Promise<void>, tasks: () => Task[], clock: Clock): Promise<void> {
  const ends = new Notifier();
  let hasEnded = false;
  const end = (): void => {
    hasEnded = true;
    ends.notify();
  };
  // By the next microtask, whoever awaits this function has begun to.
  await void closing.then(end, end);
  while (!hasEnded && tasks().length > 0) {
    const names = awaitingFunctions();
    const waiters = tasks().filter(({ name }) => names.has(name));
    for (const task of waiters) task.awaitsClose = true;
    await ends.until(() => hasEnded || undefined, { timeout: LOOK_INTERVAL_MS }, clock.after).catch(() => {});
    const running = tasks();
    if (waiters.some((task) => running.includes(task)) && running.every((task) => task.awaitsClose)) return;
  }
  await closing;
}

/**
 * The names of the async functions that await the caller, however indirectly. `AsyncLocalStorage` would slow every
 * promise of the process, and cannot tell `await close()` from `close().then(exit)`.
 */
function awaitingFunctions(): Set<string> {
  const limit: unknown = Reflect.get(Error, "stackTraceLimit");
  Reflect.set(Error, "stackTraceLimit", MOST_FRAMES);
  const error = new Error();
  Reflect.set(Error, "stackTraceLimit", limit);
  return new Set(String(error.stack).match(/task\d+OfRos/g));
}
