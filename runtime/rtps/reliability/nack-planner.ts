import { Change } from "../change.js";
import type { Path } from "../congestion/path.js";
import { type NumberSet, SET_SPAN } from "../messages/layout.js";
import { Reassembly } from "./reassembly.js";
import type { ReorderBuffer } from "./reorder-buffer.js";

/** What one answer asks for. */
export interface Nacks {
  readonly changes: number[];
  readonly fragments: [sequence: number, missing: NumberSet][];
}

/** About a datagram of them. */
const MOST_NACK_FRAGS = 24;
/** Other vendors' writers send all that they are asked for at once, and a short queue would drop most of a large burst. */
const MOST_BYTES_AWAITED = 256 * 1024;
const WHOLE_CHANGE: NumberSet = { base: 1, members: [1] };

/** Decides what a reliable reader asks one writer for. */
export class NackPlanner {
  private readonly waiting: ReorderBuffer;
  private readonly path: Path;
  private readonly isNative: boolean;
  /** For other vendors' writers, which would answer a request that crossed its repair: when and for how much each change was asked. */
  private readonly asked = new Map<number, { at: number; bytes: number; lastFragment: number }>();
  /** The changes past the span of an ACKNACK are asked for once, up to here. */
  private askedAhead = 0;

  constructor(waiting: ReorderBuffer, path: Path, isNative: boolean) {
    this.waiting = waiting;
    this.path = path;
    this.isNative = isNative;
  }

  /** Changes up to `last` were sent in full. The one after may be under way. */
  plan(base: number, last: number, now: number): Nacks {
    const nacks: Nacks = { changes: [], fragments: [] };
    let budget = this.isNative ? Infinity : this.budget(base, now);
    const spanEnd = Math.min(last + 1, base + SET_SPAN - 1);
    for (let sequence = base; sequence <= spanEnd; sequence++) {
      const entry = this.waiting.get(sequence);
      const earlier = this.asked.size === 0 ? undefined : this.asked.get(sequence);
      if (typeof entry === "number") sequence = Math.max(sequence, entry - 1);
      else if (entry === undefined && sequence <= last && earlier === undefined && budget > 0) {
        nacks.changes.push(sequence);
        budget -= this.note(sequence, now, 1024, 0);
      } else if (entry instanceof Reassembly && budget > 0) {
        const sets = this.addFragments(
          nacks,
          sequence,
          entry,
          (earlier?.lastFragment ?? 0) + 1,
          last,
          budget,
        );
        const count = sets.reduce((sum, { members }) => sum + members.length, 0);
        if (count > 0)
          budget -= this.note(sequence, now, count * entry.fragmentSize, sets.at(-1)?.members.at(-1) ?? 0);
      }
    }
    if (this.isNative) this.planAhead(nacks, spanEnd + 1, last);
    return nacks;
  }

  /** Forgets the requests that should have been answered by now, and returns the bytes that may be asked for besides the rest. */
  private budget(base: number, now: number): number {
    const { rtt } = this.path;
    const timeout = Math.max(rtt.probeTimeout, 1.25 * rtt.latest);
    let budget = MOST_BYTES_AWAITED;
    for (const [sequence, { at, bytes }] of this.asked) {
      if (sequence < base || now - at >= timeout || this.waiting.get(sequence) instanceof Change)
        this.asked.delete(sequence);
      else budget -= bytes;
    }
    return budget;
  }

  private note(sequence: number, at: number, bytes: number, lastFragment: number): number {
    if (!this.isNative)
      this.asked.set(sequence, { at, bytes: bytes + (this.asked.get(sequence)?.bytes ?? 0), lastFragment });
    return bytes;
  }

  private addFragments(
    nacks: Nacks,
    sequence: number,
    reassembly: Reassembly,
    first: number,
    last: number,
    budget: number,
  ): NumberSet[] {
    const most = Math.ceil(budget / reassembly.fragmentSize);
    const sets = reassembly.lacks(first, sequence <= last, most, MOST_NACK_FRAGS - nacks.fragments.length);
    for (const set of sets) nacks.fragments.push([sequence, set]);
    return sets;
  }

  /** A fast path holds thousands of small samples, and their repairs must not wait for the first 256 to be whole. */
  private planAhead(nacks: Nacks, first: number, last: number): void {
    if (this.waiting.size === 0) return;
    const end = Math.min(last, Math.max(first, this.askedAhead) + 64 * SET_SPAN);
    for (let sequence = Math.max(first, this.askedAhead + 1); sequence <= end; sequence++) {
      if (nacks.fragments.length >= 4 * MOST_NACK_FRAGS) return;
      const entry = this.waiting.get(sequence);
      if (entry === undefined) nacks.fragments.push([sequence, WHOLE_CHANGE]);
      else if (typeof entry === "number") sequence = Math.max(sequence, entry - 1);
      else if (entry instanceof Reassembly)
        for (const set of entry.lacks(1, true, Infinity, 1)) nacks.fragments.push([sequence, set]);
      this.askedAhead = sequence;
    }
  }
}
