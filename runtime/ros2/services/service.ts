import type { Condition } from "../../dds/index.js";
import { checkValue, FUNCTION } from "../../dds/internal.js";
import type { ServiceType } from "../interface-types.js";
import { type Home, NodePart } from "../node-part.js";
import type { ServiceOptions } from "../publisher.js";
import { CLOSE_TIMEOUT_MS, Workload } from "../workload.js";
import { type IncomingRequest, Responder } from "./responder.js";

/** If it throws or rejects, that is reported and the request gets no reply: ROS has no way to send an error. */
export type ServiceHandler<Request, Response> = (request: Request) => Response | PromiseLike<Response>;

export interface ServiceServerOptions extends ServiceOptions {
  /** Milliseconds for which closing waits for the requests that are being worked on. Defaults to 5,000. */
  readonly closeTimeout?: number | undefined;
}

export interface PendingRequest<Request, Response> {
  readonly request: Request;
  respond(response: Response): Promise<void>;
}

/** Answers requests with its handler, or if it has none, keeps them to be taken. Closing it first sends the replies under way. */
export class Service<Request, Response> extends NodePart {
  /** For a `WaitSet`: true while there is a request to take. */
  readonly condition: Condition;
  /** @internal */
  override readonly workload: Workload = new Workload(this.engine.turns.clock);
  private readonly responder: Responder<Request, Response>;
  private readonly closeTimeout: number;

  /** @internal */
  constructor(
    home: Home,
    type: ServiceType<Request, Response>,
    name: string,
    handler: ServiceHandler<Request, Response> | undefined,
    options: ServiceServerOptions,
  ) {
    super(home, name);
    const handle =
      handler &&
      (({ request, respond }: IncomingRequest<Request, Response>): void =>
        this.guard("the handler", () => this.workload.run(async () => respond(await handler(request)))));
    this.responder = new Responder(this.wiring, type, name, handle, options);
    this.condition = this.responder.inbox.condition;
    this.closeTimeout = options.closeTimeout ?? CLOSE_TIMEOUT_MS;
  }

  takeRequest(): PendingRequest<Request, Response> | undefined {
    const incoming = this.responder.take();
    if (incoming === undefined) return undefined;
    const task = this.workload.begin();
    return {
      request: incoming.request,
      respond: (response) => incoming.respond(response).finally(() => this.workload.end(task)),
    };
  }

  /** The callback is told how many requests are waiting, whenever more have come. */
  setOnNewRequest(callback: ((count: number) => unknown) | undefined): void {
    if (callback) checkValue(callback, FUNCTION, "the callback");
    this.responder.inbox.setOnNew(
      callback && ((count): void => this.guard("onNewRequest", () => callback(count))),
    );
  }

  /** @internal */
  protected override async shutDown(): Promise<void> {
    this.responder.stopListening();
    if (this.workload.tasks.size > 0) await this.workload.drain(this.closeTimeout);
    await super.shutDown();
  }
}
