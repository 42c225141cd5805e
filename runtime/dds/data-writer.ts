import type { ViewType } from "../cdr/index.js";
import { Change, DISPOSED, type SampleIdentity } from "../rtps/change.js";
import type { Guid } from "../rtps/guid.js";
import { checkValue, type Rule } from "../engine/checks.js";
import type { DiscoveredEndpoint } from "../engine/discovered.js";
import { Endpoint, type EndpointOptions, type MatchWaitOptions } from "./endpoint.js";
import type { Discovered } from "../engine/matcher.js";
import { asDdsError, DdsError, rejecting } from "../engine/error.js";
import type { DataWriterListener } from "./listeners.js";
import { Lender, lendPlainMemory } from "../engine/writer/lender.js";
import type { WriteLoan } from "../engine/loans/loans.js";
import type { Publisher } from "./publisher.js";
import type {
  CountStatus,
  DeadlineMissedStatus,
  IncompatibleQosStatus,
  MatchedStatus,
} from "../engine/statuses.js";
import type { Topic } from "./topic.js";
import type { WaitOptions } from "../engine/waiting.js";
import { Publication } from "../engine/writer/publication.js";

export interface WriteOptions {
  /** The source timestamp, in milliseconds since 1970. Defaults to now. */
  readonly timestamp?: number | undefined;
  /** Calls off a write that is waiting for room. */
  readonly signal?: AbortSignal | undefined;
  /** The sample that this one answers. */
  readonly relatedSample?: SampleIdentity | undefined;
  /** @internal Called before any answer to the sample can come. */
  readonly onNumbered?: ((sequenceNumber: number) => void) | undefined;
}

const TIMESTAMP: Rule = [
  "milliseconds since 1970, before 2106",
  (value): boolean => typeof value === "number" && value >= 0 && value < 2 ** 32 * 1000,
];
const IDENTITY: Rule = [
  "a writer's GUID and a sequence number",
  (value): boolean =>
    /^[\da-f]{32}$/.test((value as SampleIdentity).writer) &&
    Number.isSafeInteger((value as SampleIdentity).sequenceNumber),
];

/** How long a closing writer waits for readers that get no further: so long, and so many probe timeouts. */
const LINGER_MS = 1000;
const LINGER_TIMEOUTS = 4;
const DEFAULT_SLOTS = 8;

/** Publishes the samples of one topic. Closing it first lets reliable readers catch up, for as long as they make headway. */
export class DataWriter<T = unknown, Key = Partial<T>> extends Endpoint<T, Key, DataWriterListener<T, Key>> {
  readonly publisher: Publisher;
  /** @internal */
  readonly publication: Publication<T, Key>;
  private readonly lender: Lender<T, Key> | undefined;

  /** @internal */
  constructor(
    publisher: Publisher,
    topic: Topic<T, Key>,
    options: EndpointOptions<DataWriterListener<T, Key>>,
  ) {
    super("writer", publisher, topic, options);
    this.publisher = publisher;
    const { sharedMemory } = options;
    this.lender = sharedMemory
      ? this.acquire(() => new Lender(this, sharedMemory === true ? DEFAULT_SLOTS : sharedMemory.slots))
      : undefined;
    this.publication = new Publication(this);
    this.enable();
  }

  /** Encodes the sample at once, so it may be changed afterwards. The promise waits only while the history is full. */
  write(sample: T, options?: WriteOptions): Promise<void> {
    try {
      const { topic, publication } = this;
      const change = this.changeOf(publication.encode(sample), options);
      return publication.submit(topic.identify(sample), change, options);
    } catch (error) {
      return Promise.reject(asDdsError(error));
    }
  }

  /** Writes a copy of a sample that is already encoded, header and all. It must decode as the topic's type. */
  writeSerialized(bytes: Uint8Array, options?: WriteOptions): Promise<void> {
    return rejecting(() =>
      this.submitSerialized(bytes instanceof Uint8Array ? new Uint8Array(bytes) : bytes, options),
    );
  }

  /** Lends memory for a sample, to fill through a class of the generated `views.ts` and then commit. */
  loan<View>(view: ViewType<View>): WriteLoan<View> {
    this.enter();
    return this.lender === undefined ? lendPlainMemory(this, view) : this.lender.lend(view);
  }

  /** Tells readers that the instance no longer exists. */
  dispose(key: Key | T, options?: WriteOptions): Promise<void> {
    return rejecting(() => {
      const { publication } = this;
      return publication.submit(
        this.topic.identify(key),
        publication.stateChange(key, DISPOSED, this.timestampOf(options)),
        options,
      );
    });
  }

  /** Returns the instance's handle. Writing registers an instance too. */
  registerInstance(key: Key | T): number {
    this.checkOpen();
    return this.publication.register(this.identify(key)).sequence;
  }

  /** Tells readers that this writer is done with the instance, and forgets it. */
  unregisterInstance(key: Key | T, options?: WriteOptions): Promise<void> {
    return rejecting(() => {
      const { publication } = this;
      if (this.lookupInstance(key) === undefined && publication.backlog.isEmpty) {
        throw new DdsError("PRECONDITION_NOT_MET", `${String(this)} has no such instance`);
      }
      return publication.submit(
        this.topic.identify(key),
        publication.unregistration(key, this.timestampOf(options)),
        options,
      );
    });
  }

  lookupInstance(key: Key | T): number | undefined {
    this.checkOpen();
    return this.publication.history.instances.find(this.identify(key))?.sequence;
  }

  getKeyValue(handle: number): Key | undefined {
    return structuredClone(this.publication.history.instances.withHandle(handle)?.key);
  }

  /** For the manual kinds of liveliness. Writing asserts it too. */
  assertLiveliness(): void {
    this.enter();
    this.publication.assertLiveliness();
    if (this.qos.liveliness.kind === "manual-by-topic") this.publication.writer.assertLiveliness();
  }

  /** Resolves once so many readers have matched this writer, and will get what it writes. */
  waitForReaders(options: MatchWaitOptions = {}): Promise<void> {
    return this.waitForMatches(options);
  }

  /** Resolves once every reliable reader has all that was written, or has gone. */
  async waitForAcknowledgments(options: WaitOptions = {}): Promise<void> {
    this.enter();
    const { writer, backlog } = this.publication;
    let last: number | undefined;
    const isDone = (): boolean => {
      if (backlog.isEmpty) last ??= writer.lastSequence;
      return writer.acknowledged >= (last ?? Infinity);
    };
    writer.requestAcknowledgments();
    await this.waitUntil(
      isDone,
      options,
      () => `the readers of "${this.topicName}" to acknowledge. ${this.explain()}`,
    );
  }

  getMatchedSubscriptions(): DiscoveredEndpoint[] {
    return this.describeMatched();
  }

  getPublicationMatchedStatus(): MatchedStatus {
    return this.readStatus("publicationMatched");
  }

  getOfferedIncompatibleQosStatus(): IncompatibleQosStatus {
    return this.readStatus("offeredIncompatibleQos");
  }

  getOfferedDeadlineMissedStatus(): DeadlineMissedStatus {
    return this.readStatus("offeredDeadlineMissed");
  }

  getLivelinessLostStatus(): CountStatus {
    return this.readStatus("livelinessLost");
  }

  /** @internal */
  endCoherentSet(): void {
    this.publication.endCoherentSet();
  }

  /** @internal */
  protected attach({ peer, data }: Discovered): void {
    const { reliability, durability } = data.qos;
    this.lender?.meet(data.guid);
    this.publication.writer.match({
      guid: data.guid,
      peer,
      isReliable: reliability === "reliable",
      wantsHistory: durability !== "volatile",
    });
    this.publication.reviewReaders();
  }

  /** @internal */
  protected update(): void {
    // What a reader may change makes no difference to the sending.
  }

  /** @internal */
  protected detach(guid: Guid): void {
    this.publication.writer.unmatch(guid);
    this.publication.reviewReaders();
  }

  /** @internal */
  protected applyQos(): void {
    this.publication.applyQos();
  }

  /** @internal */
  protected hasAnswered(guid: Guid): boolean | undefined {
    const reader = this.publication.writer.reader(guid);
    return reader?.remote.isReliable ? reader.hasAnswered : undefined;
  }

  /** @internal */
  protected remarkOn({ data }: Discovered): string {
    const { writer } = this.publication;
    const reader = writer.reader(data.guid);
    if (!reader?.remote.isReliable) return ", as best-effort";
    if (!reader.hasAnswered) return `, but has never answered from ${reader.outbox.route.name}`;
    return `, and has ${writer.lastSequence - reader.acknowledged} changes to acknowledge`;
  }

  /** @internal */
  protected override async shutDown(): Promise<void> {
    const { publication, changes, engine } = this;
    const { writer, backlog } = publication;
    const linger = async (): Promise<void> => {
      const isDone = (): boolean =>
        backlog.isEmpty && Math.min(writer.acknowledged, writer.sent) >= writer.lastSequence;
      const headway = (): number => writer.readers.reduce((sum, reader) => sum + reader.headway, 0);
      const slowest = (): number =>
        writer.readers.reduce((most, { remote }) => Math.max(most, remote.peer.path.backoff(0)), 0);
      writer.requestAcknowledgments();
      for (let before = NaN; !isDone() && before !== headway();) {
        before = headway();
        await changes
          .until(
            () => isDone() || undefined,
            { timeout: LINGER_MS + LINGER_TIMEOUTS * slowest() },
            engine.turns.timer,
          )
          .catch(() => {});
      }
    };
    if (!backlog.isEmpty) await linger();
    engine.turns.begin();
    publication.unregisterAll();
    await linger();
    this.disable();
    publication.close();
    this.lender?.close();
    if (this.publisher.isImplicit) void this.publisher.close();
  }

  /** @internal The bytes must not change afterwards. */
  submitSerialized(bytes: Uint8Array, options: WriteOptions | undefined): Promise<void> {
    const { topic, publication } = this;
    const { encodeOptions } = publication;
    const sample = topic.type.decode(bytes, encodeOptions);
    // Readers were promised one representation.
    const isOffered = (bytes[1] ?? 0) >= 6 === (encodeOptions.encoding === "xcdr2");
    return publication.submit(
      topic.identify(sample),
      this.changeOf(isOffered ? bytes : topic.type.encode(sample, encodeOptions), options),
      options,
    );
  }

  /** @internal */
  changeOf(payload: Uint8Array, options: WriteOptions | undefined): Change {
    const { maxSampleSize } = this.engine.context.limits;
    if (payload.length > maxSampleSize) {
      throw new DdsError(
        "OUT_OF_RESOURCES",
        `the sample has ${payload.length} bytes, and limits.maxSampleSize is ${maxSampleSize}`,
      );
    }
    const change = new Change(payload, this.timestampOf(options));
    if (options?.relatedSample !== undefined) {
      checkValue(options.relatedSample, IDENTITY, "relatedSample");
      change.inlineQos = { relatedSample: { ...options.relatedSample } };
    }
    return change;
  }

  /** Every change starts here. */
  private timestampOf(options: WriteOptions | undefined): number {
    this.checkOpen();
    this.engine.turns.tick();
    options?.signal?.throwIfAborted();
    if (options?.timestamp === undefined) return this.engine.context.timestamp;
    checkValue(options.timestamp, TIMESTAMP, "timestamp");
    return options.timestamp;
  }
}
