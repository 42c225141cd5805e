import type { ViewType } from "../cdr/index.js";
import type { KeyInput } from "../cdr/type-support.js";
import type { DiscoveredEndpoint } from "../engine/discovered.js";
import { DdsError } from "../engine/error.js";
import { Filter, type FilterParameter } from "../engine/filter/filter.js";
import type { ReadLoan } from "../engine/loans/loans.js";
import { LocalReader } from "../engine/reader/local-reader.js";
import { iterate } from "../engine/reader/sample-iterator.js";
import { EVERYTHING, Selection } from "../engine/reader/selection.js";
import type { Sample, StateFilter } from "../engine/sample.js";
import type {
  CountStatus,
  DeadlineMissedStatus,
  IncompatibleQosStatus,
  LivelinessChangedStatus,
  MatchedStatus,
  SampleRejectedStatus,
} from "../engine/statuses.js";
import type { WaitOptions } from "../engine/waiting.js";
import {
  checkedCount,
  checkEndpoint,
  Endpoint,
  type EndpointOptions,
  type MatchWaitOptions,
} from "./endpoint.js";
import type { DataReaderListener } from "./listeners.js";
import { QueryCondition, ReadCondition } from "./read-conditions.js";
import { checkedWaitOptions, checkOptionNames } from "./spelling.js";
import type { Subscriber } from "./subscriber.js";
import type { Topic } from "./topic.js";

export interface ReadOptions extends StateFilter {
  readonly maxSamples?: number | undefined;
  /** A read or query condition of the same reader, in place of the states. */
  readonly condition?: ReadCondition | undefined;
}

const mostOf = (options: ReadOptions | undefined): number => options?.maxSamples ?? Infinity;

/** Receives the samples of one topic. `read` leaves them in its history and `take` removes them; neither waits. */
export class DataReader<T = unknown, Key = Partial<T>> extends Endpoint<T, Key, DataReaderListener<T, Key>> {
  readonly subscriber: Subscriber;
  /** @internal */
  declare readonly local: LocalReader<T, Key>;

  /** @internal */
  constructor(
    subscriber: Subscriber,
    topic: Topic<T, Key>,
    filter: Filter | undefined,
    options: EndpointOptions<DataReaderListener<T, Key>>,
  ) {
    checkEndpoint(subscriber.participant, topic, options);
    super(topic, new LocalReader(subscriber.local, topic.local, filter, options));
    this.subscriber = subscriber;
  }

  /** Oldest first. */
  take(options?: ReadOptions): Sample<T, Key>[] {
    return this.local.taking(this.local.select(this.selectionOf(options), mostOf(options)));
  }

  read(options?: ReadOptions): Sample<T, Key>[] {
    return this.local.reading(this.local.select(this.selectionOf(options), mostOf(options)));
  }

  /** Like `take`, with each sample as its writer encoded it. */
  takeSerialized(options?: ReadOptions): Sample<Uint8Array, Key>[] {
    return this.local.taking(this.local.select(this.selectionOf(options), mostOf(options)), true) as Sample<
      Uint8Array,
      Key
    >[];
  }

  /** The instance is given by its handle or its key. */
  takeInstance(instance: number | KeyInput<T, Key>, options?: ReadOptions): Sample<T, Key>[] {
    return this.local.taking(
      this.local.selectOf(instance as number | Key, this.selectionOf(options), mostOf(options)),
    );
  }

  readInstance(instance: number | KeyInput<T, Key>, options?: ReadOptions): Sample<T, Key>[] {
    return this.local.reading(
      this.local.selectOf(instance as number | Key, this.selectionOf(options), mostOf(options)),
    );
  }

  /** The samples of the first instance that has any and whose handle is above `previousHandle`. Start with 0. */
  takeNextInstance(previousHandle = 0, options?: ReadOptions): Sample<T, Key>[] {
    return this.local.taking(
      this.local.selectNext(previousHandle, this.selectionOf(options), mostOf(options)),
    );
  }

  readNextInstance(previousHandle = 0, options?: ReadOptions): Sample<T, Key>[] {
    return this.local.reading(
      this.local.selectNext(previousHandle, this.selectionOf(options), mostOf(options)),
    );
  }

  /** Takes each sample as it comes, until the reader is closed. An aborted signal makes the loop throw. */
  samples(options: Pick<WaitOptions, "signal"> = {}): AsyncIterableIterator<Sample<T, Key>> {
    checkOptionNames(options, ["signal"]);
    const { signal } = options;
    return iterate(this.local, () => this.local.takeNext(), signal);
  }

  [Symbol.asyncIterator](): AsyncIterableIterator<Sample<T, Key>> {
    return this.samples();
  }

  /** Takes the oldest sample that has data, to read through a class of the generated `views.ts` and then return. */
  takeLoan<View>(view: ViewType<View>): ReadLoan<View, Key> | undefined {
    return this.local.takeLoan(view);
  }

  /** Like `samples`, with a loan for each sample that has data. */
  loans<View>(
    view: ViewType<View>,
    options: Pick<WaitOptions, "signal"> = {},
  ): AsyncIterableIterator<ReadLoan<View, Key>> {
    checkOptionNames(options, ["signal"]);
    const { signal } = options;
    return iterate(this.local, () => this.takeLoan(view), signal);
  }

  lookupInstance(key: KeyInput<T, Key>): number | undefined {
    return this.local.lookupInstance(key as Key);
  }

  getKeyValue(handle: number): Key | undefined {
    return this.local.getKeyValue(handle);
  }

  createReadCondition(states: StateFilter = {}): ReadCondition {
    this.local.checkOpen();
    return new ReadCondition(this as unknown as DataReader, states);
  }

  /** Throws `BAD_PARAMETER` if the expression does not parse, or does not suit the type. */
  createQueryCondition(
    expression: string,
    parameters: readonly FilterParameter[] = [],
    states: StateFilter = {},
  ): QueryCondition {
    this.local.checkOpen();
    return new QueryCondition(
      this as unknown as DataReader,
      states,
      new Filter(this.topic.type.descriptor, expression, parameters),
    );
  }

  /** Resolves once so many writers have matched this reader. */
  async waitForWriters(options: MatchWaitOptions = {}): Promise<void> {
    await this.local.waitForMatches(checkedCount(options), options);
  }

  /** Resolves once a reliable reader has all that its matched writers held when they matched. */
  async waitForHistoricalData(options: WaitOptions = {}): Promise<void> {
    await this.local.waitForHistoricalData(checkedWaitOptions(options));
  }

  getMatchedPublications(): DiscoveredEndpoint[] {
    return this.local.describeMatched();
  }

  getSubscriptionMatchedStatus(): MatchedStatus {
    return this.local.readStatus("subscriptionMatched");
  }

  getRequestedIncompatibleQosStatus(): IncompatibleQosStatus {
    return this.local.readStatus("requestedIncompatibleQos");
  }

  getRequestedDeadlineMissedStatus(): DeadlineMissedStatus {
    return this.local.readStatus("requestedDeadlineMissed");
  }

  getLivelinessChangedStatus(): LivelinessChangedStatus {
    return this.local.readStatus("livelinessChanged");
  }

  getSampleLostStatus(): CountStatus {
    return this.local.readStatus("sampleLost");
  }

  getSampleRejectedStatus(): SampleRejectedStatus {
    return this.local.readStatus("sampleRejected");
  }

  private selectionOf(options: ReadOptions | undefined): Selection {
    if (options === undefined) return EVERYTHING;
    const byStates = new Selection(options);
    const { condition } = options;
    if (condition !== undefined && condition.reader !== (this as object))
      throw new DdsError("PRECONDITION_NOT_MET", "the condition belongs to another reader");
    return condition?.selection ?? byStates;
  }
}
