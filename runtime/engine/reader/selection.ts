import { checkSettings, LIMIT, OBJECT, type Rule } from "../checks.js";
import type { Filter } from "../filter/filter.js";
import type { Entry } from "./history-cache.js";
import type { StateFilter } from "../sample.js";

function anyOf(...states: string[]): Rule {
  return [
    `"${states.join('" or "')}", or an array of those`,
    (value): boolean => [value].flat().every((one) => states.includes(one as string)),
  ];
}

const RULES = {
  sampleState: anyOf("not-read", "read"),
  viewState: anyOf("new", "not-new"),
  instanceState: anyOf("alive", "disposed", "no-writers"),
  maxSamples: LIMIT,
  condition: OBJECT,
};

/** Which of a reader's samples a call or a condition is about. */
export class Selection {
  readonly query: Filter | undefined;
  private readonly sampleStates: readonly string[] | undefined;
  private readonly viewStates: readonly string[] | undefined;
  private readonly instanceStates: readonly string[] | undefined;

  constructor(states: StateFilter, query?: Filter) {
    checkSettings(states, RULES, "options");
    this.sampleStates = states.sampleState && [states.sampleState].flat();
    this.viewStates = states.viewState && [states.viewState].flat();
    this.instanceStates = states.instanceState && [states.instanceState].flat();
    this.query = query;
  }

  /** A sample without data has only its key to be queried by. */
  includes(entry: Entry): boolean {
    const { instance } = entry;
    return (
      this.sampleStates?.includes(entry.isRead ? "read" : "not-read") !== false &&
      this.viewStates?.includes(instance.isNew ? "new" : "not-new") !== false &&
      this.instanceStates?.includes(entry.announces ?? instance.state) !== false &&
      this.query?.test(entry.data ?? instance.key) !== false
    );
  }
}

export const EVERYTHING = new Selection({});

class WithData extends Selection {
  override includes({ announces }: Entry): boolean {
    return announces === undefined;
  }
}

export const WITH_DATA: Selection = new WithData({});
