/** What the answer to a probe has shown. */
export interface Delivery {
  /** Bytes that have left the network since the answer before, and those that are still in it. */
  readonly drained: number;
  readonly inFlight: number;
  readonly rtt: number;
  /** Bytes a millisecond that arrived during the probe's round trip. */
  readonly rate: number;
  /** Bytes that were found lost in that time, and their share of all that left the network. */
  readonly lost: number;
  readonly lossRate: number;
  /** The same share, over many round trips. */
  readonly usualLossRate: number;
  /** There was not always something to send, so the path may be faster than `rate`. */
  readonly isAppLimited: boolean;
  /** All that was in flight when the last round ended has now left the network. */
  readonly endsRound: boolean;
}

/** The state of the flight at an answer. */
interface Milestone {
  readonly position: number;
  readonly lost: number;
  readonly sentAt: number;
  readonly answeredAt: number;
}

interface Probe {
  readonly number: number;
  readonly position: number;
  readonly payload: number;
  readonly sentAt: number;
  readonly prior: Milestone;
  readonly isAppLimited: boolean;
}

/** Over less time than this, a rate shows how bursts fall and not what a path carries. */
const SHORTEST_INTERVAL_MS = 2;
/** On a LAN, one pause of the peer's would otherwise span many rounds, and be held against the path in each. */
const SHORTEST_ROUND_MS = 10;
const MOST_PROBES = 256;
/** The usual loss rate is a moving average over about this many bytes. */
const LOSS_HORIZON = 1024 * 1024;

/**
 * The bytes on their way to a peer. RTPS numbers no datagrams, so numbered probes are sent between them: once one is
 * answered, all that went before it has arrived or is lost. A position is a count of all the bytes sent so far. The
 * rates are sampled as in BBR.
 */
export class Flight {
  sent = 0;
  /** The positions of the last probe that was sent, and of the last that was answered. */
  probed = 0;
  drained = 0;
  /** The bytes of all the samples and fragments that were sent, which an idl2ts peer counts too. */
  payload = 0;
  private lastReceipt: { sent: number; received: number } | undefined = undefined;
  private lost = 0;
  private probes: Probe[] = [];
  private latest: Milestone = { position: 0, lost: 0, sentAt: 0, answeredAt: 0 };
  private idleAt = 0;
  private roundEnd = 0;
  /** Where the round before the last began. */
  private recentStart = 0;
  private lastRoundStart = 0;
  /** The rate at which bytes left the network up to each recent answer, whether they arrived or not. */
  private readonly drainRates: { position: number; rate: number }[] = [];
  private roundEndedAt = -Infinity;
  private recentDrained = 0;
  private recentLost = 0;

  get size(): number {
    return this.sent - this.drained;
  }

  get hasProbes(): boolean {
    return this.probes.length > 0;
  }

  get probeCount(): number {
    return this.probes.length;
  }

  spend(bytes: number, now: number): void {
    if (this.sent === this.drained)
      this.latest = { position: this.sent, lost: this.lost, sentAt: now, answeredAt: now };
    this.sent += bytes;
  }

  /** There is room, and nothing to send. */
  idle(): void {
    this.idleAt = this.sent;
  }

  /** Whether the loss of what was sent at a position still says something of the present. */
  isRecent(position: number): boolean {
    return position > this.recentStart;
  }

  /** Undefined if that is too long ago. */
  drainRateAt(position: number): number | undefined {
    const index = this.drainRates.findIndex((sample) => sample.position >= position);
    return index > 0 ? this.drainRates[index]?.rate : undefined;
  }

  lose(bytes: number): void {
    this.lost += bytes;
    this.recentLost += bytes;
  }

  probe(number: number, now: number): void {
    const { sent: position, latest: prior } = this;
    const isAppLimited = this.idleAt >= prior.position;
    if (
      this.probes.push({ number, position, payload: this.payload, sentAt: now, prior, isAppLimited }) >
      MOST_PROBES
    )
      this.probes.shift();
    this.probed = position;
  }

  /**
   * One answer stands for all the probes before it too. Undefined if it is to none that is open. `received` is the
   * peer's count of `payload` modulo 2^32, if it keeps one.
   */
  answer(number: number, now: number, received?: number): Delivery | undefined {
    const index = this.probes.findIndex((probe) => probe.number === number);
    const probe = this.probes.splice(0, index + 1).pop();
    if (probe === undefined) return undefined;
    const { position, sentAt, prior, isAppLimited } = probe;
    const drained = position - this.drained;
    this.drained = position;
    if (received !== undefined) this.lose(drained * this.missingShare(probe.payload, received));
    this.latest = { position, lost: this.lost, sentAt, answeredAt: now };
    const endsRound =
      drained > 0 && prior.position >= this.roundEnd && now - this.roundEndedAt >= SHORTEST_ROUND_MS;
    if (endsRound) {
      this.recentStart = this.lastRoundStart;
      this.lastRoundStart = this.roundEnd;
      this.roundEnd = position;
      this.roundEndedAt = now;
    }

    const bytes = position - prior.position;
    const lost = this.lost - prior.lost;
    const lossRate = bytes > 0 ? Math.max(0, Math.min(1, lost / bytes)) : 0;
    const usualLossRate = this.averageLoss(drained);
    // Answers may bunch up, but nothing arrives faster than it was sent.
    const interval = Math.max(sentAt - prior.sentAt, now - prior.answeredAt, SHORTEST_INTERVAL_MS);
    if (drained > 0 && this.drainRates.push({ position, rate: bytes / interval }) > MOST_PROBES)
      this.drainRates.shift();
    // Other vendors' readers report a loss late, so that a round trip may seem to have had none.
    const rate = (bytes * (1 - Math.max(lossRate, received === undefined ? usualLossRate : 0))) / interval;
    return {
      drained,
      inFlight: this.size,
      rtt: now - sentAt,
      rate,
      lost,
      lossRate,
      usualLossRate,
      isAppLimited,
      endsRound,
    };
  }

  /** Gives up on all that is in flight. */
  abandon(): void {
    this.probes = [];
    this.lastReceipt = undefined;
    this.probed = this.drained = this.idleAt = this.sent;
  }

  /** Negative when what had been overtaken has come after all. */
  private missingShare(sent: number, received: number): number {
    const last = this.lastReceipt ?? { sent, received };
    this.lastReceipt = { sent, received };
    return sent === last.sent
      ? 0
      : Math.max(-1, Math.min(1, 1 - ((received - last.received) | 0) / (sent - last.sent)));
  }

  private averageLoss(drained: number): number {
    const decay = Math.exp(-drained / LOSS_HORIZON);
    this.recentDrained = this.recentDrained * decay + drained;
    this.recentLost *= decay;
    return Math.max(0, Math.min(0.9, this.recentLost / Math.max(this.recentDrained, 1)));
  }
}
