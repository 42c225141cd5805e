import type { CongestionController } from "./controller.js";
import type { Delivery } from "./flight.js";
import type { RttEstimator } from "./rtt-estimator.js";

type Phase = "startup" | "drain" | "cruise" | "probe-up";

const PACING_GAIN: Readonly<Record<Phase, number>> = {
  startup: 2.5,
  drain: 0.75,
  cruise: 1,
  "probe-up": 1.25,
};
/** A phase that looks for more bandwidth ends after two rounds with less growth than this. */
const GROWTH = { startup: 1.25, "probe-up": 1.1 } as const;
const FLAT_ROUNDS = 2;
const CRUISE_ROUNDS = 6;
const LONGEST_DRAIN_ROUNDS = 3;
/** A queue this short is what a burst from one timer makes. */
const DRAINED_MS = 3;
const REMEMBERED_ROUNDS = 10;

/** 64 kbit/s. */
const LEAST_BANDWIDTH = 8;
/** What could have gone while a timer was late is made up for, unless such bursts get lost. */
const TIMER_MS = 1.25;
const LATE_TIMER_MS = 3;
const LEAST_BURST = 8 * 1024;
const INITIAL_WINDOW = 96 * 1024;
const LEAST_WINDOW = 16 * 1024;
const LARGEST_WINDOW = 16 * 1024 * 1024;
/** Wi-Fi and event loops pause, and peers hold their answers back. The window covers that, as far as a socket's buffer would. */
const PAUSE_MS = 25;
const MOST_FOR_PAUSES = 2 * 1024 * 1024;
/** Each burst of loss halves that allowance, down to this share. It grows back by this much a round. */
const LEAST_PAUSE_SHARE = 1 / 3;
const PAUSE_SHARE_GROWTH = 1.02;
/** The most that one round takes off the estimate, since the cause may have been a pause. */
const BETA = 0.7;
/** A burst of loss is at least so many datagrams, and this far above the usual rate. */
const BURST_DATAGRAMS = 8;
const BURST_RATE = 0.1;
/** So much loss is always put down to chance, and more than so much never, however long it goes on. */
const LEAST_BY_CHANCE = 0.07;
const MOST_BY_CHANCE = 0.25;

/**
 * Paces at the rate that the path has been seen to deliver, as BBR does. Random loss hardly lowers that rate, so it
 * does not throttle the sender; a queue that stands or overflows does. Each cycle drains the queue, which shows the
 * least round trip without a phase of its own.
 */
export class Bbr implements CongestionController {
  window = INITIAL_WINDOW;
  phase: Phase = "startup";
  /** In bytes a millisecond. */
  bandwidth = LEAST_BANDWIDTH;
  private readonly rtt: RttEstimator;
  private readonly mtu: { readonly size: number };
  /** The best rate of each recent round in which the path was the limit, and of the present one. */
  private rates: number[] = [];
  private roundRate = 0;
  private roundRtt = Infinity;
  private wasLimitedByPath = false;
  private hasBackedOff = false;
  private roundsInPhase = 0;
  private bandwidthAtLastGrowth = 0;
  private usualLossRate = 0;
  private pauseShare = 1;

  constructor(rtt: RttEstimator, mtu: { readonly size: number }) {
    this.rtt = rtt;
    this.mtu = mtu;
  }

  get pacingRate(): number {
    const { phase, bandwidth } = this;
    if (phase === "startup")
      return PACING_GAIN.startup * Math.max(bandwidth, INITIAL_WINDOW / this.rtt.smoothed);
    // What chance takes must be sent on top, or a probe could never show growth.
    return (PACING_GAIN[phase] * bandwidth) / (phase === "probe-up" ? 1 - this.usualLossRate : 1);
  }

  get burst(): number {
    return Math.max(LEAST_BURST, this.pacingRate * Math.max(TIMER_MS, this.pauseShare * LATE_TIMER_MS));
  }

  onDelivery(delivery: Delivery): void {
    const { rate, isAppLimited, lost, lossRate, usualLossRate } = delivery;
    const isBurst =
      lost >= BURST_DATAGRAMS * this.mtu.size &&
      lossRate > 1.5 * Math.max(this.usualLossRate, LEAST_BY_CHANCE) + BURST_RATE;
    this.usualLossRate = Math.min(
      usualLossRate,
      this.phase === "startup" ? MOST_BY_CHANCE / 2 : MOST_BY_CHANCE,
    );
    this.roundRtt = Math.min(this.roundRtt, delivery.rtt);
    this.wasLimitedByPath ||= !isAppLimited;
    this.roundRate = Math.max(this.roundRate, rate);
    this.bandwidth = Math.max(this.bandwidth, rate);
    if (isBurst && !this.hasBackedOff) {
      this.pauseShare = Math.max(LEAST_PAUSE_SHARE, this.pauseShare / 2);
      this.backOff();
    }
    if (delivery.endsRound) this.endRound();
    const product = this.bandwidth * this.rtt.min;
    const isDrained = delivery.inFlight <= product || delivery.rtt <= 1.1 * this.rtt.min + DRAINED_MS;
    if (this.phase === "drain" && isDrained && !this.hasBackedOff) this.enter("cruise");
    const target = 2 * product + this.pauseShare * Math.min(this.bandwidth * PAUSE_MS, MOST_FOR_PAUSES);
    const least = this.phase === "startup" ? this.window : LEAST_WINDOW;
    this.window = Math.max(least, Math.min(target, this.window + delivery.drained, LARGEST_WINDOW));
  }

  onOverrun(rate: number): void {
    if (rate >= this.bandwidth) return;
    this.roundRate = Math.min(this.roundRate, rate);
    this.remember(this.rates.map((one) => Math.min(one, rate)));
    this.enter("drain");
  }

  private endRound(): void {
    const { phase } = this;
    const hasStandingQueue = this.roundRtt > 1.5 * this.rtt.min + PAUSE_MS;
    if (this.wasLimitedByPath && hasStandingQueue && !this.hasBackedOff) this.backOff();
    // A round with little to send shows only what the path can do at least.
    if (this.wasLimitedByPath || this.roundRate >= this.bandwidth)
      this.remember([...this.rates.slice(1 - REMEMBERED_ROUNDS), this.roundRate]);
    if (phase === "drain" || phase === "cruise") {
      const [length, next] =
        phase === "drain" ? [LONGEST_DRAIN_ROUNDS, "cruise" as const] : [CRUISE_ROUNDS, "probe-up" as const];
      if (this.phase === phase && ++this.roundsInPhase >= length) this.enter(next);
    } else if (this.phase === phase && this.wasLimitedByPath) this.checkGrowth(GROWTH[phase]);
    this.pauseShare = Math.min(1, this.pauseShare * PAUSE_SHARE_GROWTH);
    this.roundRate = 0;
    this.roundRtt = Infinity;
    this.wasLimitedByPath = this.hasBackedOff = false;
  }

  private checkGrowth(growth: number): void {
    if (this.bandwidth >= growth * this.bandwidthAtLastGrowth) {
      this.bandwidthAtLastGrowth = this.bandwidth;
      this.roundsInPhase = 0;
    } else if (++this.roundsInPhase >= FLAT_ROUNDS) this.enter("drain");
  }

  /** The path is full, so what it delivers now is all that it can. */
  private backOff(): void {
    const most = Math.max(this.roundRate, BETA * this.bandwidth);
    this.remember(this.rates.map((rate) => Math.min(rate, most)));
    this.hasBackedOff = true;
    this.enter("drain");
  }

  private remember(rates: number[]): void {
    this.rates = rates;
    this.bandwidth = Math.max(LEAST_BANDWIDTH, this.roundRate, ...rates);
  }

  private enter(phase: Phase): void {
    this.phase = phase;
    this.roundsInPhase = 0;
    this.bandwidthAtLastGrowth = this.bandwidth;
  }
}
