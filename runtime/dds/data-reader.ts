import type { ViewType } from "../cdr/index.js";
import type { Incarnation } from "../rtps/discovery/incarnation.js";
import type { Guid } from "../rtps/guid.js";
import { Segment } from "../transport/shared-segment.js";
import type { DiscoveredEndpoint } from "../engine/discovered.js";
import { Endpoint, type EndpointOptions, type MatchWaitOptions } from "./endpoint.js";
import type { Discovered } from "../engine/matcher.js";
import { DdsError } from "../engine/error.js";
import { Filter, type FilterParameter } from "../engine/filter/filter.js";
import type { DataReaderListener } from "./listeners.js";
import { Borrower } from "../engine/reader/borrower.js";
import type { ReadLoan } from "../engine/loans/loans.js";
import type {
  CountStatus,
  DeadlineMissedStatus,
  IncompatibleQosStatus,
  LivelinessChangedStatus,
  MatchedStatus,
  SampleRejectedStatus,
} from "../engine/statuses.js";
import type { Subscriber } from "./subscriber.js";
import type { Topic } from "./topic.js";
import type { WaitOptions } from "../engine/waiting.js";
import type { Entry, ReaderInstance } from "../engine/reader/history-cache.js";
import { Admission } from "../engine/reader/admission.js";
import { MatchedWriter } from "../engine/reader/matched-writer.js";
import { QueryCondition, ReadCondition } from "./read-conditions.js";
import { iterate } from "../engine/reader/sample-iterator.js";
import type { ReadOptions, Sample, StateFilter } from "../engine/reader/sample.js";
import { EVERYTHING, Selection } from "../engine/reader/selection.js";
import { ReaderHistory } from "../engine/reader/reader-history.js";
import { toSamples } from "../engine/reader/to-samples.js";

/** How many departed writers' positions are kept, in case they come back. */
const MOST_REMEMBERED = 1000;

/** Receives the samples of one topic. `read` leaves them in its history and `take` removes them; neither waits. */
export class DataReader<T = unknown, Key = Partial<T>> extends Endpoint<T, Key, DataReaderListener<T, Key>> {
  readonly subscriber: Subscriber;
  /** @internal */
  readonly history: ReaderHistory;
  /** @internal */
  readonly admission: Admission;
  /** @internal */
  readonly borrower: Borrower;
  /** @internal */
  readonly writers = new Map<Guid, MatchedWriter>();
  /** @internal */
  readonly isOrderedInGroup: boolean;
  /** @internal Data has come that neither listeners nor waiters have heard of. */
  hasUntoldData = false;
  private readonly groupsByInstance: boolean;
  private readonly positions = new Map<Guid, { next: number; incarnation: Incarnation }>();
  /** The rest of the engine does not care about the type. */
  private readonly untyped = this as unknown as DataReader;

  /** @internal */
  constructor(
    subscriber: Subscriber,
    topic: Topic<T, Key>,
    filter: Filter | undefined,
    options: EndpointOptions<DataReaderListener<T, Key>>,
  ) {
    super("reader", subscriber, topic, options);
    const { accessScope, orderedAccess, coherentAccess } = this.qos.presentation;
    this.subscriber = subscriber;
    this.isOrderedInGroup = orderedAccess && accessScope === "group";
    this.groupsByInstance = orderedAccess ? accessScope === "instance" : coherentAccess;
    this.borrower = new Borrower(
      this.untyped,
      options.sharedMemory ? this.acquire(() => Segment.create(this.guid, 1)) : undefined,
    );
    this.history = new ReaderHistory(this.untyped);
    this.admission = new Admission(this.untyped, filter);
    this.enable();
  }

  /** Oldest first. */
  take(options?: ReadOptions): Sample<T, Key>[] {
    return this.taking(this.select(options, undefined));
  }

  read(options?: ReadOptions): Sample<T, Key>[] {
    return this.reading(this.select(options, undefined));
  }

  /** Like `take`, with each sample as its writer encoded it. */
  takeSerialized(options?: ReadOptions): Sample<Uint8Array, Key>[] {
    return this.taking(this.select(options, undefined), true) as Sample<Uint8Array, Key>[];
  }

  /** The instance is given by its handle or its key. */
  takeInstance(instance: number | Key | T, options?: ReadOptions): Sample<T, Key>[] {
    return this.taking(this.selectOf(instance, options));
  }

  readInstance(instance: number | Key | T, options?: ReadOptions): Sample<T, Key>[] {
    return this.reading(this.selectOf(instance, options));
  }

  /** The samples of the first instance that has any and whose handle is above `previousHandle`. Start with 0. */
  takeNextInstance(previousHandle = 0, options?: ReadOptions): Sample<T, Key>[] {
    return this.taking(this.selectNext(previousHandle, options));
  }

  readNextInstance(previousHandle = 0, options?: ReadOptions): Sample<T, Key>[] {
    return this.reading(this.selectNext(previousHandle, options));
  }

  /** Takes each sample as it comes, until the reader is closed. An aborted signal makes the loop throw. */
  samples(options: Pick<WaitOptions, "signal"> = {}): AsyncIterableIterator<Sample<T, Key>> {
    const { signal } = options;
    return iterate(this, () => this.taking(this.loaded(this.find(EVERYTHING, 1)))[0], signal);
  }

  [Symbol.asyncIterator](): AsyncIterableIterator<Sample<T, Key>> {
    return this.samples();
  }

  /** Takes the oldest sample that has data, to read through a class of the generated `views.ts` and then return. */
  takeLoan<View>(view: ViewType<View>): ReadLoan<View, Key> | undefined {
    this.reading([]);
    return this.borrower.take(view) as ReadLoan<View, Key> | undefined;
  }

  /** Like `samples`, with a loan for each sample that has data. */
  loans<View>(
    view: ViewType<View>,
    options: Pick<WaitOptions, "signal"> = {},
  ): AsyncIterableIterator<ReadLoan<View, Key>> {
    const { signal } = options;
    return iterate(this, () => this.takeLoan(view), signal);
  }

  lookupInstance(key: Key | T): number | undefined {
    this.refresh();
    return this.history.instances.find(this.identify(key))?.sequence;
  }

  getKeyValue(handle: number): Key | undefined {
    return structuredClone(this.history.instances.withHandle(handle)?.key) as Key | undefined;
  }

  createReadCondition(states: StateFilter = {}): ReadCondition {
    this.checkOpen();
    return new ReadCondition(this.untyped, states);
  }

  /** Throws `BAD_PARAMETER` if the expression does not parse, or does not suit the type. */
  createQueryCondition(
    expression: string,
    parameters: readonly FilterParameter[] = [],
    states: StateFilter = {},
  ): QueryCondition {
    this.checkOpen();
    return new QueryCondition(
      this.untyped,
      states,
      new Filter(this.topic.type.descriptor, expression, parameters),
    );
  }

  /** Resolves once so many writers have matched this reader. */
  waitForWriters(options: MatchWaitOptions = {}): Promise<void> {
    return this.waitForMatches(options);
  }

  /** Resolves once a reliable reader has all that its matched writers held when they matched. */
  waitForHistoricalData(options: WaitOptions = {}): Promise<void> {
    const isDone = (): boolean => [...this.writers.values()].every(({ proxy }) => proxy.hasHistory);
    return this.waitUntil(isDone, options, () => `the historical data of "${this.topicName}"`);
  }

  getMatchedPublications(): DiscoveredEndpoint[] {
    return this.describeMatched();
  }

  getSubscriptionMatchedStatus(): MatchedStatus {
    return this.readStatus("subscriptionMatched");
  }

  getRequestedIncompatibleQosStatus(): IncompatibleQosStatus {
    return this.readStatus("requestedIncompatibleQos");
  }

  getRequestedDeadlineMissedStatus(): DeadlineMissedStatus {
    return this.readStatus("requestedDeadlineMissed");
  }

  getLivelinessChangedStatus(): LivelinessChangedStatus {
    return this.readStatus("livelinessChanged");
  }

  getSampleLostStatus(): CountStatus {
    return this.readStatus("sampleLost");
  }

  getSampleRejectedStatus(): SampleRejectedStatus {
    return this.readStatus("sampleRejected");
  }

  /** @internal */
  find(selection: Selection, most: number, instance?: ReaderInstance): Entry[] {
    this.refresh();
    const { history } = this;
    if (selection.query !== undefined && this.borrower.marker !== undefined)
      this.loaded(history.cache.find(EVERYTHING, Infinity, instance));
    return history.cache.find(selection, most, instance);
  }

  /** @internal */
  announceData(): void {
    const { subscriber } = this;
    this.changed.add("dataAvailable");
    subscriber.changed.add("dataOnReaders");
    if (this.hasUntoldData) return;
    if (this.qos.history !== "all") this.engine.turns.hurry();
    this.hasUntoldData = true;
    subscriber.untold.push(this.untyped);
    subscriber.wake();
  }

  /** @internal Lets in what was turned away, now that samples have gone. */
  useRoom(): void {
    const { admission } = this;
    if (!admission.isBlocked) return;
    this.engine.turns.begin();
    admission.isBlocked = false;
    admission.isResuming = true;
    for (const { proxy } of this.writers.values()) proxy.resume();
    admission.isResuming = false;
  }

  /** @internal */
  protected attach(writer: Discovered): void {
    const { guid } = writer.data;
    const position = this.positions.get(guid);
    const resumeAt = position?.incarnation.hasEnded === false ? position.next : undefined;
    this.writers.set(guid, new MatchedWriter(this.untyped, writer, resumeAt));
    this.positions.delete(guid);
  }

  /** @internal */
  protected update({ data }: Discovered): void {
    const writer = this.writers.get(data.guid) as MatchedWriter;
    const { lifespan } = writer.data.qos;
    writer.data = data;
    if (lifespan !== data.qos.lifespan) this.history.lifespans.reconsider();
  }

  /** @internal */
  protected detach(guid: Guid): void {
    const writer = this.writers.get(guid) as MatchedWriter;
    writer.close();
    this.writers.delete(guid);
    // A durable reader needs the history again, to bring its instances back to life.
    if (this.qos.durability === "volatile" && writer.proxy.next > 1)
      this.positions.set(guid, { next: writer.proxy.next, incarnation: writer.peer.incarnation });
    const [oldest = ""] = this.positions.keys();
    if (this.positions.size > MOST_REMEMBERED) this.positions.delete(oldest);
  }

  /** @internal */
  protected applyQos(): void {
    this.history.applyQos();
    this.admission.setSeparation(this.qos.timeBasedFilter);
  }

  /** @internal */
  protected hasAnswered(guid: Guid): boolean | undefined {
    return this.writers.get(guid)?.proxy.hasHeard;
  }

  /** @internal */
  protected remarkOn({ data }: Discovered): string {
    const { proxy, received, lastFault } = this.writers.get(data.guid) as MatchedWriter;
    if (proxy.hasHeard === false && received === 0)
      return `, but has never answered from ${proxy.outbox.route.name}`;
    const { filtered, isBlocked } = this.admission;
    return [
      `, and ${received} of its samples have come`,
      lastFault === undefined ? "" : `; one could not be decoded: ${lastFault}`,
      filtered === 0
        ? ""
        : `; filters, ownership, order or lifespan have dropped ${filtered} of this reader's`,
      isBlocked ? "; the history is full" : "",
    ].join("");
  }

  /** @internal */
  protected override async shutDown(): Promise<void> {
    this.disable();
    this.admission.setSeparation(Infinity);
    this.history.close();
    this.borrower.close();
    if (this.subscriber.isImplicit) void this.subscriber.close();
  }

  /** Takes in what this participant's own writers have just written, and drops what has expired. */
  private refresh(): void {
    this.checkOpen();
    const { turns } = this.engine;
    turns.deliverLocally();
    if (this.history.lifespans.earliest === Infinity) return;
    turns.tick();
    this.history.lifespans.sweep();
  }

  private select(
    options: ReadOptions | undefined,
    instance: ReaderInstance | undefined,
    selection = this.selectionOf(options),
  ): Entry[] {
    const most =
      this.isOrderedInGroup && this.subscriber.accessDepth > 0 ? 1 : (options?.maxSamples ?? Infinity);
    const order = selection.query?.order;
    if (order === undefined && !this.groupsByInstance)
      return this.loaded(this.find(selection, most, instance));
    const compare = (one: Entry, other: Entry): number =>
      order?.(one.data ?? one.instance.key, other.data ?? other.instance.key) ??
      one.instance.sequence - other.instance.sequence;
    return this.loaded(this.find(selection, Infinity, instance).sort(compare).slice(0, most));
  }

  private loaded(entries: Entry[]): Entry[] {
    return this.borrower.marker === undefined ? entries : entries.filter((entry) => this.history.load(entry));
  }

  private selectOf(which: number | Key | T, options: ReadOptions | undefined): Entry[] {
    this.refresh();
    const { instances } = this.history;
    const instance =
      typeof which === "number" ? instances.withHandle(which) : instances.find(this.identify(which));
    return instance === undefined ? [] : this.select(options, instance);
  }

  private selectNext(previousHandle: number, options: ReadOptions | undefined): Entry[] {
    this.refresh();
    const selection = this.selectionOf(options);
    const { byHandle } = this.history.instances;
    for (
      let next = byHandle.from(previousHandle + 1);
      next !== undefined;
      next = byHandle.from(next.sequence + 1)
    ) {
      const entries = next.first === undefined ? [] : this.select(options, next, selection);
      if (entries.length > 0) return entries;
    }
    return [];
  }

  private selectionOf(options: ReadOptions | undefined): Selection {
    if (options === undefined) return EVERYTHING;
    const byStates = new Selection(options);
    const { condition } = options;
    if (condition !== undefined && condition.reader !== this.untyped)
      throw new DdsError("PRECONDITION_NOT_MET", "the condition belongs to another reader");
    return condition?.selection ?? byStates;
  }

  private reading(entries: readonly Entry[], serialized = false): Sample<T, Key>[] {
    this.changed.delete("dataAvailable");
    this.subscriber.changed.delete("dataOnReaders");
    return toSamples(entries, serialized) as Sample<T, Key>[];
  }

  /** @internal */
  taking(entries: readonly Entry[], serialized = false): Sample<T, Key>[] {
    const samples = this.reading(entries, serialized);
    this.history.remove(entries);
    this.useRoom();
    return samples;
  }
}
