import type * as dds from "../dds/index.js";
import { bridge, Remote } from "./bridge.js";
import type { DataReader } from "./endpoints.js";
import type { Entity } from "./entity.js";
import { type Blocking, call, forward } from "./forwarding.js";

export abstract class Condition extends Remote {
  getTriggerValue(): boolean {
    return call(this, "getTriggerValue") as boolean;
  }
}

export class GuardCondition extends Condition {
  constructor() {
    super();
    bridge().adopt(this, "createGuardCondition", []);
  }

  setTriggerValue(value: boolean): void {
    call(this, "setTriggerValue", value);
  }
}

const STATUS_METHODS = ["getEnabledStatuses", "setEnabledStatuses"] as const;

export interface StatusCondition extends Blocking<dds.StatusCondition, (typeof STATUS_METHODS)[number]> {
  readonly entity: Entity<object>;
}
export class StatusCondition extends Condition {}
forward("StatusCondition", StatusCondition, STATUS_METHODS);

export class ReadCondition extends Condition {
  declare readonly reader: DataReader;
}
forward("ReadCondition", ReadCondition, []);

const QUERY_METHODS = ["getQueryParameters", "setQueryParameters"] as const;

export interface QueryCondition extends Blocking<dds.QueryCondition, (typeof QUERY_METHODS)[number]> {
  readonly queryExpression: string;
}
export class QueryCondition extends ReadCondition {}
forward("QueryCondition", QueryCondition, QUERY_METHODS);

/** Blocks until any of several conditions is true. With none, it is a pause in which listeners run. */
export class WaitSet extends Remote {
  private readonly conditions = new Set<Condition>();

  constructor(conditions: Iterable<Condition> = []) {
    super();
    bridge().adopt(this, "createWaitSet", []);
    for (const condition of conditions) this.attachCondition(condition);
  }

  attachCondition(condition: Condition): void {
    call(this, "attachCondition", condition);
    this.conditions.add(condition);
  }

  detachCondition(condition: Condition): void {
    call(this, "detachCondition", condition);
    this.conditions.delete(condition);
  }

  getConditions(): Condition[] {
    return [...this.conditions];
  }

  /** Returns the conditions that are true, once there are any. */
  wait(options: dds.WaitOptions = {}): Condition[] {
    return call(this, "wait", options) as Condition[];
  }
}
