import type { Path } from "../congestion/path.js";
import type { Repair, Transfer } from "./transfer.js";

/** Fragments of one change, from the first to the last. */
export interface Run {
  readonly transfer: Transfer;
  first: number;
  last: number;
}

/** Chance seldom takes the same fragment more often. A reader that asks further has no room for it, and is answered ever more slowly. */
const LIKELY_ATTEMPTS = 5;
/** What a fragment costs on the wire beyond its payload. */
const HEADERS = 64;

/** What a reader has asked to be sent again, without the requests that crossed their answer. */
export class RepairQueue {
  private readonly path: Path;
  private runs: Run[] = [];

  constructor(path: Path) {
    this.path = path;
  }

  get first(): Run | undefined {
    return this.runs.length === 0 ? undefined : this.runs[0];
  }

  /** Queues the fragments that are not on their way. Returns the bytes that the network is thought to have lost. */
  request(transfer: Transfer, fragments: Iterable<number>, now: number): number {
    const { path } = this;
    let lost = 0;
    for (const fragment of fragments) {
      if (transfer.isInFlight(fragment, path.flight.drained)) continue;
      const { sentAt = now, attempts = 0 } = transfer.repairs?.get(fragment) ?? {};
      if (attempts < LIKELY_ATTEMPTS) lost += transfer.bytesOfFragment + HEADERS;
      else if (now - sentAt < path.backoff(attempts - LIKELY_ATTEMPTS)) continue;
      (transfer.repairs ??= new Map()).set(fragment, { position: Infinity, sentAt, attempts: attempts + 1 });
      const run = this.runs.at(-1);
      if (run?.transfer === transfer && run.last === fragment - 1) run.last = fragment;
      else this.runs.push({ transfer, first: fragment, last: fragment });
    }
    if (lost > 0) transfer.advancedAt = now;
    return lost;
  }

  /** Notes that so many fragments of the first run have just been sent. */
  sent(count: number, now: number): void {
    const run = this.first as Run;
    for (const end = run.first + count; run.first < end; run.first++) {
      const repair = run.transfer.repairs?.get(run.first) as Repair;
      repair.position = this.path.flight.sent;
      repair.sentAt = now;
    }
    if (run.first > run.last) this.runs.shift();
  }

  keepOnly(isWanted: (transfer: Transfer) => boolean): void {
    if (this.runs.length > 0) this.runs = this.runs.filter(({ transfer }) => isWanted(transfer));
  }
}
