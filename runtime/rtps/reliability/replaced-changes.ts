import { weightOf } from "../change.js";
import type { Transfer } from "./transfer.js";

const MOST_WEIGHT = 512 * 1024;
const LONGEST_WAIT_MS = 100;

/**
 * Changes that a keep-last writer has replaced while they waited for their turn. A few are kept for a moment, so that
 * pacing does not thin out a burst that the path can carry.
 */
export class ReplacedChanges {
  /** By sequence number, in the order in which they were replaced. */
  private readonly transfers = new Map<number, Transfer>();
  private weight = 0;

  static takes(weight: number): boolean {
    return weight <= MOST_WEIGHT / 2;
  }

  get isEmpty(): boolean {
    return this.transfers.size === 0;
  }

  add(transfer: Transfer, now: number): void {
    this.transfers.set(transfer.sequence, transfer);
    this.weight += weightOf(transfer.contents);
    this.expire(now);
  }

  take(sequence: number, now: number): Transfer | undefined {
    this.expire(now);
    const transfer = this.transfers.get(sequence);
    if (transfer !== undefined) this.delete(transfer);
    return transfer;
  }

  /** The lowest number that is kept, from some number up, or Infinity. */
  from(sequence: number): number {
    let least = Infinity;
    for (const transfer of this.transfers.values()) {
      if (transfer.sequence < sequence) this.delete(transfer);
      else least = Math.min(least, transfer.sequence);
    }
    return least;
  }

  private expire(now: number): void {
    for (const oldest of this.transfers.values()) {
      if (this.weight <= MOST_WEIGHT && now - oldest.advancedAt <= LONGEST_WAIT_MS) return;
      this.delete(oldest);
    }
  }

  private delete({ sequence, contents }: Transfer): void {
    this.transfers.delete(sequence);
    this.weight -= weightOf(contents);
  }
}
