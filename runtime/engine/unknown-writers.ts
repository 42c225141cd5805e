import type { Context } from "../rtps/context.js";
import type { EndpointData } from "../rtps/discovery/endpoint-data.js";
import { participantData } from "../rtps/discovery/participant-data.js";
import { type EntityId, type Guid, guidOf, type GuidPrefix, PARTICIPANT } from "../rtps/guid.js";
import { internalRoute } from "../rtps/network.js";
import { Peer } from "../rtps/peer.js";
import { defaultQos } from "../rtps/qos.js";
import type { WriterProxy } from "../rtps/reliability/writer-proxy.js";
import { Alarm } from "../rtps/schedule.js";
import type { Local, Matcher } from "./matcher.js";

const MOST_UNKNOWN_WRITERS = 256;
/** Such a writer has no lease, so it is dropped after this much silence. */
const SILENCE_MS = 30_000;
const NOWHERE = internalRoute("nowhere", 8192, () => false);

/** Binds writers that were never announced to the only topic that has readers. They are read as best-effort. */
export class UnknownWriters {
  private readonly context: Context;
  private readonly matcher: Matcher;
  private readonly bound = new Map<Guid, { peer: Peer; readers: Local[]; alarm: Alarm }>();

  constructor(context: Context, matcher: Matcher) {
    this.context = context;
    this.matcher = matcher;
  }

  adopt(source: GuidPrefix, writer: EntityId): readonly WriterProxy[] | undefined {
    const guid = guidOf(source, writer);
    if (!this.bound.get(guid)?.peer.writers.has(writer)) this.bind(source, guid);
    const unknown = this.bound.get(guid);
    unknown?.alarm.setIn(SILENCE_MS);
    return unknown?.peer.writers.get(writer);
  }

  release(guid: Guid): void {
    const unknown = this.bound.get(guid);
    if (unknown === undefined) return;
    this.bound.delete(guid);
    unknown.alarm.cancel();
    for (const reader of unknown.readers) reader.forget(guid);
  }

  private bind(source: GuidPrefix, guid: Guid): void {
    this.release(guid);
    const readers = this.matcher.allLocal().filter(({ role }) => role === "reader");
    const [topicName, another] = new Set(readers.map((reader) => reader.topicName));
    if (topicName === undefined || another !== undefined || this.bound.size >= MOST_UNKNOWN_WRITERS) return;
    const peer = new Peer(this.context, participantData(guidOf(source, PARTICIPANT), 0), [NOWHERE]);
    const qos = { ...defaultQos("writer"), reliability: "best-effort" } as const;
    const data: EndpointData = {
      guid,
      role: "writer",
      topicName,
      typeName: "",
      group: 0,
      qos,
      locators: [],
      typeInformation: undefined,
    };
    for (const reader of readers) reader.adopt?.({ peer, data });
    this.bound.set(guid, {
      peer,
      readers,
      alarm: new Alarm(this.context.schedule, () => this.release(guid)),
    });
  }
}
