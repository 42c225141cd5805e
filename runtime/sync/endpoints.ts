import { types } from "node:util";
import { type Input, CdrError, type EncodeOptions, type ViewType } from "../cdr/index.js";
import type { KeyInput } from "../cdr/type-support.js";
import type { WriteLoan } from "../dds/index.js";
import {
  checking,
  memorySizeFor,
  memoryWith,
  plainLoan,
  ReadLoan,
  reclaim,
  viewOn,
} from "../dds/internal.js";
import type * as dds from "../dds/index.js";
import { bridge } from "./bridge.js";
import type { QueryCondition, ReadCondition } from "./conditions.js";
import { Entity } from "./entity.js";
import { type Blocking, call, forward } from "./forwarding.js";
import type { DataReaderListener, DataWriterListener } from "./listeners.js";
import type { Token } from "./messages.js";
import type { Publisher, Subscriber, Topic } from "./participant.js";

export interface ReadOptions extends Omit<dds.ReadOptions, "condition"> {
  readonly condition?: ReadCondition | undefined;
}

type SentKey = Token & { $: "key" };
type SentSample = {
  data: (Token & { $: "data" }) | Uint8Array | undefined;
  key: SentKey;
  info: dds.SampleInfo;
};

/** Samples and keys cross to the engine's thread serialized, by the generated code. */
abstract class Endpoint<T, Key, Listener extends object> extends Entity<Listener> {
  declare readonly guid: dds.Guid;
  declare readonly topic: Topic<T, Key>;
  declare readonly canLoan: boolean;

  lookupInstance(key: KeyInput<T, Key>): number | undefined {
    return call(this, "lookupInstance", this.sent(key)) as number | undefined;
  }

  getKeyValue(handle: number): Key | undefined {
    const key = call(this, "getKeyValue", handle) as SentKey | undefined;
    return key && this.received(key);
  }

  /** @internal */
  protected sent(key: KeyInput<T, Key>): SentKey {
    return { $: "key", bytes: checking(() => this.topic.type.encodeKey(key)) };
  }

  /** @internal */
  protected received({ bytes }: SentKey): Key {
    const { type } = this.topic;
    return type.hasKey ? type.decodeKey(bytes) : ({} as Key);
  }
}

const SHARED = ["getQos", "setQos", "explain"] as const;
const WRITER_METHODS = [
  ...SHARED,
  "assertLiveliness",
  "waitForReaders",
  "waitForAcknowledgments",
  "getMatchedSubscriptions",
  "getPublicationMatchedStatus",
  "getOfferedIncompatibleQosStatus",
  "getOfferedDeadlineMissedStatus",
  "getLivelinessLostStatus",
  "writeSerialized",
] as const;

export interface DataWriter<T = unknown, Key = Partial<T>> extends Blocking<
  dds.DataWriter<T, Key>,
  (typeof WRITER_METHODS)[number]
> {
  readonly publisher: Publisher;
}

export class DataWriter<T = unknown, Key = Partial<T>> extends Endpoint<T, Key, DataWriterListener<T, Key>> {
  declare private encodeOptions: EncodeOptions | undefined;

  /** Blocks only while the history is full. */
  write(sample: Input<T>, options?: dds.WriteOptions): void {
    this.encodeOptions ??= call(this, "getEncodeOptions") as EncodeOptions;
    this.writeSerialized(
      checking(() => this.topic.type.encode(sample, this.encodeOptions)),
      options,
    );
  }

  dispose(key: KeyInput<T, Key>, options?: dds.WriteOptions): void {
    call(this, "dispose", this.sent(key), options);
  }

  registerInstance(key: KeyInput<T, Key>): number {
    return call(this, "registerInstance", this.sent(key)) as number;
  }

  unregisterInstance(key: KeyInput<T, Key>, options?: dds.WriteOptions): void {
    call(this, "unregisterInstance", this.sent(key), options);
  }

  /** The memory is never shared, since the sample is copied to the engine's thread. */
  loan<View>(view: ViewType<View>): WriteLoan<View, void> {
    return plainLoan(view, this.topic.type, (bytes, options) => this.writeSerialized(bytes, options));
  }
}
forward("DataWriter", DataWriter, WRITER_METHODS);

const READER_METHODS = [
  ...SHARED,
  "waitForWriters",
  "waitForHistoricalData",
  "getMatchedPublications",
  "getSubscriptionMatchedStatus",
  "getRequestedIncompatibleQosStatus",
  "getRequestedDeadlineMissedStatus",
  "getLivelinessChangedStatus",
  "getSampleLostStatus",
  "getSampleRejectedStatus",
] as const;

export interface DataReader<T = unknown, Key = Partial<T>> extends Blocking<
  dds.DataReader<T, Key>,
  (typeof READER_METHODS)[number]
> {
  readonly subscriber: Subscriber;
  createReadCondition(states?: dds.StateFilter): ReadCondition;
  createQueryCondition(
    expression: string,
    parameters?: readonly dds.FilterParameter[],
    states?: dds.StateFilter,
  ): QueryCondition;
}

export class DataReader<T = unknown, Key = Partial<T>> extends Endpoint<T, Key, DataReaderListener<T, Key>> {
  take(options?: ReadOptions): dds.Sample<T, Key>[] {
    return this.fetch("take", options);
  }

  read(options?: ReadOptions): dds.Sample<T, Key>[] {
    return this.fetch("read", options);
  }

  takeSerialized(options?: ReadOptions): dds.Sample<Uint8Array, Key>[] {
    return this.fetch("takeSerialized", options) as dds.Sample<Uint8Array, Key>[];
  }

  takeInstance(instance: number | KeyInput<T, Key>, options?: ReadOptions): dds.Sample<T, Key>[] {
    return this.fetch("takeInstance", typeof instance === "number" ? instance : this.sent(instance), options);
  }

  readInstance(instance: number | KeyInput<T, Key>, options?: ReadOptions): dds.Sample<T, Key>[] {
    return this.fetch("readInstance", typeof instance === "number" ? instance : this.sent(instance), options);
  }

  takeNextInstance(previousHandle = 0, options?: ReadOptions): dds.Sample<T, Key>[] {
    return this.fetch("takeNextInstance", previousHandle, options);
  }

  readNextInstance(previousHandle = 0, options?: ReadOptions): dds.Sample<T, Key>[] {
    return this.fetch("readNextInstance", previousHandle, options);
  }

  /** Blocks for each sample, until the reader is closed. `timeout` is for each step. */
  samples(options: dds.WaitOptions = {}): Generator<dds.Sample<T, Key>, void> {
    return this.each(() => this.take({ maxSamples: 1 })[0], false, options);
  }

  [Symbol.iterator](): Generator<dds.Sample<T, Key>, void> {
    return this.samples();
  }

  /** The memory is never shared, since the sample is copied from the engine's thread. */
  takeLoan<View>(view: ViewType<View>): ReadLoan<View, Key> | undefined {
    const { type } = this.topic;
    const size = memorySizeFor(view, type);
    const [sample] = this.fetch("takeWithData");
    const memory = sample && memoryWith(type, size, sample.data as T);
    return memory && new ReadLoan(viewOn(view, memory), false, sample, () => reclaim(memory));
  }

  loans<View>(view: ViewType<View>, options: dds.WaitOptions = {}): Generator<ReadLoan<View, Key>, void> {
    return this.each(() => this.takeLoan(view), true, options);
  }

  private *each<Item>(
    takeOne: () => Item | undefined,
    needsData: boolean,
    options: dds.WaitOptions,
  ): Generator<Item, void> {
    while (!this.isClosed) {
      options.signal?.throwIfAborted();
      const item = takeOne();
      if (item === undefined) call(this, "waitForSample", needsData, options);
      else yield item;
      bridge().runCallbacks();
    }
  }

  /** The engine checks only the layout, so a sample may still turn out not to fit. */
  private fetch(method: string, ...args: unknown[]): dds.Sample<T, Key>[] {
    const { type } = this.topic;
    return (call(this, method, ...args) as SentSample[]).flatMap(({ data, key, info }) => {
      try {
        const value =
          data === undefined || types.isUint8Array(data)
            ? data
            : type.decode(data.bytes, { dialect: data.dialect });
        return [
          { valid: value !== undefined, data: value, key: this.received(key), info } as dds.Sample<T, Key>,
        ];
      } catch (error) {
        if (!(error instanceof CdrError)) throw error;
        call(this, "refuse", info.publicationHandle, error.message);
        return [];
      }
    });
  }
}
forward("DataReader", DataReader, [...READER_METHODS, "createReadCondition", "createQueryCondition"]);
