import type { Condition, DataReader, DataWriter, SampleInfo, WaitOptions } from "../../dds/index.js";
import { checkedWait, checking, type EndpointData, Notifier, prefixOf } from "../../dds/internal.js";
import type { ServiceType } from "../interface-types.js";
import { type Home, NodePart, Readiness } from "../node-part.js";
import { completed, type PartialMessage, PartialWriter } from "../partial-writer.js";
import type { ServiceOptions } from "../publisher.js";
import { resolveProfile } from "../qos-profiles.js";
import { readUserData } from "../user-data.js";
import { newPairId, REPLY_FRAMING, REQUEST_FRAMING, shortIdentityOf } from "./correlation.js";

export interface ReceivedResponse<Response> {
  /** What `sendRequest` returned. */
  readonly sequenceNumber: number;
  readonly response: Response;
}

/** Calls a service. Any number of calls may be under way at once. */
export class Client<Request, Response> extends NodePart {
  /** For a `WaitSet`: true while there is a response for `takeResponse`. */
  readonly condition: Condition;
  /** @internal Notifies when a server may have come or gone, and when the client closes. */
  readonly changes = new Notifier();
  private readonly writer: DataWriter<Request>;
  private readonly partialWriter: PartialWriter<Request>;
  private readonly reader: DataReader<Response>;
  private readonly awaited = new Map<number, (response: Response) => void>();
  private readonly calls = new Set<Notifier>();
  private readonly responses: ReceivedResponse<Response>[] = [];
  private onNewResponse: ((count: number) => unknown) | undefined = undefined;

  /** @internal */
  constructor(
    home: Home,
    type: ServiceType<Request, Response>,
    name: string,
    { qos, events }: ServiceOptions,
  ) {
    super(home, name);
    const shared = { name, events, qos: resolveProfile(qos, true), userData: { clientid: newPairId() } };
    const receive = (): void => {
      for (const sample of this.reader.take()) if (sample.valid) this.receive(sample.data, sample.info);
    };
    this.reader = this.wiring.reader(
      { ...shared, use: "reply", type: type.Response, framing: REPLY_FRAMING },
      receive,
    );
    this.writer = this.wiring.writer({
      ...shared,
      use: "request",
      type: type.Request,
      framing: REQUEST_FRAMING,
    });
    this.partialWriter = new PartialWriter(this.writer);
    for (const { changes } of [this.reader.local, this.writer.local]) {
      changes.watch(() => {
        this.changes.closedEntity ??= changes.closedEntity;
        this.changes.notify();
      });
    }
    this.condition = new Readiness(this.changes, () => this.responses.length);
  }

  /** Whether one server has matched both our requests and its replies. */
  isServiceAvailable(): boolean {
    const serverOf = (endpoint: EndpointData): string =>
      `${prefixOf(endpoint.guid)} ${readUserData(endpoint, "serviceid")}`;
    const listening = new Set(this.writer.local.mutualMatches().map(serverOf));
    return this.reader.local.mutualMatches().some((endpoint) => listening.has(serverOf(endpoint)));
  }

  async waitForService(options: WaitOptions = {}): Promise<void> {
    const look = (): true | undefined => {
      this.reader.local.checkOpen();
      return this.isServiceAvailable() || undefined;
    };
    const stop = this.engine.acknowledgments.watch(() => this.writer.local.wake());
    await this.changes
      .until(
        look,
        options,
        this.engine.turns.timer,
        () => `a server of ${this.name}. ${this.writer.explain()}`,
      )
      .finally(stop);
  }

  /** Waits for a server, and then for its response. The timeout covers both. A server that dies in between never answers. */
  async call(request: PartialMessage<Request>, options: WaitOptions = {}): Promise<Response> {
    const { timeout = Infinity, signal } = checkedWait(options);
    const { turns } = this.engine;
    const started = turns.tick();
    // Checked now, so that a wrong request does not wait for a server, and copied, so that it may be changed meanwhile.
    const copy = this.isServiceAvailable() ? undefined : this.snapshot(request);
    if (copy !== undefined) await this.waitForService({ timeout, signal });
    const progress = new Notifier();
    let outcome: { response: Response } | { error: unknown } | undefined;
    let sequenceNumber = 0;
    const settle = (result: NonNullable<typeof outcome>): void => {
      outcome = result;
      progress.notify();
    };
    const look = (): { response: Response } | undefined => {
      if (outcome === undefined) return void this.reader.local.checkOpen();
      if ("error" in outcome) throw outcome.error;
      return outcome;
    };
    const onNumbered = (number: number): void => {
      if (this.calls.has(progress))
        this.awaited.set((sequenceNumber = number), (response) => settle({ response }));
    };
    this.calls.add(progress);
    try {
      this.send(copy ?? request, onNumbered, signal).catch((error: unknown) => settle({ error }));
      const left = Math.max(0, Math.round(timeout - (turns.tick() - started)));
      return (
        await progress.until(
          look,
          { timeout: left, signal },
          turns.timer,
          () => `a response from ${this.name}`,
        )
      ).response;
    } finally {
      this.calls.delete(progress);
      this.awaited.delete(sequenceNumber);
    }
  }

  /** Sends at once, whether there is a server or not, and returns the number that `takeResponse` will give. */
  async sendRequest(request: PartialMessage<Request>): Promise<number> {
    let sequenceNumber = 0;
    await this.send(request, (number) => {
      sequenceNumber = number;
      this.awaited.set(number, (response) => {
        const count = this.responses.push({ sequenceNumber: number, response });
        this.guard("onNewResponse", () => this.onNewResponse?.(count));
      });
    });
    return sequenceNumber;
  }

  takeResponse(): ReceivedResponse<Response> | undefined {
    return this.responses.shift();
  }

  /** The callback is told how many responses to `sendRequest` are waiting, whenever another has come. */
  setOnNewResponse(callback: ((count: number) => unknown) | undefined): void {
    this.onNewResponse = callback;
    if (this.responses.length > 0) this.guard("onNewResponse", () => callback?.(this.responses.length));
  }

  /** @internal */
  protected override shutDown(): Promise<void> {
    const closing = super.shutDown();
    for (const call of this.calls) call.notify();
    return closing;
  }

  private snapshot(request: PartialMessage<Request>): Request {
    const { type } = this.writer.topic;
    return checking(() => type.decode(type.encode(completed(type, request))));
  }

  private send(
    request: PartialMessage<Request>,
    onNumbered: (sequenceNumber: number) => void,
    signal?: AbortSignal,
  ): Promise<void> {
    return this.partialWriter.write(request, {
      relatedSample: { writer: this.reader.guid, sequenceNumber: -1 },
      onNumbered,
      signal,
    });
  }

  /** Other middlewares send every reply to every client. Of several servers' replies, the first counts. */
  private receive(response: Response, { relatedSample }: SampleInfo): void {
    const { guid } = this.reader;
    if (
      relatedSample === undefined ||
      ![guid, shortIdentityOf(guid), this.writer.guid].includes(relatedSample.writer)
    )
      return;
    const deliver = this.awaited.get(relatedSample.sequenceNumber);
    this.awaited.delete(relatedSample.sequenceNumber);
    deliver?.(response);
  }
}
