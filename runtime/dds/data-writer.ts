import type { Input, ViewType } from "../cdr/index.js";
import type { KeyInput } from "../cdr/type-support.js";
import type { DiscoveredEndpoint } from "../engine/discovered.js";
import type { WriteLoan } from "../engine/loans/loans.js";
import type {
  CountStatus,
  DeadlineMissedStatus,
  IncompatibleQosStatus,
  MatchedStatus,
} from "../engine/statuses.js";
import type { WaitOptions } from "../engine/waiting.js";
import type { WriteOptions } from "../engine/write-options.js";
import { LocalWriter } from "../engine/writer/local-writer.js";
import {
  checkedCount,
  checkEndpoint,
  Endpoint,
  type EndpointOptions,
  type MatchWaitOptions,
} from "./endpoint.js";
import type { DataWriterListener } from "./listeners.js";
import type { Publisher } from "./publisher.js";
import { checkedWaitOptions, checkOptionNames } from "./spelling.js";
import type { Topic } from "./topic.js";

const WRITE_OPTIONS = ["timestamp", "signal", "relatedSample"];

/** The rejection for a write with wrong options. A number passes, since `forEach` gives one to a bound method. */
function refusalOf(options: WriteOptions | undefined): Promise<never> | undefined {
  try {
    if (options && typeof options !== "number") checkOptionNames(options, WRITE_OPTIONS);
    return undefined;
  } catch (error) {
    return Promise.reject(error);
  }
}

/** Publishes the samples of one topic. Closing it first lets reliable readers catch up, for as long as they make headway. */
export class DataWriter<T = unknown, Key = Partial<T>> extends Endpoint<T, Key, DataWriterListener<T, Key>> {
  readonly publisher: Publisher;
  /** @internal */
  declare readonly local: LocalWriter<T, Key>;

  /** @internal */
  constructor(
    publisher: Publisher,
    topic: Topic<T, Key>,
    options: EndpointOptions<DataWriterListener<T, Key>>,
  ) {
    checkEndpoint(publisher.participant, topic, options);
    super(topic, new LocalWriter(publisher.local, topic.local, options));
    this.publisher = publisher;
  }

  /** Encodes the sample at once, so it may be changed afterwards. The promise waits only while the history is full. */
  write(sample: Input<T>, options?: WriteOptions): Promise<void> {
    return refusalOf(options) ?? this.local.write(sample as T, options);
  }

  /** Writes a copy of a sample that is already encoded, header and all. It must decode as the topic's type. */
  writeSerialized(bytes: Uint8Array, options?: WriteOptions): Promise<void> {
    return refusalOf(options) ?? this.local.writeSerialized(bytes, options);
  }

  /** Lends memory for a sample, to fill through a class of the generated `views.ts` and then commit. */
  loan<View>(view: ViewType<View>): WriteLoan<View> {
    return this.local.loan(view);
  }

  /** Tells readers that the instance no longer exists. */
  dispose(key: KeyInput<T, Key>, options?: WriteOptions): Promise<void> {
    return refusalOf(options) ?? this.local.dispose(key as Key, options);
  }

  /** Returns the instance's handle. Writing registers an instance too. */
  registerInstance(key: KeyInput<T, Key>): number {
    return this.local.registerInstance(key as Key);
  }

  /** Tells readers that this writer is done with the instance, and forgets it. */
  unregisterInstance(key: KeyInput<T, Key>, options?: WriteOptions): Promise<void> {
    return refusalOf(options) ?? this.local.unregisterInstance(key as Key, options);
  }

  lookupInstance(key: KeyInput<T, Key>): number | undefined {
    return this.local.lookupInstance(key as Key);
  }

  getKeyValue(handle: number): Key | undefined {
    return this.local.getKeyValue(handle);
  }

  /** For the manual kinds of liveliness. Writing asserts it too. */
  assertLiveliness(): void {
    this.local.assertLiveliness();
  }

  /** Resolves once so many readers have matched this writer, and will get what it writes. */
  async waitForReaders(options: MatchWaitOptions = {}): Promise<void> {
    await this.local.waitForMatches(checkedCount(options), options);
  }

  /** Resolves once every reliable reader has all that was written, or has gone. */
  async waitForAcknowledgments(options: WaitOptions = {}): Promise<void> {
    await this.local.waitForAcknowledgments(checkedWaitOptions(options));
  }

  getMatchedSubscriptions(): DiscoveredEndpoint[] {
    return this.local.describeMatched();
  }

  getPublicationMatchedStatus(): MatchedStatus {
    return this.local.readStatus("publicationMatched");
  }

  getOfferedIncompatibleQosStatus(): IncompatibleQosStatus {
    return this.local.readStatus("offeredIncompatibleQos");
  }

  getOfferedDeadlineMissedStatus(): DeadlineMissedStatus {
    return this.local.readStatus("offeredDeadlineMissed");
  }

  getLivelinessLostStatus(): CountStatus {
    return this.local.readStatus("livelinessLost");
  }
}
