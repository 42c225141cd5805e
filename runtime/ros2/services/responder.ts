import type { DataWriter, SampleInfo } from "../../dds/index.js";
import { type GuidPrefix, prefixOf } from "../../dds/internal.js";
import { Inbox } from "../inbox.js";
import type { ServiceType } from "../interface-types.js";
import type { ServiceOptions } from "../publisher.js";
import { resolveProfile } from "../qos-profiles.js";
import { readUserData } from "../user-data.js";
import type { Wiring } from "../wiring.js";
import { newPairId, REPLY_FRAMING, replyAddressOf, REQUEST_FRAMING } from "./correlation.js";

export interface IncomingRequest<Request, Response> {
  readonly request: Request;
  readonly caller: GuidPrefix;
  readonly respond: (response: Response) => Promise<void>;
}

/** A request can come before discovery has told us of its client's reader. */
export const LONGEST_MATCH_MS = 5000;

/** The two endpoints of a server, for a service or for a part of an action. */
export class Responder<Request, Response> {
  readonly inbox: Inbox<Request>;
  readonly writer: DataWriter<Response>;

  /** Without `handle`, requests stay to be taken. */
  constructor(
    wiring: Wiring,
    type: ServiceType<Request, Response>,
    name: string,
    handle: ((incoming: IncomingRequest<Request, Response>) => void) | undefined,
    { qos, events }: ServiceOptions = {},
  ) {
    const shared = { name, events, qos: resolveProfile(qos, true), userData: { serviceid: newPairId() } };
    const receive = (): void =>
      handle === undefined
        ? this.inbox.announce()
        : this.inbox.drain((request, info) => handle(this.incoming(request, info)));
    this.writer = wiring.writer({
      ...shared,
      // With a depth, one client's replies would push out another's.
      qos: { ...shared.qos, history: "all" },
      use: "reply",
      type: type.Response,
      framing: REPLY_FRAMING,
    });
    this.inbox = new Inbox(
      wiring.reader({ ...shared, use: "request", type: type.Request, framing: REQUEST_FRAMING }, receive),
    );
  }

  take(): IncomingRequest<Request, Response> | undefined {
    const sample = this.inbox.take();
    return sample && this.incoming(sample.data, sample.info);
  }

  /** Clients then see no server, but still wait for the replies that they are owed. */
  stopListening(): void {
    void this.inbox.reader.close();
  }

  private incoming(request: Request, info: SampleInfo): IncomingRequest<Request, Response> {
    const sender = this.inbox.reader.local.writers.get(info.publicationHandle)?.data;
    return {
      request,
      caller: prefixOf(info.publicationHandle),
      respond: (response) => this.respond(response, info, sender && readUserData(sender, "clientid")),
    };
  }

  private async respond(response: Response, info: SampleInfo, clientId: string | undefined): Promise<void> {
    const { writer } = this;
    const { engine, changes } = writer.local;
    const relatedSample = replyAddressOf(info);
    const { writer: named, participant } = relatedSample;
    const namesReader = prefixOf(named) === participant && /0[47]$/.test(named);
    const isMatched = (): boolean =>
      writer.local
        .matched()
        .some(({ data }) =>
          namesReader
            ? data.guid === named
            : prefixOf(data.guid) === participant && readUserData(data, "clientid") === clientId,
        );
    const hasGone = (): boolean =>
      !engine.matcher
        .discoveredOn(this.inbox.reader.topic.name)
        .some(({ data }) => data.guid === info.publicationHandle);
    const isReady = (): true | undefined => writer.isClosed || isMatched() || hasGone() || undefined;
    if (!isReady()) {
      const stop = engine.discovery.watch(() => writer.local.wake());
      await changes.until(isReady, { timeout: LONGEST_MATCH_MS }, engine.turns.timer).catch(() => {});
      stop();
    }
    if (!writer.isClosed) await writer.local.write(response, { relatedSample });
  }
}
