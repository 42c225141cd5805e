import type { Outbox } from "../messages/outbox.js";
import type { Route } from "../network.js";
import { Alarm, type Schedule } from "../schedule.js";
import { Bbr } from "./bbr.js";
import type { CongestionController } from "./controller.js";
import { Flight } from "./flight.js";
import { MtuDiscovery } from "./mtu-discovery.js";
import { BETWEEN_HOSTS, NewReno, WITHIN_HOST } from "./new-reno.js";
import { Pacer } from "./pacer.js";
import { RttEstimator } from "./rtt-estimator.js";

/** Something that has data for a peer, and takes turns with the others that do. */
export interface Sender {
  readonly outbox: Outbox;
  isQueued: boolean;
  /** Asks for a turn, if there is anything to send. */
  send(): void;
  /** Sends a datagram, or more up to the path's `quantum`. Returns whether there is more. */
  takeTurn(): boolean;
  /** Sends a probe, and a heartbeat with it if the reader is reliable. */
  solicit(): void;
}

/** Sends probes that the peer answers with their number. */
export interface Prober {
  /** The number of the next probe. */
  readonly next: number;
  /** Without an outbox, the number is only used up. */
  send(outbox: Outbox | undefined, paddedSize: number): void;
}

/** What a path needs of its peer. */
export interface PathOwner {
  readonly discoveryOutbox: Outbox;
  readonly traits: { readonly echoesOnAnyPort: boolean };
  /** Sets an alarm to ask again, unless the peer has been silent for so long that it should be left alone. */
  retry(alarm: Alarm, delay: number): void;
  /** Called at each probe timeout once the peer has been unresponsive for some time. */
  onUnresponsive(): void;
}

const SETTINGS = {
  sameHost: { initialRtt: 3, ambiguityMargin: 10 },
  remote: { initialRtt: 20, ambiguityMargin: 150 },
};
/** So that answers come while there is still room. */
const PROBES_PER_WINDOW = 4;
const LEAST_BETWEEN_PROBES = 6 * 1024;
const MOST_BETWEEN_PROBES = 512 * 1024;
/** A datagram with less room left is as good as full. */
const DEMAND_ROOM = 256;
const LONGEST_BACKOFF_MS = 500;
/** A peer is unresponsive after this many timeouts in a row, which take at least this long. */
const UNRESPONSIVE_TIMEOUTS = 3;
const UNRESPONSIVE_MS = 1000;
/** The shares of a sample whose loss shows an overrun, and past which it shows no more; and how far the rate may stay above what is used. */
const OVERRUN = { least: 0.3, most: 0.7, headroom: 3 };
/** For this long after a loss, more is expected. */
const LOSS_MEMORY_MS = 5000;

/** The way to one peer. It lets the writers of a participant send in turn, as fast as the network and the peer can take it. */
export class Path {
  readonly flight = new Flight();
  rtt!: RttEstimator;
  mtu!: MtuDiscovery;
  /** Whether the peer answers numbered probes. If not, a reader's answer to a heartbeat has to stand in. */
  echo: "none" | "untried" | "working" | "failed";
  /** The number of the last probe. */
  lastProbe = 0;
  lastSentAt = -Infinity;
  isSameHost = true;
  /** The bytes that the sender whose turn it is may send. One that is alone may use all the room that there is. */
  quantum = 0;
  private readonly schedule: Schedule;
  private readonly owner: PathOwner;
  private readonly prober: Prober;
  private controller!: CongestionController;
  private pacer!: Pacer;
  private queue: Sender[] = [];
  private lastSender: Sender | undefined = undefined;
  private isTransmitting = false;
  private readonly pacingAlarm: Alarm;
  private readonly probeAlarm: Alarm;
  private probedAt = -Infinity;
  private unansweredSince = Infinity;
  private timeouts = 0;
  private wasRepeated = false;
  private hasReceipts = false;
  private lostAt = -Infinity;
  private rate = 0;

  constructor(schedule: Schedule, owner: PathOwner, prober: Prober, route: Route, isEchoed: boolean) {
    this.echo = isEchoed ? "untried" : "none";
    this.schedule = schedule;
    this.owner = owner;
    this.prober = prober;
    this.pacingAlarm = new Alarm(schedule, () => this.transmit());
    this.probeAlarm = new Alarm(schedule, () => this.onProbeTimeout());
    this.reset(route);
  }

  get isLossy(): boolean {
    return this.schedule.now - this.lostAt < LOSS_MEMORY_MS;
  }

  get isNumbered(): boolean {
    return this.echo === "working" || this.echo === "untried";
  }

  get isUnresponsive(): boolean {
    return (
      this.timeouts >= UNRESPONSIVE_TIMEOUTS && this.schedule.now - this.unansweredSince >= UNRESPONSIVE_MS
    );
  }

  /** The wait before asking for the nth time in a row, counted from 0. */
  backoff(attempt: number): number {
    // An answer that bears no number would be taken for the answer to the repetition.
    const probeTimeout = this.rtt.probeTimeout + (this.isNumbered ? 0 : this.settings.ambiguityMargin);
    return Math.max(probeTimeout, Math.min(probeTimeout * 2 ** attempt, LONGEST_BACKOFF_MS));
  }

  /** Forgets all that was learnt, since it does not hold for another route. */
  reset({ isSameHost, sizes }: Route): void {
    this.isSameHost = isSameHost;
    this.rtt = new RttEstimator(this.settings.initialRtt);
    this.mtu = new MtuDiscovery(sizes);
    this.controller = this.newController();
    this.pacer = new Pacer();
    this.pacer.set(this.controller.pacingRate, this.controller.burst);
    this.flight.abandon();
    this.stopWaiting();
  }

  close(): void {
    this.pacingAlarm.cancel();
    this.probeAlarm.cancel();
  }

  /** Gives a sender turns until it has no more, at once as far as there is room. */
  request(sender: Sender): void {
    if (this.queue.length === 0 && !this.isTransmitting && this.isOpen && !this.serve(sender))
      return this.noteIdle();
    sender.isQueued = true;
    if (this.queue.push(sender) === 1) this.transmit();
  }

  leave(sender: Sender): void {
    if (sender.isQueued) this.queue = this.queue.filter((other) => other !== sender);
    if (this.lastSender === sender) this.lastSender = undefined;
    sender.isQueued = false;
  }

  /** Lets nothing go until `release`, so that all the answers of a datagram are known first and repairs can lead. */
  hold(): void {
    this.isTransmitting = true;
  }

  release(): void {
    this.isTransmitting = false;
    this.transmit();
  }

  /** Serves those that wait, in a round robin. */
  transmit(): void {
    if (this.queue.length === 0 || this.isTransmitting) return;
    this.isTransmitting = true;
    while (this.queue.length > 0 && this.isOpen) {
      const sender = this.queue.shift() as Sender;
      if ((sender.isQueued = this.serve(sender))) this.queue.push(sender);
    }
    this.isTransmitting = false;
    if (this.queue.length === 0) this.noteIdle();
    else if (this.flight.size < this.controller.window) this.pacingAlarm.setAt(this.pacer.opensAt);
    else if (!this.flight.hasProbes) (this.lastSender ?? this.queue[0])?.solicit();
  }

  spend(bytes: number): void {
    this.flight.spend(bytes, (this.lastSentAt = this.schedule.now));
    this.pacer.spend(bytes);
  }

  /** Follows what was sent with a probe, unless one is on its way already. */
  probe(outbox: Outbox): void {
    const { flight } = this;
    const isOverdue = this.schedule.now >= this.probedAt + this.backoff(0);
    if (this.mayProbe || (flight.size > 0 && (isOverdue || !flight.hasProbes))) this.challenge(outbox);
  }

  /** Keeps the round trip known while we have only requests to send. */
  measure(outbox: Outbox): void {
    if (this.echo === "working" && this.schedule.now - this.probedAt >= Math.max(10, this.rtt.smoothed / 2))
      this.challenge(outbox);
  }

  /** Sends a probe, and more until one is answered. */
  challenge(outbox: Outbox): void {
    const { now } = this.schedule;
    const { prober, mtu, rtt } = this;
    const number = (this.lastProbe = prober.next);
    const padding =
      this.echo === "working" ? mtu.paddingFor(number, now, 2 * rtt.probeTimeout, this.rate) : 0;
    const way = this.owner.traits.echoesOnAnyPort ? outbox : this.owner.discoveryOutbox;
    // It must leave after what it follows, and before the heartbeat.
    if (way !== outbox) outbox.flush();
    prober.send(this.echo === "none" ? undefined : way, padding);
    if (way !== outbox) way.flush();
    this.flight.probe(number, now);
    this.probedAt = now;
    this.unansweredSince = Math.min(this.unansweredSince, now);
    if (this.probeAlarm.at === Infinity) this.owner.retry(this.probeAlarm, this.backoff(this.timeouts));
  }

  /** The peer asks for a probe. Sending one at once could make the two bounce it for ever. */
  hurry(): void {
    this.probeAlarm.ringBy(this.schedule.now + this.rtt.min);
  }

  onEcho(probe: number, received?: number): void {
    if (received !== undefined) this.hasReceipts = true;
    this.echo = "working";
    this.mtu.onAnswer(probe, this.schedule.now);
    this.onAnswer(probe, received);
  }

  /** A reader has answered a heartbeat that followed this probe. */
  onReaderAnswer(probe: number): void {
    if (!this.isNumbered) this.onAnswer(probe);
  }

  /** A reader lacks so many bytes of those that were sent at a position. `share` is their part of a sample in many fragments, or 0. */
  onLoss(bytes: number, position: number, share: number): void {
    const { flight } = this;
    this.lostAt = this.schedule.now;
    this.mtu.onLoss(bytes, this.lostAt);
    if (this.hasReceipts) return;
    // Counted against the present, a loss that is reported late would lower the rate again for each sample that it hit.
    if (flight.isRecent(position)) return flight.lose(bytes);
    const thenRate = share < OVERRUN.least ? undefined : flight.drainRateAt(position);
    // A sender that such a reader holds back never tests its estimate, and would overrun the path with each burst.
    const most =
      thenRate === undefined ? OVERRUN.headroom * this.rate : thenRate * (1 - Math.min(share, OVERRUN.most));
    this.controller.onOverrun?.(most);
  }

  private get settings(): (typeof SETTINGS)["remote"] {
    return this.isSameHost ? SETTINGS.sameHost : SETTINGS.remote;
  }

  private get isOpen(): boolean {
    return this.flight.size < this.controller.window && this.pacer.isOpen(this.schedule.now);
  }

  /** Answers that bear no number can be told apart only if one is awaited at a time. */
  private get mayProbe(): boolean {
    const { flight } = this;
    return flight.sent > flight.probed && (this.isNumbered || !flight.hasProbes);
  }

  private newController(): CongestionController {
    if (this.isSameHost) return new NewReno(this.rtt, WITHIN_HOST);
    return this.isNumbered ? new Bbr(this.rtt, this.mtu) : new NewReno(this.rtt, BETWEEN_HOSTS);
  }

  private serve(sender: Sender): boolean {
    const { flight } = this;
    const { window } = this.controller;
    const interval = Math.min(
      Math.max(window / PROBES_PER_WINDOW, LEAST_BETWEEN_PROBES),
      MOST_BETWEEN_PROBES,
    );
    this.quantum =
      this.queue.length > 0 ? 0 : Math.min(window - flight.size, this.pacer.tokens, interval / 2);
    const hasMore = (this.lastSender = sender).takeTurn();
    if (hasMore || sender.outbox.room < DEMAND_ROOM) this.mtu.onDemand();
    if (flight.sent - flight.probed >= interval && this.mayProbe) sender.solicit();
    return hasMore;
  }

  private noteIdle(): void {
    if (this.flight.size < this.controller.window) this.flight.idle();
  }

  private onAnswer(probe: number, received?: number): void {
    const { now } = this.schedule;
    const { flight, rtt } = this;
    const isAmbiguous = !this.isNumbered && (flight.probeCount > 1 || this.wasRepeated);
    this.wasRepeated = flight.probeCount > 1;
    const delivery = flight.answer(probe, now, received);
    if (delivery === undefined) return;
    // Karn's algorithm. The answer to the repetition may come later still, and be taken for the next.
    if (!isAmbiguous) rtt.update(delivery.rtt, now);
    else if (this.wasRepeated) rtt.doubt();
    this.rate = Math.max(delivery.rate, 0.9 * this.rate);
    if (!this.isSameHost && this.isNumbered !== this.controller instanceof Bbr)
      this.controller = this.newController();
    this.controller.onDelivery(delivery);
    this.pacer.set(this.controller.pacingRate, this.controller.burst);
    this.stopWaiting();
    if (!flight.hasProbes) return;
    this.unansweredSince = now;
    this.probeAlarm.setIn(this.backoff(0));
  }

  private stopWaiting(): void {
    this.timeouts = 0;
    this.unansweredSince = Infinity;
    this.probeAlarm.cancel();
  }

  /** Nothing is taken for lost and nothing is sent again, so a timeout that comes too early costs only a probe. */
  private onProbeTimeout(): void {
    this.timeouts++;
    if (this.isUnresponsive) this.onUnresponsive();
    const { lastProbe } = this;
    this.queue[0]?.solicit();
    // Without an echo, only a reader's heartbeat can draw an answer, and the reader sees to that.
    if (this.lastProbe === lastProbe && this.echo !== "none")
      this.challenge(this.lastSender?.outbox ?? this.owner.discoveryOutbox);
  }

  private onUnresponsive(): void {
    if (this.echo !== "none") this.echo = "failed";
    this.owner.onUnresponsive();
    // Best-effort samples no longer wait for their turn.
    for (const sender of this.queue.splice(0)) {
      sender.isQueued = false;
      sender.send();
    }
  }
}
