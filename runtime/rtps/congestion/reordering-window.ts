import type { RttEstimator } from "./rtt-estimator.js";

/** With no needless repair for this long, the path is taken to keep its order again. */
const MEMORY_MS = 10_000;
const MOST_STEPS = 4;

/**
 * How long a reader lets a hole stand before it asks for a repair, as in RACK (RFC 8985, section 6.2). It is 0 until
 * something comes twice, which shows that it had only been overtaken.
 */
export class ReorderingWindow {
  private steps = 0;
  private widenedAt = -Infinity;

  duration(rtt: RttEstimator, now: number): number {
    return now - this.widenedAt > MEMORY_MS ? 0 : (this.steps * rtt.min) / MOST_STEPS;
  }

  onDuplicate(rtt: RttEstimator, now: number): void {
    const age = now - this.widenedAt;
    // The repairs that are under way were asked for with the narrower window.
    if (age < 2 * rtt.smoothed) return;
    this.steps = age > MEMORY_MS ? 1 : Math.min(MOST_STEPS, this.steps + 1);
    this.widenedAt = now;
  }
}
