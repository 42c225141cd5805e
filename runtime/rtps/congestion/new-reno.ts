import type { CongestionController } from "./controller.js";
import type { Delivery } from "./flight.js";
import type { RttEstimator } from "./rtt-estimator.js";

export interface RenoSettings {
  readonly leastWindow: number;
  /** The growth in a round trip, past slow start. */
  readonly step: number;
  /** The share of loss that is put down to chance. One round trip may have twice as much. */
  readonly tolerance: number;
  /** The window stops growing once the queue holds this many milliseconds. */
  readonly longestQueue: number;
}

/** Within a host, a loss means that the peer's socket is full. Linux's default buffer holds the least window. */
export const WITHIN_HOST: RenoSettings = {
  leastWindow: 192 * 1024,
  step: 64 * 1024,
  tolerance: 0,
  longestQueue: Infinity,
};
export const BETWEEN_HOSTS: RenoSettings = {
  leastWindow: 48 * 1024,
  step: 8 * 1024,
  tolerance: 0.15,
  longestQueue: 30,
};

const LARGEST_WINDOW = 3 * 1024 * 1024;
const PACING_GAIN = 2;
const BURSTS_PER_WINDOW = 6;
const BETA = 0.7;

/** RFC 9002's controller, for where rates say little: within a host, and to a peer whose answers bear no number. */
export class NewReno implements CongestionController {
  window: number;
  private readonly rtt: RttEstimator;
  private readonly settings: RenoSettings;
  private slowStartThreshold = Infinity;
  /** Bytes that must drain before another loss is news. */
  private recovery = 0;

  constructor(rtt: RttEstimator, settings: RenoSettings) {
    this.rtt = rtt;
    this.settings = settings;
    this.window = settings.leastWindow;
  }

  get pacingRate(): number {
    return this.isPaced ? (PACING_GAIN * this.window) / this.rtt.smoothed : Infinity;
  }

  get burst(): number {
    return this.isPaced ? Math.max(this.window / BURSTS_PER_WINDOW, this.settings.leastWindow / 2) : Infinity;
  }

  onDelivery({ drained, lossRate, usualLossRate, isAppLimited }: Delivery): void {
    const { leastWindow, step, tolerance, longestQueue } = this.settings;
    if (this.recovery > 0) {
      this.recovery -= drained;
    } else if (lossRate > 2 * tolerance || Math.min(lossRate, usualLossRate) > tolerance) {
      this.recovery = 2 * this.window;
      this.window = this.slowStartThreshold = Math.max(leastWindow, BETA * this.window);
    } else if (!isAppLimited && this.rtt.latest < 1.5 * this.rtt.min + longestQueue) {
      const growth = this.window < this.slowStartThreshold ? drained : (step * drained) / this.window;
      this.window = Math.min(LARGEST_WINDOW, this.window + growth);
    }
  }

  /** Timers are too coarse for the speeds within a host, so there a socket is spared only once it has overflowed. */
  private get isPaced(): boolean {
    return this.settings !== WITHIN_HOST || this.slowStartThreshold !== Infinity;
  }
}
