import type { TypeSupport } from "../cdr/index.js";
import {
  type CountStatus,
  type DataReader,
  type DataWriter,
  DdsError,
  type DeadlineMissedStatus,
  type DomainParticipant,
  type EndpointOptions,
  type Guid,
  type IncompatibleQosStatus,
  type LivelinessChangedStatus,
  type MatchedStatus,
  type Qos,
  type Topic,
} from "../dds/index.js";
import type { Framing } from "../dds/internal.js";
import type { Context } from "./context.js";
import { demangleType, mangleName, mangleType, type Use } from "./names.js";
import type { NodeRecord } from "./node-records.js";
import { typeHash } from "./type-hash.js";
import { readUserData, writeUserData } from "./user-data.js";
import { warn } from "./warn.js";

/** A peer whose type has the same name and another hash. It is matched all the same, as in ROS. */
export interface TypeMismatch {
  readonly remote: Guid;
  readonly type: string;
  readonly ownHash: string;
  readonly remoteHash: string;
}

/** With no callback, an incompatible QoS or a mismatched type is a process warning. */
export interface QosEvents {
  onMatched?(status: MatchedStatus): unknown;
  onIncompatibleQos?(status: IncompatibleQosStatus): unknown;
  onTypeMismatch?(mismatch: TypeMismatch): unknown;
  onDeadlineMissed?(status: DeadlineMissedStatus): unknown;
  /** For publishers. */
  onLivelinessLost?(status: CountStatus): unknown;
  /** For subscriptions. */
  onLivelinessChanged?(status: LivelinessChangedStatus): unknown;
  onMessageLost?(status: CountStatus): unknown;
}

interface Wire<T> {
  readonly use: Use;
  /** The full ROS name. */
  readonly name: string;
  readonly type: TypeSupport<T>;
  readonly qos: Qos;
  readonly events?: QosEvents | undefined;
  readonly userData?: Readonly<Record<string, string>>;
  readonly framing?: Framing;
  /** Called when a counterpart has come or gone. */
  readonly onMatchChange?: () => void;
  readonly sharedMemory?: EndpointOptions<unknown>["sharedMemory"];
}

type AnyEndpoint<T> = DataWriter<T> | DataReader<T>;

/** Makes the DDS endpoints of one publisher, subscription, service or client, and closes them together. */
export class Wiring {
  readonly context: Context;
  readonly participant: DomainParticipant;
  readonly record: NodeRecord;
  private readonly topics: { close(): Promise<void> }[] = [];
  private readonly guids: Guid[] = [];

  constructor(context: Context, record: NodeRecord) {
    this.context = context;
    this.participant = context.participant;
    this.record = record;
  }

  writer<T>(wire: Wire<T>): DataWriter<T> {
    const { events = {} } = wire;
    const checkMatch = matchChecker(wire);
    const writer = this.participant.createDataWriter(this.topic(wire), {
      sharedMemory: wire.sharedMemory,
      listener: {
        onPublicationMatched: checkMatch,
        onOfferedIncompatibleQos: (own, status) => reportIncompatible(wire, own, status),
        onOfferedDeadlineMissed: (_, status) => events.onDeadlineMissed?.(status),
        onLivelinessLost: (_, status) => events.onLivelinessLost?.(status),
      },
    });
    return this.enter(writer, this.record.writers);
  }

  reader<T>(wire: Wire<T>, onDataAvailable: () => void): DataReader<T> {
    const { events = {} } = wire;
    const reader = this.participant.createDataReader(this.topic(wire), {
      sharedMemory: wire.sharedMemory,
      listener: {
        onDataAvailable,
        onSubscriptionMatched: matchChecker(wire),
        onRequestedIncompatibleQos: (own, status) => reportIncompatible(wire, own, status),
        onRequestedDeadlineMissed: (_, status) => events.onDeadlineMissed?.(status),
        onLivelinessChanged: (_, status) => events.onLivelinessChanged?.(status),
        onSampleLost: (_, status) => events.onMessageLost?.(status),
      },
    });
    return this.enter(reader, this.record.readers);
  }

  async close(): Promise<void> {
    await Promise.all(this.topics.map((topic) => topic.close()));
    for (const guid of this.guids)
      for (const guids of [this.record.readers, this.record.writers]) guids.delete(guid);
    this.context.graph.records.announce();
  }

  private enter<Endpoint extends { guid: Guid }>(endpoint: Endpoint, guids: Set<Guid>): Endpoint {
    guids.add(endpoint.guid);
    this.guids.push(endpoint.guid);
    this.context.graph.records.announce();
    return endpoint;
  }

  /** Each endpoint has a topic of its own, since its framing and its user data are its own. */
  private topic<T>({ use, name, type, qos, userData, framing }: Wire<T>): Topic<T> {
    const [topicName, typeName] = [mangleName(use, name), mangleType(type.typeName)];
    const earlier = this.participant.findTopic(topicName)?.typeName ?? typeName;
    if (earlier !== typeName) {
      throw new DdsError(
        "PRECONDITION_NOT_MET",
        `${name} already has the type ${demangleType(earlier)} here, and a name can have only one`,
      );
    }
    // Cyclone's middleware misreads anything but XCDR1.
    const fixed: Qos = {
      dataRepresentation: ["xcdr1"],
      autodisposeUnregisteredInstances: false,
      userData: writeUserData({ ...userData, typehash: typeHash(type) }),
    };
    const topic = this.participant.createTopic(topicName, type, {
      qos: { ...qos, ...fixed },
      typeName,
      dialect: "ros2",
      typeInformation: false,
      framing,
    });
    this.topics.push(topic);
    return topic as unknown as Topic<T>;
  }
}

function reportIncompatible<T>(
  { name, events }: Wire<T>,
  endpoint: AnyEndpoint<T>,
  status: IncompatibleQosStatus,
): unknown {
  return events?.onIncompatibleQos
    ? events.onIncompatibleQos(status)
    : warn(`${name} has a peer with incompatible ${status.lastPolicy}. ${endpoint.explain()}`);
}

function matchChecker<T>({
  name,
  type,
  events,
  onMatchChange,
}: Wire<T>): (endpoint: AnyEndpoint<T>, status: MatchedStatus) => unknown {
  let checked = new Set<Guid>();
  const ownHash = typeHash(type);
  return (endpoint, status) => {
    onMatchChange?.();
    const matched = endpoint.local.matched().map(({ data }) => data);
    const fresh = matched.filter(({ guid }) => !checked.has(guid));
    checked = new Set(matched.map(({ guid }) => guid));
    for (const other of fresh) {
      const remoteHash = readUserData(other, "typehash") ?? ownHash;
      // What is no hash, or one of a later version, says nothing of the type.
      if (remoteHash === ownHash || !/^RIHS01_[\da-f]{64}$/.test(remoteHash)) continue;
      const mismatch = { remote: other.guid, type: demangleType(type.typeName), ownHash, remoteHash };
      if (events?.onTypeMismatch) events.onTypeMismatch(mismatch);
      else
        warn(
          `a peer on ${name} has another definition of ${mismatch.type}: its hash is ${remoteHash}, and ours ${ownHash}`,
        );
    }
    return events?.onMatched?.(status);
  };
}
