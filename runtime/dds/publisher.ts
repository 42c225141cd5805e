import { ENTITY_KIND } from "../rtps/guid.js";
import { checkEntityOptions, type EndpointOptions, type EntityOptions } from "./endpoint.js";
import { DdsError } from "../engine/error.js";
import type { DataWriterListener, PublisherListener } from "./listeners.js";
import type { DomainParticipant } from "./participant.js";
import { QosSource } from "./qos-source.js";
import type { Topic } from "./topic.js";
import type { WaitOptions } from "../engine/waiting.js";
import { DataWriter } from "./data-writer.js";

/** A group of writers, which inherit its policies and can change data together. */
export class Publisher extends QosSource<PublisherListener> {
  /** @internal */
  readonly id: number;
  /** @internal Counts the changes of all its writers, where the access scope is the group. */
  groupSequence = 0;
  /** @internal The group's number for the first change of the open coherent set. */
  coherentSet: number | undefined = undefined;
  /** @internal It was made for one writer, and goes with it. */
  isImplicit = false;
  private depth = 0;

  /** @internal */
  constructor(participant: DomainParticipant, options: EntityOptions<PublisherListener>) {
    checkEntityOptions(options);
    super(participant, "the publisher", options);
    this.id = this.engine.context.entityIds.allocate(ENTITY_KIND.publisher);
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
    this.enter();
    if (this.writers.some(({ qos }) => !qos.presentation.coherentAccess)) {
      throw new DdsError("PRECONDITION_NOT_MET", "coherent changes need presentation.coherentAccess");
    }
    if (this.depth++ === 0) this.coherentSet = this.groupSequence + 1;
  }

  endCoherentChanges(): void {
    this.enter();
    if (this.depth === 0) throw new DdsError("PRECONDITION_NOT_MET", "no coherent changes were begun");
    if (--this.depth > 0) return;
    for (const writer of this.writers) writer.endCoherentSet();
    this.coherentSet = undefined;
  }

  async waitForAcknowledgments(options: WaitOptions = {}): Promise<void> {
    this.checkOpen();
    await Promise.all(this.writers.map((writer) => writer.waitForAcknowledgments(options)));
  }

  /** @internal */
  protected override async shutDown(): Promise<void> {
    await super.shutDown();
    this.engine.context.entityIds.release(this.id);
  }

  private get writers(): DataWriter[] {
    return [...this.children].filter(({ isClosed }) => !isClosed) as DataWriter[];
  }
}
