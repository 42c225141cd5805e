import type { ViewType } from "../../cdr/index.js";
import type { Change, Contents } from "../../rtps/change.js";
import type { Guid } from "../../rtps/guid.js";
import { hasLiveSegment, sweepSegments } from "../../transport/shared-segment.js";
import { MOST_HOLDERS, SlotRing } from "../../transport/slot-ring.js";
import { rejecting } from "../error.js";
import type { WriteOptions } from "../write-options.js";
import type { LocalWriter } from "./local-writer.js";
import { memorySizeFor, memorySizeOf, sampleIn, viewToFill } from "../loans/loan-memory.js";
import { plainLoan, WriteLoan } from "../loans/loans.js";
import { writeSlotReference } from "../loans/slot-reference.js";

/** Looking for dead readers takes system calls. */
const LEAST_PAUSE_MS = 50;

export function lendPlainMemory<T, Key, View>(
  writer: LocalWriter<T, Key>,
  view: ViewType<View>,
): WriteLoan<View> {
  return plainLoan(view, writer.topic.type, (bytes, options) =>
    rejecting(() => writer.submitSerialized(bytes, options)),
  );
}

/** Lends a writer's slots of shared memory, and knows which of its readers can see them. */
export class Lender<T, Key> {
  private readonly writer: LocalWriter<T, Key>;
  private readonly ring: SlotRing;
  /** The writer's own way into each slot, for readers elsewhere. */
  private readonly windows: ArrayBuffer[];
  /** What keeps each slot from being lent again: a loan, or a change until the history drops it. */
  private readonly uses: ({ readonly isRemoved: boolean } | undefined)[] = [];
  /** A reader keeps its bit after it has unmatched, for as long as it holds a slot. */
  private readonly holders = new Map<Guid, number>();
  private readonly loans = new Set<{ discard(): void }>();
  private lastSearch = -Infinity;

  constructor(writer: LocalWriter<T, Key>, slots: number) {
    const { type } = writer.topic;
    const ring = SlotRing.create(writer.guid, slots, memorySizeOf(type));
    this.writer = writer;
    this.ring = ring;
    this.windows = Array.from({ length: ring.count }, (_, slot) => ring.openSlot(slot));
  }

  /** A reader that wants shared memory makes a segment of its own, which we can see only if it can see ours. */
  meet(reader: Guid): void {
    if (this.holders.has(reader) || !hasLiveSegment(reader)) return;
    this.freeHolders();
    const taken = new Set(this.holders.values());
    const holder = Array.from({ length: MOST_HOLDERS }, (_, bit) => bit).find((bit) => !taken.has(bit));
    if (holder !== undefined) this.holders.set(reader, holder);
  }

  /** With no slot free it lends plain memory, so that readers that hold on to samples never stop the writer. */
  lend<View>(view: ViewType<View>): WriteLoan<View> {
    const { ring, writer, uses } = this;
    const fits = memorySizeFor(view, writer.topic.type) === ring.slotSize;
    const claimed = fits ? (this.claim() ?? this.claimFromTheDead()) : undefined;
    if (claimed === undefined) return lendPlainMemory(writer, view);
    const { slot, generation } = claimed;
    const memory = ring.openSlot(slot);
    uses[slot] = { isRemoved: false };
    const takeBack = (): void => {
      this.loans.delete(loan);
      ring.segment.closeWindow(memory);
      ring.unclaim(slot);
      uses[slot] = undefined;
    };
    const commit = (options: WriteOptions | undefined): Promise<void> => {
      takeBack();
      return rejecting(() => this.submit(slot, generation, options));
    };
    const loan = new WriteLoan(viewToFill(view, memory), true, commit, takeBack);
    this.loans.add(loan);
    return loan;
  }

  close(): void {
    for (const loan of this.loans) loan.discard();
    for (const window of this.windows) this.ring.segment.closeWindow(window);
    this.ring.close();
    sweepSegments();
  }

  private claim(): { slot: number; generation: number } | undefined {
    for (let slot = 0; slot < this.ring.count; slot++) {
      const generation = this.uses[slot]?.isRemoved === false ? undefined : this.ring.claim(slot);
      if (generation !== undefined) return { slot, generation };
    }
    return undefined;
  }

  private claimFromTheDead(): ReturnType<typeof this.claim> {
    const { now } = this.writer.engine.context.schedule;
    if (now - this.lastSearch < LEAST_PAUSE_MS) return undefined;
    this.lastSearch = now;
    const dead = this.freeHolders();
    // They would never acknowledge, and their leases may have long to run.
    for (const reader of dead) this.writer.forget(reader);
    if (dead.length > 0) sweepSegments();
    return this.claim();
  }

  /** Returns the readers that were found dead. */
  private freeHolders(): Guid[] {
    const dead = [...this.holders.keys()].filter((reader) => !hasLiveSegment(reader));
    for (const reader of dead) {
      const holder = this.holders.get(reader) as number;
      for (const slot of this.ring.heldBy(holder)) this.ring.release(slot, holder);
      this.holders.delete(reader);
    }
    return dead;
  }

  private submit(slot: number, generation: number, options: WriteOptions | undefined): Promise<void> {
    const { writer, uses } = this;
    const { topic, publication } = writer;
    const bytes = sampleIn(this.windows[slot] as ArrayBuffer);
    const isXcdr1 = publication.encodeOptions.encoding === "xcdr1";
    const sample = topic.type.hasKey || !isXcdr1 ? topic.type.decode(bytes) : undefined;
    const key = topic.identify(sample as T);
    const change = writer.changeOf(
      isXcdr1 ? bytes : topic.type.encode(sample as T, publication.encodeOptions),
      options,
    );
    change.shortcut = (reader): Contents | undefined =>
      this.referenceFor(reader, change, slot, generation, key);
    uses[slot] = change;
    // The acknowledgement frees the slot, so it is asked for with the sample.
    const onNumbered = (): void => publication.writer.requestAcknowledgments();
    const release = (error: unknown): never => {
      uses[slot] = undefined;
      throw error;
    };
    return rejecting(() => publication.submit(key, change, { ...options, onNumbered })).catch(release);
  }

  private referenceFor(
    reader: Guid,
    { inlineQos }: Change,
    slot: number,
    generation: number,
    key: Uint8Array,
  ): Contents | undefined {
    const holder = this.holders.get(reader);
    return holder === undefined
      ? undefined
      : { payload: writeSlotReference({ slot, generation, holder, key }), isKey: false, inlineQos };
  }
}
