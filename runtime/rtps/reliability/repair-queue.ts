/** A whole change, or a run of its fragments. */
export interface Repair {
  readonly sequence: number;
  /** Fragment numbers. `last` is Infinity for all the rest. */
  first: number;
  last: number;
}

/** A request that comes sooner than this after its answer has probably crossed it. */
const CROSSING_MS = 5;
const MOST_REMEMBERED = 4096;

/** What a reader has asked to be sent again. */
export class RepairQueue {
  /** By sequence number, in the order in which they were first asked for. */
  private readonly repairs = new Map<number, Repair[]>();
  private ignoresUntil = -Infinity;
  /** When each change was last sent again, and up to which fragment. */
  private readonly recent = new Map<number, { at: number; last: number }>();

  get first(): Repair | undefined {
    return this.repairs.size === 0 ? undefined : this.repairs.values().next().value?.[0];
  }

  /** A reader's first answers all ask for the history, which the first of them sets going. */
  ignoreForAMoment(now: number): void {
    this.ignoresUntil = now + CROSSING_MS;
  }

  /** Takes the place of earlier requests for the change. Returns whether any of it is new. */
  request(sequence: number, fragments: readonly number[] | undefined, now: number): boolean {
    if (now < this.ignoresUntil) return false;
    const recent = this.recent.get(sequence);
    const justSent = recent !== undefined && now - recent.at < CROSSING_MS ? recent.last : 0;
    const runs: Repair[] = [];
    if (fragments === undefined && justSent === 0) runs.push({ sequence, first: 1, last: Infinity });
    for (const fragment of fragments ?? []) {
      const run = runs.at(-1);
      if (run?.last === fragment - 1) run.last = fragment;
      else if (fragment > justSent) runs.push({ sequence, first: fragment, last: fragment });
    }
    if (runs.length === 0 || this.repairs.size >= MOST_REMEMBERED) return false;
    const isNew = !this.repairs.has(sequence);
    this.repairs.set(sequence, runs);
    return isNew;
  }

  /** Notes that the first repair has been sent up to a fragment, or whole with Infinity. */
  sent(last: number, now: number): void {
    const repair = this.first as Repair;
    if (this.recent.size >= MOST_REMEMBERED) this.recent.clear();
    this.recent.set(repair.sequence, { at: now, last });
    const runs = this.repairs.get(repair.sequence) as Repair[];
    if (last < repair.last) repair.first = last + 1;
    else if (runs.shift() && runs.length === 0) this.repairs.delete(repair.sequence);
  }

  /** Drops the requests for the changes from `first` up to `end`. */
  drop(first: number, end: number): void {
    if (this.repairs.size === 0) return;
    for (const sequence of this.repairs.keys())
      if (sequence >= first && sequence < end) this.repairs.delete(sequence);
  }
}
