import type * as dds from "../dds/index.js";
import type { DataReader, DataWriter } from "./endpoints.js";
import type { Subscriber, Topic } from "./participant.js";

/** An async listener's methods, with a blocking entity as their first argument. */
type For<Listener, Entity> = {
  [Method in keyof Listener]?: NonNullable<Listener[Method]> extends (
    entity: never,
    ...rest: infer Rest
  ) => unknown
    ? { call(entity: Entity, ...rest: Rest): unknown }["call"]
    : never;
};

export type TopicListener<T = unknown, Key = Partial<T>> = For<dds.TopicListener, Topic<T, Key>>;
export type DataWriterListener<T = unknown, Key = Partial<T>> = For<
  dds.DataWriterListener,
  DataWriter<T, Key>
>;
export type DataReaderListener<T = unknown, Key = Partial<T>> = For<
  dds.DataReaderListener,
  DataReader<T, Key>
>;
export type PublisherListener = DataWriterListener;
export type SubscriberListener = DataReaderListener &
  For<Pick<dds.SubscriberListener, "onDataOnReaders">, Subscriber>;
export type DomainParticipantListener = TopicListener & PublisherListener & SubscriberListener;
