import { Change, weightOf } from "../change.js";
import type { Context } from "../context.js";
import { Reassembly } from "./reassembly.js";

/** A whole change, an incomplete one, or the end of a run of numbers that will never come. */
type Waiting = Change | Reassembly | number;

/** What has come from one writer and cannot be delivered yet, by sequence number. It shares the participant's memory limit. */
export class ReorderBuffer {
  private readonly context: Context;
  private readonly entries = new Map<number, Waiting>();

  constructor(context: Context) {
    this.context = context;
  }

  get size(): number {
    return this.entries.size;
  }

  get(sequence: number): Waiting | undefined {
    return this.entries.get(sequence);
  }

  /** Half of the memory is kept for samples that are next in line, so that those that wait cannot starve them. */
  hasRoom(size: number, isNext: boolean): boolean {
    const { reassemblyBytes, limits } = this.context;
    return reassemblyBytes + size <= (isNext ? limits.maxReassemblyBytes : limits.maxReassemblyBytes / 2);
  }

  set(sequence: number, entry: Waiting): void {
    this.delete(sequence);
    this.entries.set(sequence, entry instanceof Change ? entry.compact() : entry);
    this.context.reassemblyBytes += weigh(entry);
  }

  delete(sequence: number): void {
    const entry = this.entries.get(sequence);
    if (entry === undefined) return;
    this.entries.delete(sequence);
    this.context.reassemblyBytes -= weigh(entry);
  }

  /** The numbers below `end`, in order. */
  before(end: number): number[] {
    return [...this.entries.keys()]
      .filter((sequence) => sequence < end)
      .sort((first, second) => first - second);
  }

  deleteBefore(end: number): void {
    for (const sequence of this.entries.keys()) if (sequence < end) this.delete(sequence);
  }
}

function weigh(entry: Waiting): number {
  if (entry instanceof Reassembly) return weightOf(entry.change);
  return entry instanceof Change ? weightOf(entry) : 64;
}
