import type { DataReader } from "./data-reader.js";
import { checkListener, LISTENER_METHODS, type Statuses } from "../engine/statuses.js";
import { checkCallbacks } from "./spelling.js";
import type { Subscriber } from "./subscriber.js";
import type { Topic } from "./topic.js";
import type { DataWriter } from "./data-writer.js";

// A status goes to the nearest listener that has its method: the entity's, its publisher's or subscriber's, or the participant's.

export interface TopicListener<T = unknown, Key = Partial<T>> {
  onInconsistentTopic?(topic: Topic<T, Key>, status: Statuses["inconsistentTopic"]): unknown;
}

export interface DataWriterListener<T = unknown, Key = Partial<T>> {
  onPublicationMatched?(writer: DataWriter<T, Key>, status: Statuses["publicationMatched"]): unknown;
  onOfferedIncompatibleQos?(writer: DataWriter<T, Key>, status: Statuses["offeredIncompatibleQos"]): unknown;
  onOfferedDeadlineMissed?(writer: DataWriter<T, Key>, status: Statuses["offeredDeadlineMissed"]): unknown;
  onLivelinessLost?(writer: DataWriter<T, Key>, status: Statuses["livelinessLost"]): unknown;
}

export interface DataReaderListener<T = unknown, Key = Partial<T>> {
  /** Called once for any number of samples that came together. */
  onDataAvailable?(reader: DataReader<T, Key>): unknown;
  onSubscriptionMatched?(reader: DataReader<T, Key>, status: Statuses["subscriptionMatched"]): unknown;
  onRequestedIncompatibleQos?(
    reader: DataReader<T, Key>,
    status: Statuses["requestedIncompatibleQos"],
  ): unknown;
  onRequestedDeadlineMissed?(
    reader: DataReader<T, Key>,
    status: Statuses["requestedDeadlineMissed"],
  ): unknown;
  onLivelinessChanged?(reader: DataReader<T, Key>, status: Statuses["livelinessChanged"]): unknown;
  onSampleLost?(reader: DataReader<T, Key>, status: Statuses["sampleLost"]): unknown;
  onSampleRejected?(reader: DataReader<T, Key>, status: Statuses["sampleRejected"]): unknown;
}

export type PublisherListener = DataWriterListener;

export interface SubscriberListener extends DataReaderListener {
  /** Takes the place of `onDataAvailable` for all the subscriber's readers. */
  onDataOnReaders?(subscriber: Subscriber): unknown;
}

export interface DomainParticipantListener extends TopicListener, PublisherListener, SubscriberListener {}

/** @internal */
export function checkListenerMethods(listener: unknown): void {
  if (listener === undefined) return;
  checkListener(listener as object);
  checkCallbacks(listener as object, Object.values(LISTENER_METHODS), "listener");
}
