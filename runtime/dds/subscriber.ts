import { ENTITY_KIND } from "../rtps/guid.js";
import { checkEntityOptions, type EndpointOptions, type EntityOptions } from "./endpoint.js";
import { DdsError } from "../engine/error.js";
import type { DataReaderListener, SubscriberListener } from "./listeners.js";
import type { DomainParticipant } from "./participant.js";
import { QosSource } from "./qos-source.js";
import { GroupGate } from "../engine/reader/coherent-sets.js";
import { DataReader } from "./data-reader.js";
import { inGroupOrder } from "../engine/reader/group-order.js";
import type { StateFilter } from "../engine/reader/sample.js";
import { Selection } from "../engine/reader/selection.js";
import { ContentFilteredTopic, type Topic } from "./topic.js";

/** A group of readers, which inherit its policies and can be read together. */
export class Subscriber extends QosSource<SubscriberListener> {
  /** @internal */
  readonly id: number;
  /** @internal */
  readonly gate = new GroupGate();
  /** @internal It was made for one reader, and goes with it. */
  isImplicit = false;
  /** @internal */
  accessDepth = 0;
  /** @internal The readers whose new data no listener has been told of. */
  untold: DataReader[] = [];

  /** @internal */
  constructor(participant: DomainParticipant, options: EntityOptions<SubscriberListener>) {
    checkEntityOptions(options);
    super(participant, "the subscriber", options);
    this.id = this.engine.context.entityIds.allocate(ENTITY_KIND.subscriber);
  }

  createDataReader<T, Key>(
    topic: Topic<T, Key> | ContentFilteredTopic<T, Key>,
    options: EndpointOptions<DataReaderListener<T, Key>> = {},
  ): DataReader<T, Key> {
    return topic instanceof ContentFilteredTopic
      ? new DataReader(this, topic.relatedTopic, topic.filter, options)
      : new DataReader(this, topic, undefined, options);
  }

  lookupDataReader(topicName: string): DataReader | undefined {
    return this.readers.find(({ topic }) => topic.name === topicName);
  }

  /** Until `endAccess`, readers with ordered access to the group return one sample a call, to go with `getDataReaders`. */
  beginAccess(): void {
    this.checkOpen();
    this.accessDepth++;
  }

  endAccess(): void {
    if (this.accessDepth === 0) throw new DdsError("PRECONDITION_NOT_MET", "no access was begun");
    this.accessDepth--;
  }

  /** The readers that have samples in these states. With ordered access to the group, one for each sample, in the order of writing. */
  getDataReaders(states: StateFilter = {}): DataReader[] {
    this.checkOpen();
    const selection = new Selection(states);
    const { readers } = this;
    if (!readers.some((reader) => reader.isOrderedInGroup))
      return readers.filter((reader) => reader.find(selection, 1).length > 0);
    return inGroupOrder(readers.map((reader) => [reader, reader.find(selection, Infinity)] as const));
  }

  /** Calls `onDataAvailable` for the readers that have new data, as `onDataOnReaders` may want to. */
  notifyDataReaders(): void {
    for (const reader of this.readers)
      if (reader.changed.has("dataAvailable")) reader.tellListener("dataAvailable");
  }

  /** @internal */
  protected override dispatch(): void {
    const readers = this.untold;
    this.untold = [];
    for (const reader of readers) reader.hasUntoldData = false;
    if (readers.length > 0 && !this.isClosed && !this.tellListener("dataOnReaders")) {
      for (const reader of readers)
        if (reader.changed.has("dataAvailable") && !reader.isClosed) reader.tellListener("dataAvailable");
    }
    for (const reader of readers) reader.changes.notify();
  }

  /** @internal */
  protected override async shutDown(): Promise<void> {
    await super.shutDown();
    this.engine.context.entityIds.release(this.id);
  }

  private get readers(): DataReader[] {
    return [...this.children].filter(({ isClosed }) => !isClosed) as DataReader[];
  }
}
