import type { InlineQos } from "../../rtps/change.js";
import { Instance } from "../instance.js";
import type { HeldSlot } from "../loans/shared-samples.js";
import type { MatchedWriter } from "./matched-writer.js";
import type { InstanceState } from "../sample.js";
import { EVERYTHING, type Selection } from "./selection.js";

export class ReaderInstance extends Instance<unknown> {
  state: InstanceState = "alive";
  isNew = true;
  disposedGeneration = 0;
  noWritersGeneration = 0;
  /** The live writers that have it registered. */
  writers: MatchedWriter[] = [];
  /** With exclusive ownership, the one whose changes count. */
  owner: MatchedWriter | undefined = undefined;
  /** Of the last change that was accepted. */
  sourceTimestamp = -Infinity;
  lastWriter: MatchedWriter | undefined = undefined;
  acceptedAt = -Infinity;
  /** Its other names, in `KeyAliases`. */
  aliases: string[] | undefined = undefined;
  first: Entry | undefined = undefined;
  last: Entry | undefined = undefined;
  /** Its samples that have data. */
  count = 0;
  /** Scratch space for working out ranks. */
  following = 0;
  lastGeneration = 0;
}

/** A sample in a reader's history. It is in two lists: that of the reader, and that of its instance. */
export class Entry {
  previous: Entry | undefined = undefined;
  next: Entry | undefined = undefined;
  older: Entry | undefined = undefined;
  newer: Entry | undefined = undefined;
  readonly instance: ReaderInstance;
  readonly writer: MatchedWriter;
  readonly sequence: number;
  readonly sourceTimestamp: number;
  readonly receptionTimestamp: number;
  readonly disposedGeneration: number;
  readonly noWritersGeneration: number;
  data: unknown = undefined;
  payload: Uint8Array | undefined = undefined;
  /** As it is counted. A program that has read the sample may have transferred the payload away. */
  size = 0;
  ownsPayload = false;
  inlineQos: InlineQos | undefined = undefined;
  /** For a sample without data. */
  announces: InstanceState | undefined = undefined;
  /** Its bytes are in shared memory. Until they are loaded it has no data, and its payload is only the reference. */
  slot: HeldSlot | undefined = undefined;
  isRead = false;
  /** It holds little more memory than its own, and then no slot of shared memory either. */
  isCompact = false;
  isDetached = false;

  constructor(
    instance: ReaderInstance,
    writer: MatchedWriter,
    sequence: number,
    sourceTimestamp: number,
    receptionTimestamp: number,
  ) {
    this.instance = instance;
    this.writer = writer;
    this.sequence = sequence;
    this.sourceTimestamp = sourceTimestamp;
    this.receptionTimestamp = receptionTimestamp;
    this.disposedGeneration = instance.disposedGeneration;
    this.noWritersGeneration = instance.noWritersGeneration;
  }
}

/** A reader's samples, in order of arrival and by instance. */
export class HistoryCache {
  first: Entry | undefined = undefined;
  last: Entry | undefined = undefined;
  /** The samples that have data, and their serialized size. */
  count = 0;
  bytes = 0;

  add(entry: Entry): void {
    const { instance, payload } = entry;
    entry.previous = this.last;
    if (this.last === undefined) this.first = entry;
    else this.last.next = entry;
    this.last = entry;
    entry.older = instance.last;
    if (instance.last === undefined) instance.first = entry;
    else instance.last.newer = entry;
    instance.last = entry;
    if (payload !== undefined) this.account(instance, 1, (entry.size = payload.length));
  }

  remove(entry: Entry): void {
    const { instance, previous, next, older, newer, payload } = entry;
    if (previous === undefined) this.first = next;
    else previous.next = next;
    if (next === undefined) this.last = previous;
    else next.previous = previous;
    if (older === undefined) instance.first = newer;
    else older.newer = newer;
    if (newer === undefined) instance.last = older;
    else newer.older = older;
    // An old entry that still pointed on would drag all later ones into the old generation.
    entry.previous = entry.next = entry.older = entry.newer = undefined;
    if (payload !== undefined) this.account(instance, -1, -entry.size);
    entry.slot?.release();
  }

  /** The first samples of a selection, in the whole cache or of one instance. */
  find(selection: Selection, most: number, instance: ReaderInstance | undefined): Entry[] {
    const found: Entry[] = [];
    let entry = instance === undefined ? this.first : instance.first;
    for (
      ;
      entry !== undefined && found.length < most;
      entry = instance === undefined ? entry.next : entry.newer
    ) {
      if (selection === EVERYTHING || selection.includes(entry)) found.push(entry);
    }
    return found;
  }

  private account(instance: ReaderInstance, count: number, bytes: number): void {
    instance.count += count;
    this.count += count;
    this.bytes += bytes;
  }
}
