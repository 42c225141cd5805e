import type { Change } from "../../rtps/change.js";
import type { EndpointData } from "../../rtps/discovery/endpoint-data.js";
import { ENTITY_KIND, entityOf, type Guid, guidOf, isKeyed } from "../../rtps/guid.js";
import { type AnnouncedQos, defaultQos } from "../../rtps/qos.js";
import type { WriterProxy } from "../../rtps/reliability/writer-proxy.js";
import { followWriter } from "./follow-writer.js";
import { checkValue, FUNCTION } from "../checks.js";
import type { Engine } from "../engine.js";
import type { Discovered, Local } from "../matcher.js";

/** `bytes` is the serialized sample with its header. `writer` is among `getDiscoveredPublications()`, which has its type's name. */
export type RawSubscriber = (
  topicName: string,
  sequenceNumber: number,
  bytes: Uint8Array,
  writer: Guid,
) => unknown;

/** Takes the samples of every writer of a topic, whatever its type and QoS, by announcing a reader to suit each. */
export class RawSubscription implements Local {
  readonly role = "reader";
  readonly topicName: string;
  private readonly engine: Engine;
  private readonly subscriber: RawSubscriber;
  /** By all that makes one reader differ from another. */
  private readonly readers = new Map<string, EndpointData>();
  private readonly writers = new Map<Guid, { reader: EndpointData; proxy: WriterProxy }>();
  private isOpen = true;

  constructor(engine: Engine, topicName: string, subscriber: RawSubscriber) {
    checkValue(subscriber, FUNCTION, "the callback");
    this.engine = engine;
    this.topicName = topicName;
    this.subscriber = subscriber;
    engine.matcher.add(this);
  }

  consider(writer: Discovered): void {
    const { guid, typeName, qos } = writer.data;
    const { reliability, durability, ownership, partition, latencyBudget } = qos;
    // One wildcard does not match another, but it matches a name that fits it.
    const names = partition.map((name) => name.replace(/[*?]/g, "_"));
    const mirrored = { reliability, durability, ownership, latencyBudget, partition: names };
    const kind = isKeyed(entityOf(guid)) ? ENTITY_KIND.keyedReader : ENTITY_KIND.reader;
    const shape = JSON.stringify([kind, typeName, mirrored]);
    if (this.writers.get(guid)?.reader !== this.readers.get(shape)) this.forget(guid);
    if (this.writers.has(guid)) return;
    const known = this.readers.get(shape);
    const reader = known ?? this.describe(kind, typeName, mirrored);
    this.readers.set(shape, reader);
    this.follow(reader, writer);
    if (known === undefined) this.engine.protocol.endpoints.announce(reader);
  }

  adopt(writer: Discovered): void {
    const reader = this.describe(ENTITY_KIND.reader, "", {});
    // It is never announced, so nobody else knows its id.
    this.engine.context.entityIds.release(entityOf(reader.guid));
    this.follow(reader, writer);
  }

  forget(guid: Guid): void {
    this.writers.get(guid)?.proxy.close();
    this.writers.delete(guid);
    const used = new Set([...this.writers.values()].map(({ reader }) => reader));
    for (const [shape, reader] of this.readers) {
      if (!used.has(reader) && this.readers.delete(shape)) this.engine.protocol.endpoints.withdraw(reader);
    }
  }

  close(): void {
    this.isOpen = false;
    this.engine.turns.begin();
    this.engine.matcher.remove(this);
    for (const guid of this.writers.keys()) this.forget(guid);
  }

  private describe(kind: number, typeName: string, policies: Partial<AnnouncedQos>): EndpointData {
    const { context } = this.engine;
    const qos: AnnouncedQos = {
      ...defaultQos("reader"),
      history: "all",
      dataRepresentation: ["xcdr1", "xcdr2"],
      ...policies,
    };
    const guid = guidOf(context.prefix, context.entityIds.allocate(kind));
    return {
      guid,
      role: "reader",
      topicName: this.topicName,
      typeName,
      group: 0,
      qos,
      locators: [],
      typeInformation: undefined,
    };
  }

  private follow(reader: EndpointData, writer: Discovered): void {
    const { engine, topicName } = this;
    const { guid } = writer.data;
    const deliver = ({ payload, isKey, sequence, ownsPayload }: Change): boolean => {
      if (payload === undefined || isKey) return true;
      engine.counters.bytesDelivered += payload.length;
      const bytes = ownsPayload ? payload : new Uint8Array(payload);
      const call = (): unknown => this.isOpen && this.subscriber(topicName, sequence, bytes, guid);
      engine.turns.later(() => engine.guard(`the raw subscription to "${topicName}"`, "the callback", call));
      return true;
    };
    this.writers.set(guid, {
      reader,
      proxy: followWriter(engine.context, reader, writer, { deliver }, engine.context.timestamp),
    });
  }
}
