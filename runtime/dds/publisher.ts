import { LocalPublisher } from "../engine/writer/local-publisher.js";
import { checkEntityOptions, type EndpointOptions, type EntityOptions } from "./endpoint.js";
import type { DataWriterListener, PublisherListener } from "./listeners.js";
import type { DomainParticipant } from "./participant.js";
import { QosSource } from "./qos-source.js";
import type { Topic } from "./topic.js";
import type { WaitOptions } from "../engine/waiting.js";
import { DataWriter } from "./data-writer.js";
import { checkedWaitOptions } from "./spelling.js";

/** A group of writers, which inherit its policies and can change data together. */
export class Publisher extends QosSource<PublisherListener> {
  /** @internal */
  declare readonly local: LocalPublisher;

  /** @internal */
  constructor(participant: DomainParticipant, options: EntityOptions<PublisherListener>) {
    checkEntityOptions(options);
    super(participant, new LocalPublisher(participant.local, options));
  }

  createDataWriter<T, Key>(
    topic: Topic<T, Key>,
    options: EndpointOptions<DataWriterListener<T, Key>> = {},
  ): DataWriter<T, Key> {
    return new DataWriter(this, topic, options);
  }

  lookupDataWriter(topicName: string): DataWriter | undefined {
    return this.writers.find(({ topic }) => topic.name === topicName);
  }

  /** Readers with coherent access get what is written until `endCoherentChanges` all at once, or not at all. Calls may nest. */
  beginCoherentChanges(): void {
    this.local.beginCoherentChanges();
  }

  endCoherentChanges(): void {
    this.local.endCoherentChanges();
  }

  async waitForAcknowledgments(options: WaitOptions = {}): Promise<void> {
    this.local.checkOpen();
    checkedWaitOptions(options);
    await Promise.all(this.writers.map((writer) => writer.waitForAcknowledgments(options)));
  }

  private get writers(): DataWriter[] {
    return this.local.writers.map(({ handle }) => handle as DataWriter);
  }
}
