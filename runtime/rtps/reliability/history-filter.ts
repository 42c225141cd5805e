import type { Change } from "../change.js";

/** So much may a timestamp lie ahead of its arrival before the writer's clock counts as wrong. */
const CLOCK_TOLERANCE_MS = 20;

/**
 * Tells a volatile reader's samples from the history of a writer that offers it both. The first heartbeat covers them
 * alike, since the writer may have matched the reader, and written to it, before the reader knew of the writer.
 */
export class HistoryFilter {
  private readonly since: number;
  private firstUnasked: number;
  private trustsClock = true;

  /** The writer cannot have matched the reader before `since`. `firstUnasked` is a change that it has sent here of its own accord. */
  constructor(since: number, firstUnasked = Infinity) {
    this.since = since;
    this.firstUnasked = firstUnasked;
  }

  noteUnasked(sequence: number): void {
    this.firstUnasked = Math.min(this.firstUnasked, sequence);
  }

  /** Both times are milliseconds since 1970. */
  isHistory({ sequence, timestamp }: Change, now: number): boolean {
    if (sequence >= this.firstUnasked) return false;
    if (timestamp > now + CLOCK_TOLERANCE_MS) this.trustsClock = false;
    return !this.trustsClock || timestamp < this.since;
  }
}
