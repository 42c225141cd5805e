import { Change } from "../change.js";
import type { Context } from "../context.js";
import {
  type GuidPrefix,
  PARTICIPANT_ANNOUNCER,
  PARTICIPANT_DETECTOR,
  prefixOf,
  toHex,
  UNKNOWN_ENTITY,
} from "../guid.js";
import { Outbox } from "../messages/outbox.js";
import { Peer } from "../peer.js";
import { Alarm } from "../schedule.js";
import { departure } from "./departure.js";
import { PID } from "./parameter-ids.js";
import { type ParticipantData, readParticipantData, writeParticipantData } from "./participant-data.js";

export type Parting = "left" | "lease-expired";

export interface PeerObserver {
  peerFound(peer: Peer): void;
  peerChanged(peer: Peer): void;
  peerLost(peer: Peer, reason: Parting): void;
}

/** So many that a peer on a bad network still gets one within the lease. */
const ANNOUNCEMENTS_PER_LEASE = 10;
const FIRST_PAUSE_MS = 50;
const LONGEST_PAUSE_MS = 3000;
/** If our own process was held up for this long, what the peers sent meanwhile may be unread. */
const HELD_UP_MS = 250;
/** Announcements that were under way when a peer left must not bring it back. */
const AFTERLIFE_MS = 2000;
/** Every transport takes this much, and an announcement cannot be sent in fragments. */
const LARGEST_ANNOUNCEMENT = 8192;

/** SPDP: announces this participant, and keeps the list of the others. */
export class ParticipantDiscovery {
  readonly peers = new Map<GuidPrefix, Peer>();
  private readonly context: Context;
  private readonly observer: PeerObserver;
  private readonly broadcast: Outbox;
  private readonly alarm: Alarm;
  private readonly leases = new Map<Peer, Alarm>();
  private readonly announcementSequences = new WeakMap<Peer, number>();
  private readonly departed = new Map<GuidPrefix, number>();
  private own: ParticipantData;
  private announcement = new Change(undefined, 0);
  private pause = FIRST_PAUSE_MS;

  constructor(context: Context, own: ParticipantData, observer: PeerObserver) {
    this.context = context;
    this.own = own;
    this.observer = observer;
    const send = (datagram: Uint8Array): boolean => {
      context.network.announce(datagram.slice());
      return false;
    };
    this.broadcast = new Outbox(
      context.postbox,
      { name: "everyone", largestDatagram: LARGEST_ANNOUNCEMENT, send },
      undefined,
    );
    this.alarm = new Alarm(context.schedule, () => this.repeat());
  }

  /** Starts to announce, or to announce something new. */
  announce(own: ParticipantData): void {
    this.own = own;
    this.replaceAnnouncement(new Change(writeParticipantData(own), this.context.timestamp));
    this.pause = FIRST_PAUSE_MS;
    this.repeat();
  }

  depart(): void {
    this.alarm.cancel();
    this.replaceAnnouncement(departure(this.own.guid, PID.participantGuid, this.context.timestamp));
    this.tellEveryone(true);
    for (const lease of this.leases.values()) lease.cancel();
  }

  receive(source: GuidPrefix, sender: string, { payload, isKey, inlineQos, sequence }: Change): void {
    if (source === this.context.prefix) return;
    if (inlineQos?.status) {
      // The key says who has left. It is not the sender if that relays others' announcements.
      const key = inlineQos.keyHash
        ? toHex(inlineQos.keyHash)
        : payload && readParticipantData(payload, 0)?.guid;
      return this.remove(this.peers.get(key ? prefixOf(key) : source), "left");
    }
    const data = payload === undefined || isKey ? undefined : readParticipantData(payload, this.own.domainId);
    if (data?.domainId !== this.own.domainId || data.domainTag !== this.own.domainTag) return;
    const prefix = prefixOf(data.guid);
    const known = this.peers.get(prefix);
    if (known === undefined) return this.add(data, sender, sequence);
    known.hear(false);
    if (sequence <= (this.announcementSequences.get(known) ?? 0)) return;
    this.announcementSequences.set(known, sequence);
    known.data = data;
    known.discoveryOutbox.flush();
    known.discoveryOutbox.route =
      this.context.network.route(data.discoveryLocators, sender) ?? known.discoveryOutbox.route;
    this.checkLease(known, this.context.schedule.now);
    this.observer.peerChanged(known);
  }

  private add(data: ParticipantData, sender: string, sequence: number): void {
    const { context } = this;
    const prefix = prefixOf(data.guid);
    if (prefix === context.prefix || (this.departed.get(prefix) ?? -Infinity) > context.schedule.now) return;
    const route = context.network.route([...data.discoveryLocators, ...data.defaultLocators], sender);
    if (route === undefined)
      return context.report({ kind: "unreachable-participant", remote: data.guid, sender });
    if (this.peers.size >= context.limits.maxRemoteParticipants) {
      return context.report({ kind: "limit-reached", limit: "maxRemoteParticipants", remote: data.guid });
    }
    const peer = new Peer(context, data, route, sender);
    this.peers.set(prefix, peer);
    this.announcementSequences.set(peer, sequence);
    this.checkLease(peer, context.schedule.now);
    this.greet(peer, FIRST_PAUSE_MS);
    this.observer.peerFound(peer);
  }

  private remove(peer: Peer | undefined, reason: Parting): void {
    if (peer === undefined) return;
    const { now } = this.context.schedule;
    for (const [prefix, until] of this.departed)
      if (until <= now || this.departed.size > this.context.limits.maxRemoteParticipants)
        this.departed.delete(prefix);
    if (reason === "left") this.departed.set(peer.prefix, now + AFTERLIFE_MS);
    this.leases.get(peer)?.cancel();
    this.leases.delete(peer);
    this.peers.delete(peer.prefix);
    this.observer.peerLost(peer, reason);
  }

  /** Anything that a peer sends renews its lease, so the alarm only has to look when the lease would end. */
  private checkLease(peer: Peer, due: number): void {
    const { schedule } = this.context;
    const end = peer.lastHeard + peer.data.leaseDuration;
    if (end < schedule.now && schedule.now - due < HELD_UP_MS) return this.remove(peer, "lease-expired");
    const next = end < schedule.now ? schedule.now + HELD_UP_MS : end + 1;
    const alarm = new Alarm(schedule, () => this.checkLease(peer, next));
    this.leases.get(peer)?.cancel();
    this.leases.set(peer, alarm);
    alarm.setAt(next);
  }

  /** Tells a new peer of us at once, and a few times more in case that is lost. */
  private greet(peer: Peer, pause: number): void {
    if (this.peers.get(peer.prefix) !== peer || this.alarm.at === Infinity) return;
    this.tell(peer);
    if (pause < LONGEST_PAUSE_MS / 4)
      new Alarm(this.context.schedule, () => this.greet(peer, pause * 4)).setIn(pause);
  }

  private replaceAnnouncement(change: Change): void {
    change.sequence = this.announcement.sequence + 1;
    this.announcement = change;
  }

  private repeat(): void {
    const period = Math.min(LONGEST_PAUSE_MS, this.own.leaseDuration / ANNOUNCEMENTS_PER_LEASE);
    // The quick repeats at the start are for those who are yet to be found.
    this.tellEveryone(this.pause === FIRST_PAUSE_MS || this.pause >= period);
    this.alarm.setIn(Math.min(this.pause, period));
    this.pause = Math.min(2 * this.pause, LONGEST_PAUSE_MS);
  }

  /** Known peers are told one by one too, since multicast may not reach them. */
  private tellEveryone(includingKnown: boolean): void {
    this.broadcast.data(UNKNOWN_ENTITY, PARTICIPANT_ANNOUNCER, this.announcement, this.announcement);
    this.broadcast.flush();
    if (includingKnown) for (const peer of this.peers.values()) this.tell(peer);
  }

  /** In a datagram of its own, so that what follows comes from a participant that the peer knows. */
  private tell({ discoveryOutbox, data }: Peer): void {
    const { announcement } = this;
    discoveryOutbox.flush();
    discoveryOutbox.data(
      PARTICIPANT_DETECTOR,
      PARTICIPANT_ANNOUNCER,
      announcement,
      announcement.tailor?.(data) ?? announcement,
    );
    discoveryOutbox.flush();
  }
}
