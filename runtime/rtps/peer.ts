import type { Context } from "./context.js";
import type { EndpointData } from "./discovery/endpoint-data.js";
import type { ParticipantData } from "./discovery/participant-data.js";
import { CYCLONE, type EntityId, type GuidPrefix, prefixOf } from "./guid.js";
import { Outbox } from "./messages/outbox.js";
import type { Locator, Route } from "./network.js";
import { SendWindow } from "./reliability/send-window.js";
import type { WriterProxy } from "./reliability/writer-proxy.js";

/** Peers may name a locator for each endpoint, but one that names thousands gets its default. */
const MOST_OUTBOXES = 64;

/** A participant that we know of. Our own is one too, so that local endpoints talk as remote ones do. */
export class Peer {
  readonly prefix: GuidPrefix;
  data: ParticipantData;
  /** When anything last came from it. */
  lastHeard: number;
  /** When its application last showed signs of life. */
  lastAsserted: number;
  readonly endpoints = new Map<EntityId, EndpointData>();
  /** For each of its writers, the state of every reader here that it is matched with. */
  readonly writers = new Map<EntityId, readonly WriterProxy[]>();
  /** Run, and dropped, when it is next heard from. */
  readonly onceHeard = new Set<() => void>();
  readonly window = new SendWindow();
  readonly discoveryOutbox: Outbox;
  private readonly context: Context;
  private readonly sender: string;
  private readonly outboxes = new Map<string, Outbox>();

  constructor(context: Context, data: ParticipantData, route: Route, sender: string) {
    this.context = context;
    this.prefix = prefixOf(data.guid);
    this.data = data;
    this.sender = sender;
    this.lastHeard = this.lastAsserted = context.schedule.now;
    this.discoveryOutbox = new Outbox(context.postbox, route, this.prefix);
    this.outboxes.set(route.name, this.discoveryOutbox);
  }

  /** For the data of an endpoint that has these locators of its own. */
  outboxFor(locators: readonly Locator[]): Outbox {
    const { network, postbox } = this.context;
    const route =
      network.route(locators, this.sender) ?? network.route(this.data.defaultLocators, this.sender);
    if (route === undefined) return this.discoveryOutbox;
    if (!this.outboxes.has(route.name) && this.outboxes.size < MOST_OUTBOXES) {
      this.outboxes.set(route.name, new Outbox(postbox, route, this.prefix));
    }
    return this.outboxes.get(route.name) ?? this.discoveryOutbox;
  }

  /** `byApplication` is true for a sample or an assertion of liveliness. */
  hear(byApplication: boolean): void {
    this.lastHeard = this.context.schedule.now;
    if (byApplication) this.lastAsserted = this.lastHeard;
    if (this.onceHeard.size === 0) return;
    const waiting = [...this.onceHeard];
    this.onceHeard.clear();
    for (const run of waiting) run();
  }
}

/** Cyclone DDS up to 0.10, whose keys and type objects differ from the standard's. */
export function isOldCyclone({ vendorId, protocolVersion }: ParticipantData): boolean {
  return vendorId === CYCLONE && protocolVersion < 0x0205;
}
