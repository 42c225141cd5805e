import type { Context } from "../../rtps/context.js";
import type { EndpointData } from "../../rtps/discovery/endpoint-data.js";
import { entityOf, type Guid } from "../../rtps/guid.js";
import { ReliableWriterProxy } from "../../rtps/reliability/reliable-writer-proxy.js";
import type { Discovered } from "../matcher.js";

const DISCARD = { deliver: (): boolean => true };

/**
 * Writers whose type a reader has refused, but that have matched it by name. Their samples are acknowledged and
 * dropped, or they would wait for this reader and hold up all their others.
 */
export class RefusedWriters {
  private readonly context: Context;
  private readonly proxies = new Map<Guid, ReliableWriterProxy>();

  constructor(context: Context) {
    this.context = context;
  }

  /** `reader` is what the writer was told. */
  add(reader: EndpointData, { peer, data }: Discovered): void {
    const isMatchedThere = reader.typeInformation === undefined && reader.typeName === data.typeName;
    if (!isMatchedThere || reader.qos.reliability !== "reliable" || this.proxies.has(data.guid)) return;
    const remote = { guid: data.guid, peer };
    this.proxies.set(
      data.guid,
      new ReliableWriterProxy(this.context, entityOf(reader.guid), remote, DISCARD, "offered"),
    );
  }

  remove(guid: Guid): void {
    this.proxies.get(guid)?.close();
    this.proxies.delete(guid);
  }
}
