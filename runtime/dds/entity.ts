import type { LocalEntity } from "../engine/local-entity.js";
import { STATUS_KINDS, type StatusKind } from "../engine/statuses.js";
import { StatusCondition } from "./conditions.js";
import { checkListenerMethods } from "./listeners.js";

/** What participants, topics, publishers, subscribers, writers and readers share. */
export abstract class Entity<Listener extends object> {
  /** @internal */
  readonly local: LocalEntity;
  private statusCondition: StatusCondition | undefined;

  /** @internal */
  constructor(local: LocalEntity) {
    this.local = local;
    local.handle = this;
  }

  get isClosed(): boolean {
    return this.local.isClosed;
  }

  getListener(): Listener | undefined {
    return this.local.listener as Listener | undefined;
  }

  setListener(listener: Listener | undefined): void {
    checkListenerMethods(listener);
    this.local.listener = listener;
  }

  getStatusChanges(): StatusKind[] {
    return STATUS_KINDS.filter((kind) => this.local.changed.has(kind));
  }

  getStatusCondition(): StatusCondition {
    return (this.statusCondition ??= new StatusCondition(this));
  }

  /** Closes the entity and all that it made. From the call on, other methods throw `ALREADY_DELETED`. */
  close(): Promise<void> {
    return this.local.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  toString(): string {
    return String(this.local);
  }
}
