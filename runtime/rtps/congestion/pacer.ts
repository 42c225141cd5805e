/** A token bucket that spreads a window over the round trip (RFC 9002, section 7.7). */
export class Pacer {
  /** The bytes that may go, as of the last `isOpen`. */
  tokens = Infinity;
  private rate = Infinity;
  private burst = Infinity;
  private filledAt = -Infinity;

  /** In bytes a millisecond, and the most bytes that may go at once. Infinity for both lets everything through. */
  set(rate: number, burst: number): void {
    this.rate = rate;
    this.burst = burst;
    this.tokens = burst === Infinity ? burst : Math.min(this.tokens, burst);
  }

  /** A datagram may overdraw the bucket, so that one of any size can go. */
  isOpen(now: number): boolean {
    if (now > this.filledAt) {
      this.tokens = Math.min(this.burst, this.tokens + this.rate * (now - this.filledAt));
      this.filledAt = now;
    }
    return this.tokens > 0;
  }

  spend(bytes: number): void {
    this.tokens -= bytes;
  }

  /** When a bucket that is empty has something in it again. */
  get opensAt(): number {
    return this.filledAt + Math.max(0.01, (1 - this.tokens) / this.rate);
  }
}
