const SMALLEST = 96 * 1024;
const FIRST = 192 * 1024;
const LARGEST = 3 * 1024 * 1024;
/** Heartbeats to a window, so that answers come while there is still room. */
const HEARTBEATS = 4;
/** Losses closer together than this are one loss. */
const RECOVERY_MS = 20;
/** A silence shorter than this may be just a pause of the peer's. */
const LEAST_SILENCE_MS = 50;
const LONGEST_ROUND_TRIP_MS = 1000;

interface Sender {
  send(): void;
}

/**
 * Keeps all the writers of a participant from overflowing one peer's socket. An answer to a heartbeat shows that the
 * peer has worked through all that was sent before it. Acknowledgements alone would not do: none comes in mid-sample,
 * or from a reader that is full.
 */
export class SendWindow {
  lastSent = -Infinity;
  /** The weight of all that was ever sent. */
  private sent = 0;
  private drained = 0;
  private probed = 0;
  private size = FIRST;
  /** It grows fast up to here, and slowly past it. */
  private threshold = LARGEST;
  private lastLoss = -Infinity;
  private wasFull = false;
  private roundTrip: number | undefined = undefined;
  /** In the order in which they get their turn. */
  private readonly waiting = new Set<Sender>();

  get isOpen(): boolean {
    return this.sent - this.drained < this.size;
  }

  get isProbeDue(): boolean {
    return (this.sent - this.probed) * HEARTBEATS >= this.size || (!this.isOpen && this.sent > this.probed);
  }

  hasDrained(probe: number): boolean {
    return probe <= this.drained;
  }

  /** Whether the answers to all that was sent should have come by now. */
  isOverdue(now: number): boolean {
    return now - this.lastSent >= LEAST_SILENCE_MS + 2 * (this.roundTrip ?? LEAST_SILENCE_MS);
  }

  /** Rises at once and falls slowly, since too short a guess floods the peer. */
  noteRoundTrip(time: number): void {
    const smoothed = (7 * (this.roundTrip ?? time) + time) / 8;
    this.roundTrip = Math.min(LONGEST_ROUND_TRIP_MS, Math.max(time, smoothed));
  }

  spend(weight: number): void {
    this.sent += weight;
  }

  /** Notes a heartbeat. Pass the result to `answered`. */
  probe(): number {
    return (this.probed = this.sent);
  }

  wait(sender: Sender): void {
    this.wasFull = true;
    this.waiting.add(sender);
  }

  leave(sender: Sender): void {
    this.waiting.delete(sender);
  }

  answered(probe: number): void {
    if (probe > this.drained && this.wasFull) {
      this.wasFull = false;
      this.size = Math.min(LARGEST, this.size + (this.size < this.threshold ? this.size / 2 : 8192));
    }
    this.drained = Math.max(this.drained, probe);
    if (this.waiting.size === 0) return;
    for (const sender of this.waiting) {
      if (!this.isOpen) return;
      this.waiting.delete(sender);
      sender.send();
    }
  }

  lost(now: number): void {
    if (now - this.lastLoss < RECOVERY_MS) return;
    this.lastLoss = now;
    this.size = this.threshold = Math.max(SMALLEST, this.size / 2);
  }
}
