import type { ViewType } from "../../cdr/index.js";
import type { Segment } from "../../transport/shared-segment.js";
import type { Entry } from "./history-cache.js";
import type { LocalReader } from "./local-reader.js";
import { WITH_DATA } from "./selection.js";
import { toSamples } from "./to-samples.js";
import { memorySizeFor, memoryWith, reclaim, viewOn } from "../loans/loan-memory.js";
import { ReadLoan } from "../loans/loans.js";

/** A reader's loans. */
export class Borrower {
  /** Shows writers that this reader shares their memory, and that it is alive. */
  readonly marker: Segment | undefined;
  private readonly reader: LocalReader;
  private readonly loans = new Set<{ return(): void }>();

  constructor(reader: LocalReader, marker: Segment | undefined) {
    this.reader = reader;
    this.marker = marker;
  }

  /** The oldest sample that has data, if there is one. */
  take<View>(view: ViewType<View>): ReadLoan<View, unknown> | undefined {
    const { reader } = this;
    const size = memorySizeFor(view, reader.topic.type);
    for (let [entry] = reader.find(WITH_DATA, 1); entry !== undefined; [entry] = reader.find(WITH_DATA, 1)) {
      // Another version of the type has another layout.
      if (entry.slot?.memory.byteLength !== size && !reader.history.load(entry)) continue;
      const loan = this.lend(view, size, entry);
      reader.history.remove([entry]);
      reader.useRoom();
      return loan;
    }
    return undefined;
  }

  /** Writers take the marker's going for a sign that no slot is in use any more. */
  close(): void {
    for (const loan of this.loans) loan.return();
    this.marker?.close();
  }

  private lend<View>(view: ViewType<View>, size: number, entry: Entry): ReadLoan<View, unknown> {
    const { type } = this.reader.topic;
    const { slot } = entry;
    entry.slot = undefined;
    const memory = slot?.memory ?? memoryWith(type, size, entry.data);
    const loan = new ReadLoan(
      viewOn(view, memory),
      slot !== undefined,
      toSamples([entry], false)[0] as never,
      () => {
        if (slot === undefined) reclaim(memory);
        else if (this.loans.delete(loan)) slot.release();
      },
    );
    if (slot !== undefined) this.loans.add(loan);
    return loan;
  }
}
