/// <reference lib="esnext.disposable" preserve="true" />

export type { Limits } from "../rtps/context.js";
export type { SampleIdentity } from "../rtps/change.js";
export type { Guid } from "../rtps/guid.js";
export type { Transport } from "../transport/transport.js";
export { type UdpOptions, udpTransport } from "../transport/udp.js";
export { type UnixOptions, unixTransport } from "../transport/unix.js";
export { type Condition, GuardCondition, type StatusCondition, WaitSet } from "./conditions.js";
export type { DiscoveredEndpoint, DiscoveredParticipant } from "./discovered.js";
export type { EndpointOptions, EntityOptions, MatchWaitOptions } from "./endpoint.js";
export type { RawSubscriber } from "./engine/raw-subscription.js";
export { DdsError, type ReturnCode } from "./error.js";
export type { EventSubscription, SystemEvent } from "./events.js";
export type { FilterParameter } from "./filter/filter.js";
export type * from "./listeners.js";
export type { ReadLoan, WriteLoan } from "./loans/loans.js";
export type { ParticipantOptions, ParticipantQos } from "./participant-options.js";
export { DomainParticipant, type ParticipantCounters } from "./participant.js";
export { Publisher } from "./publisher.js";
export type { EffectiveQos, Qos } from "./qos.js";
export { DataReader } from "./reader/data-reader.js";
export type { QueryCondition, ReadCondition } from "./reader/read-conditions.js";
export type {
  InstanceState,
  ReadOptions,
  Sample,
  SampleInfo,
  SampleState,
  StateFilter,
  ViewState,
} from "./reader/sample.js";
export type {
  CountStatus,
  DeadlineMissedStatus,
  IncompatibleQosStatus,
  LivelinessChangedStatus,
  MatchedStatus,
  SampleRejectedStatus,
  StatusKind,
} from "./statuses.js";
export { Subscriber } from "./subscriber.js";
export { ContentFilteredTopic, Topic, type TopicOptions } from "./topic.js";
export type { WaitOptions } from "./waiting.js";
export { DataWriter, type WriteOptions } from "./writer/data-writer.js";
