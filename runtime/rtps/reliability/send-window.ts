const SMALLEST = 96 * 1024;
const FIRST = 192 * 1024;
const LARGEST = 3 * 1024 * 1024;
/** Heartbeats to a window, so that answers come while there is still credit. */
const HEARTBEATS = 4;
/** Losses closer together than this are one loss. */
const RECOVERY_MS = 20;

/**
 * Keeps a writer from overflowing a reader's socket. Each answer to a heartbeat shows that the reader has worked
 * through what came before, and earns credit. Acknowledgements alone would not do: none comes in mid-sample.
 */
export class SendWindow {
  /** The weight that may be sent now. */
  credit = FIRST;
  /** The weight sent since the last heartbeat. */
  unannounced = 0;
  private size = FIRST;
  /** It grows fast up to here, and slowly past it. */
  private threshold = LARGEST;
  private lastLoss = -Infinity;
  private wasExhausted = false;

  get isHeartbeatDue(): boolean {
    return this.unannounced * HEARTBEATS >= this.size;
  }

  spend(weight: number): void {
    this.unannounced += weight;
    if ((this.credit -= weight) <= 0) this.wasExhausted = true;
  }

  /** `outstanding` is the weight that was sent and is not acknowledged. */
  answered(outstanding: number): void {
    if (this.wasExhausted) {
      this.wasExhausted = false;
      this.size = Math.min(LARGEST, this.size + (this.size < this.threshold ? this.size / 2 : 8192));
    }
    const earned = Math.max(this.credit, 0) + this.size / HEARTBEATS;
    this.credit = Math.min(this.size, Math.max(earned, this.size - outstanding));
  }

  lost(now: number): void {
    if (now - this.lastLoss < RECOVERY_MS) return;
    this.lastLoss = now;
    this.size = this.threshold = Math.max(SMALLEST, this.size / 2);
  }
}
