import type { Context } from "../../rtps/context.js";
import type { EndpointData } from "../../rtps/discovery/endpoint-data.js";
import { entityOf } from "../../rtps/guid.js";
import { BestEffortWriterProxy } from "../../rtps/reliability/best-effort-writer-proxy.js";
import { HistoryFilter } from "../../rtps/reliability/history-filter.js";
import { ReliableWriterProxy } from "../../rtps/reliability/reliable-writer-proxy.js";
import type { ChangeSink, WriterProxy } from "../../rtps/reliability/writer-proxy.js";
import { vendorOf } from "../../vendors/vendor-of.js";
import type { Discovered } from "../matcher.js";

/** Starts to receive a writer's changes for a reader. `createdAt` is when the reader was made, and `resumeAt` where an earlier match with it left off. */
export function followWriter(
  context: Context,
  reader: EndpointData,
  { peer, data }: Discovered,
  sink: ChangeSink,
  createdAt: number,
  resumeAt?: number,
): WriterProxy {
  const remote = { guid: data.guid, peer };
  const readerId = entityOf(reader.guid);
  if (reader.qos.reliability !== "reliable" || data.qos.reliability !== "reliable")
    return new BestEffortWriterProxy(context, readerId, remote, sink);
  const skipsHistory =
    vendorOf(peer.data).offersHistoryToAll &&
    reader.qos.durability === "volatile" &&
    data.qos.durability !== "volatile";
  return new ReliableWriterProxy(
    context,
    readerId,
    remote,
    sink,
    resumeAt ?? (skipsHistory ? historyFilterFor(createdAt, { peer, data }) : "offered"),
  );
}

function historyFilterFor(createdAt: number, { peer, data }: Discovered): HistoryFilter {
  const early = peer.earlyData.get(entityOf(data.guid));
  const isOurs = early !== undefined && early.at >= createdAt;
  return new HistoryFilter(Math.max(createdAt, peer.foundAt), isOurs ? early.sequence : undefined);
}
