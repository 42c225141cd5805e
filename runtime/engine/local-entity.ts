import { deepCopy } from "./deep-copy.js";
import type { Engine } from "./engine.js";
import { DdsError } from "./error.js";
import {
  checkListener,
  INITIAL_STATUSES,
  LISTENER_METHODS,
  type Statuses,
  type StatusKind,
  StatusSet,
} from "./statuses.js";
import { Notifier, type WaitOptions } from "./waiting.js";

type Method = (entity: unknown, status?: unknown) => unknown;

/** What participants, topics, publishers, subscribers, writers and readers share: statuses, a listener, and closing. */
export abstract class LocalEntity {
  /** What the program holds for it, and its listeners are called with. */
  handle: object | undefined = undefined;
  listener: object | undefined;
  readonly engine: Engine;
  /** Notifies after each step of the protocol that concerned this entity. */
  readonly changes = new Notifier();
  readonly children = new Set<LocalEntity>();
  /** The statuses that have changed since they were read. */
  readonly changed = new StatusSet();
  private readonly parent: LocalEntity | undefined;
  private readonly description: string;
  private readonly statuses: Partial<Statuses> = {};
  private readonly undispatched = new Set<keyof Statuses>();
  private closing: Promise<void> | undefined = undefined;
  private isWaking = false;

  constructor(
    engine: Engine,
    parent: LocalEntity | undefined,
    description: string,
    listener: object | undefined,
  ) {
    parent?.enter();
    this.engine = engine;
    this.parent = parent;
    this.description = description;
    if (listener !== undefined) checkListener(listener);
    this.listener = listener;
    parent?.children.add(this);
  }

  get isClosed(): boolean {
    return this.closing !== undefined;
  }

  /** Closes its children too. */
  close(): Promise<void> {
    if (this.closing !== undefined) return this.closing;
    this.engine.turns.begin();
    let finish: (result: Promise<void>) => void = () => {};
    this.closing = new Promise((resolve) => (finish = resolve));
    finish(this.shutDown().finally(() => this.parent?.children.delete(this)));
    this.changes.closedEntity = this.description;
    this.changes.notify();
    return this.closing;
  }

  toString(): string {
    return this.description;
  }

  /** Starts a call that touches the protocol. */
  enter(): void {
    this.checkOpen();
    this.engine.turns.begin();
  }

  checkOpen(): void {
    if (this.closing !== undefined) throw new DdsError("ALREADY_DELETED", `${this.description} is closed`);
  }

  /** Changes a status. Its listener is called once the present step is over. */
  raise<Kind extends keyof Statuses>(kind: Kind, update: (status: Statuses[Kind]) => void): void {
    update((this.statuses[kind] ??= deepCopy(INITIAL_STATUSES[kind])));
    this.changed.add(kind);
    this.undispatched.add(kind);
    this.wake();
  }

  /** Has listeners called and waiters look again, once the present step is over. */
  wake(): void {
    if (this.isWaking) return;
    this.isWaking = true;
    this.engine.turns.later(this.dispatchLater);
  }

  /** Gives a status to the nearest listener that wants it, if there is one. */
  tellListener(kind: StatusKind): boolean {
    const listener = this.listenerFor(LISTENER_METHODS[kind]);
    if (listener === undefined) return false;
    const status =
      kind === "dataAvailable" || kind === "dataOnReaders"
        ? void this.changed.delete(kind)
        : this.readStatus(kind);
    this.engine.guard(this, LISTENER_METHODS[kind], () =>
      (listener[LISTENER_METHODS[kind]] as Method)(this.handle, status),
    );
    return true;
  }

  protected async shutDown(): Promise<void> {
    await Promise.all([...this.children].map((child) => child.close()));
  }

  protected dispatch(): void {
    for (const kind of this.undispatched) {
      this.undispatched.delete(kind);
      if (this.changed.has(kind) && !this.isClosed) this.tellListener(kind);
    }
  }

  readStatus<Kind extends keyof Statuses>(kind: Kind): Statuses[Kind] {
    const status = this.statuses[kind];
    const copy = deepCopy(status ?? INITIAL_STATUSES[kind]);
    for (const name in status) if (name.endsWith("Change")) Reflect.set(status, name, 0);
    this.changed.delete(kind);
    return copy;
  }

  /** Rejects with `ALREADY_DELETED` if the entity closes first. */
  async waitUntil(isDone: () => boolean, options: WaitOptions, awaited: () => string): Promise<void> {
    const look = (): true | undefined => {
      this.checkOpen();
      return isDone() || undefined;
    };
    await this.changes.until(look, options, this.engine.turns.timer, awaited);
  }

  private readonly dispatchLater = (): void => {
    this.isWaking = false;
    this.dispatch();
    this.changes.notify();
  };

  private listenerFor(method: string): Record<string, unknown> | undefined {
    const listener = this.listener as Record<string, unknown> | undefined;
    return typeof listener?.[method] === "function" ? listener : this.parent?.listenerFor(method);
  }
}
