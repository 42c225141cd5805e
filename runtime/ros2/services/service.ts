import type { Condition, DataWriter, SampleInfo } from "../../dds/index.js";
import { prefixOf } from "../../dds/internal.js";
import { Inbox } from "../inbox.js";
import type { ServiceType } from "../interface-types.js";
import { type Home, NodePart } from "../node-part.js";
import type { ServiceOptions } from "../publisher.js";
import { resolveProfile } from "../qos-profiles.js";
import { readUserData } from "../user-data.js";
import {
  newPairId,
  REPLY_FRAMING,
  type ReplyAddress,
  replyAddressOf,
  REQUEST_FRAMING,
} from "./correlation.js";

/** If it throws or rejects, that is reported and the request gets no reply: ROS has no way to send an error. */
export type ServiceHandler<Request, Response> = (request: Request) => Response | PromiseLike<Response>;

export interface PendingRequest<Request, Response> {
  readonly request: Request;
  respond(response: Response): Promise<void>;
}

/** A request can come before discovery has told us of its client's reader. */
const LONGEST_MATCH_MS = 5000;

/** Answers requests with its handler, or if it has none, keeps them to be taken. */
export class Service<Request, Response> extends NodePart {
  /** For a `WaitSet`: true while there is a request to take. */
  readonly condition: Condition;
  private readonly inbox: Inbox<Request>;
  private readonly writer: DataWriter<Response>;

  /** @internal */
  constructor(
    home: Home,
    type: ServiceType<Request, Response>,
    name: string,
    handler: ServiceHandler<Request, Response> | undefined,
    { qos, events }: ServiceOptions,
  ) {
    super(home, name);
    const shared = { name, qos: resolveProfile(qos, true), userData: { serviceid: newPairId() } };
    const handle = (request: Request, info: SampleInfo): void => {
      const { respond } = this.pending(request, info);
      this.guard("the handler", async () =>
        respond(await (handler as ServiceHandler<Request, Response>)(request)),
      );
    };
    const receive = (): void => (handler === undefined ? this.inbox.announce() : this.inbox.drain(handle));
    this.writer = this.wiring.writer({
      ...shared,
      // With a depth, one client's replies would push out another's.
      qos: { ...shared.qos, history: "all" },
      use: "reply",
      type: type.Response,
      framing: REPLY_FRAMING,
      events,
    });
    this.inbox = new Inbox(
      this.wiring.reader(
        { ...shared, use: "request", type: type.Request, framing: REQUEST_FRAMING, events },
        receive,
      ),
    );
    this.condition = this.inbox.condition;
  }

  takeRequest(): PendingRequest<Request, Response> | undefined {
    const sample = this.inbox.take();
    return sample && this.pending(sample.data, sample.info);
  }

  /** The callback is told how many requests are waiting, whenever more have come. */
  setOnNewRequest(callback: ((count: number) => unknown) | undefined): void {
    this.inbox.setOnNew(callback && ((count): void => this.guard("onNewRequest", () => callback(count))));
  }

  private pending(request: Request, info: SampleInfo): PendingRequest<Request, Response> {
    const caller = this.inbox.reader.local.writers.get(info.publicationHandle)?.data;
    return {
      request,
      respond: (response) =>
        this.respond(response, replyAddressOf(info), caller && readUserData(caller, "clientid")),
    };
  }

  private async respond(
    response: Response,
    relatedSample: ReplyAddress,
    clientId: string | undefined,
  ): Promise<void> {
    const { writer } = this;
    const { writer: named, participant } = relatedSample;
    const namesReader = prefixOf(named) === participant && /0[47]$/.test(named);
    const isReady = (): true | undefined =>
      writer.isClosed ||
      writer.local
        .matched()
        .some(({ data }) =>
          namesReader
            ? data.guid === named
            : prefixOf(data.guid) === participant && readUserData(data, "clientid") === clientId,
        ) ||
      undefined;
    if (!isReady())
      await writer.local.changes
        .until(isReady, { timeout: LONGEST_MATCH_MS }, this.engine.turns.timer)
        .catch(() => {});
    if (!writer.isClosed) await writer.write(response, { relatedSample });
  }
}
