/** No timer of Node's is finer. */
const GRANULARITY_MS = 1;
/** A longer way round must show within twice this. */
const MIN_RTT_PERIOD_MS = 10_000;
/** A peer that was frozen says nothing of the path. */
const LONGEST_SAMPLE_MS = 5000;

/** The round trip to a peer, as in RFC 9002, section 5. RTPS does not tell how long an answer was held back, so that is part of it. */
export class RttEstimator {
  latest: number;
  smoothed: number;
  private variation: number;
  private hasSample = false;
  private periodEnd = -Infinity;
  private leastInPeriod = Infinity;
  private leastBefore = Infinity;

  constructor(initial: number) {
    this.latest = this.smoothed = initial;
    this.variation = initial / 2;
  }

  /** The round trip with every queue empty. */
  get min(): number {
    return this.hasSample ? Math.min(this.leastInPeriod, this.leastBefore) : this.smoothed;
  }

  /** How long an answer may take before the question counts as lost. */
  get probeTimeout(): number {
    return this.smoothed + Math.max(4 * this.variation, GRANULARITY_MS);
  }

  /** An answer came only after the question was repeated, so the timeout may be too short for any sample to be taken. */
  doubt(): void {
    this.variation = Math.min(LONGEST_SAMPLE_MS / 4, 1.5 * this.variation + GRANULARITY_MS);
  }

  update(measured: number, now: number): void {
    const sample = (this.latest = Math.min(measured, LONGEST_SAMPLE_MS));
    if (now >= this.periodEnd) {
      this.periodEnd = now + MIN_RTT_PERIOD_MS;
      this.leastBefore = this.leastInPeriod;
      this.leastInPeriod = Infinity;
    }
    this.leastInPeriod = Math.min(this.leastInPeriod, sample);
    this.variation = this.hasSample
      ? (3 * this.variation + Math.abs(this.smoothed - sample)) / 4
      : sample / 2;
    this.smoothed = this.hasSample ? (7 * this.smoothed + sample) / 8 : sample;
    this.hasSample = true;
  }
}
