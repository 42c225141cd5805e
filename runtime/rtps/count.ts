const MODULUS = 2 ** 32;

/** The highest count that a participant has sent to anyone, before wrapping. */
export interface CountRecord {
  highestCount: number;
}

/**
 * Numbers the heartbeats or the requests from one endpoint to one other. It starts above all earlier counts, so that it
 * still rises when two are matched anew.
 */
export class Count {
  private readonly record: CountRecord;
  private readonly onWrap: () => void;
  private value: number;

  constructor(record: CountRecord, onWrap: () => void) {
    this.record = record;
    this.onWrap = onWrap;
    this.value = record.highestCount;
  }

  /** Never 0, which marks a request for a first heartbeat. */
  next(): number {
    if (++this.value % MODULUS === 0) {
      this.value++;
      this.onWrap();
    }
    if (this.value > this.record.highestCount) this.record.highestCount = this.value;
    return this.value % MODULUS;
  }
}

/** Serial number arithmetic (RFC 1982). */
export function isLaterCount(count: number, earlier: number): boolean {
  return ((count - earlier) | 0) > 0;
}
