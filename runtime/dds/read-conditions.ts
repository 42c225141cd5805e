import { Condition } from "./conditions.js";
import type { Filter, FilterParameter } from "../engine/filter/filter.js";
import type { DataReader } from "./data-reader.js";
import type { StateFilter } from "../engine/sample.js";
import { Selection } from "../engine/reader/selection.js";

/** True while a reader has samples in certain states. */
export class ReadCondition extends Condition {
  readonly reader: DataReader;
  /** @internal */
  readonly selection: Selection;

  /** @internal */
  constructor(reader: DataReader, states: StateFilter, query?: Filter) {
    super(reader.local.changes, reader.local.engine.turns.clock);
    this.reader = reader;
    this.selection = new Selection(states, query);
  }

  getTriggerValue(): boolean {
    return !this.reader.isClosed && this.reader.local.find(this.selection, 1).length > 0;
  }
}

/** A read condition whose samples must also satisfy an SQL expression. */
export class QueryCondition extends ReadCondition {
  readonly queryExpression: string;
  private readonly query: Filter;

  /** @internal */
  constructor(reader: DataReader, states: StateFilter, query: Filter) {
    super(reader, states, query);
    this.queryExpression = query.expression;
    this.query = query;
  }

  getQueryParameters(): FilterParameter[] {
    return [...this.query.parameters];
  }

  setQueryParameters(parameters: readonly FilterParameter[]): void {
    this.query.setParameters(parameters);
    this.changes.notify();
  }
}
