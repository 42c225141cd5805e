import { checkValue, oneOf } from "../engine/checks.js";
import { type Clock, SYSTEM_CLOCK } from "../engine/clock.js";
import type { Entity } from "./entity.js";
import { STATUS_KINDS, type StatusKind } from "../engine/statuses.js";
import { DdsError } from "../engine/error.js";
import { Notifier, type WaitOptions } from "../engine/waiting.js";
import { checkedWaitOptions } from "./spelling.js";

/** Something that a `WaitSet` can wait for. */
export abstract class Condition {
  /** @internal Notifies whenever the trigger value may have become true. */
  readonly changes: Notifier;
  /** @internal That of its entity, if it has one. */
  readonly clock: Clock | undefined;

  /** @internal */
  constructor(changes: Notifier, clock?: Clock) {
    this.changes = changes;
    this.clock = clock;
  }

  abstract getTriggerValue(): boolean;
}

/** A condition that the program sets itself. */
export class GuardCondition extends Condition {
  private value = false;

  constructor() {
    super(new Notifier());
  }

  getTriggerValue(): boolean {
    return this.value;
  }

  setTriggerValue(value: boolean): void {
    this.value = value;
    this.changes.notify();
  }
}

/** True while one of an entity's enabled statuses has changed and has not been read. */
export class StatusCondition extends Condition {
  readonly entity: Entity<object>;
  private enabled = STATUS_KINDS;

  /** @internal */
  constructor(entity: Entity<object>) {
    super(entity.local.changes, entity.local.engine.turns.clock);
    this.entity = entity;
  }

  getTriggerValue(): boolean {
    return this.entity.getStatusChanges().some((kind) => this.enabled.includes(kind));
  }

  getEnabledStatuses(): StatusKind[] {
    return [...this.enabled];
  }

  /** All are enabled at first. */
  setEnabledStatuses(kinds: readonly StatusKind[]): void {
    for (const kind of kinds) checkValue(kind, oneOf(STATUS_KINDS), "a status");
    this.enabled = [...kinds];
    this.changes.notify();
  }
}

/** Waits for any of several conditions, which may be of different participants. */
export class WaitSet {
  private readonly conditions = new Set<Condition>();
  private readonly changes = new Notifier();

  constructor(conditions: Iterable<Condition> = []) {
    for (const condition of conditions) this.attachCondition(condition);
  }

  attachCondition(condition: Condition): void {
    checkValue(condition, ["a Condition", (value): boolean => value instanceof Condition], "the condition");
    this.conditions.add(condition);
    this.changes.notify();
  }

  detachCondition(condition: Condition): void {
    this.conditions.delete(condition);
  }

  getConditions(): Condition[] {
    return [...this.conditions];
  }

  /** Resolves with the conditions that are true, once there are any. Rejects with `ALREADY_DELETED` if the entity of one closes meanwhile, or if all have closed. */
  async wait(options: WaitOptions = {}): Promise<Condition[]> {
    checkedWaitOptions(options);
    const closed = (): Condition[] =>
      this.getConditions().filter(({ changes }) => changes.closedEntity !== undefined);
    const closedBefore = closed();
    const watched = new Set<Notifier>();
    const wake = (): void => this.changes.notify();
    const look = (): Condition[] | undefined => {
      for (const { changes } of this.conditions) {
        watched.add(changes);
        changes.watchers.add(wake);
      }
      const active = this.getConditions().filter((condition) => condition.getTriggerValue());
      if (active.length > 0) return active;
      const gone = closed();
      const [ended] =
        gone.length === this.conditions.size ? gone : gone.filter((one) => !closedBefore.includes(one));
      if (ended === undefined) return undefined;
      throw new DdsError("ALREADY_DELETED", `${ended.changes.closedEntity} is closed`);
    };
    // Not a participant's own timer, which stops when it closes.
    const clock = this.getConditions().find((one) => one.clock !== undefined)?.clock ?? SYSTEM_CLOCK;
    try {
      return await this.changes.until(look, options, clock.after, () => "a condition");
    } finally {
      for (const changes of watched) changes.watchers.delete(wake);
    }
  }
}
