import { LocalSubscriber } from "../engine/reader/local-subscriber.js";
import { checkEntityOptions, type EndpointOptions, type EntityOptions } from "./endpoint.js";
import type { DataReaderListener, SubscriberListener } from "./listeners.js";
import type { DomainParticipant } from "./participant.js";
import { QosSource } from "./qos-source.js";
import { DataReader } from "./data-reader.js";
import type { StateFilter } from "../engine/sample.js";
import { ContentFilteredTopic, type Topic } from "./topic.js";

/** A group of readers, which inherit its policies and can be read together. */
export class Subscriber extends QosSource<SubscriberListener> {
  /** @internal */
  declare readonly local: LocalSubscriber;

  /** @internal */
  constructor(participant: DomainParticipant, options: EntityOptions<SubscriberListener>) {
    checkEntityOptions(options);
    super(participant, new LocalSubscriber(participant.local, options));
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
    return this.local.readers.find(({ topic }) => topic.name === topicName)?.handle as DataReader | undefined;
  }

  /** Until `endAccess`, readers with ordered access to the group return one sample a call, to go with `getDataReaders`. */
  beginAccess(): void {
    this.local.beginAccess();
  }

  endAccess(): void {
    this.local.endAccess();
  }

  /** The readers that have samples in these states. With ordered access to the group, one for each sample, in the order of writing. */
  getDataReaders(states: StateFilter = {}): DataReader[] {
    return this.local.readersWith(states).map(({ handle }) => handle as DataReader);
  }

  /** Calls `onDataAvailable` for the readers that have new data, as `onDataOnReaders` may want to. */
  notifyDataReaders(): void {
    this.local.notifyDataReaders();
  }
}
