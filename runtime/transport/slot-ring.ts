import { Segment } from "./shared-segment.js";

const MAGIC = 0x31676e72;
/** The words at the start, and then those of each slot. */
const [MAGIC_WORD, COUNT_WORD, SIZE_WORD, FIRST_SLOT_WORD] = [0, 1, 2, 4];
const [HOLDERS, GENERATION, WORDS_A_SLOT] = [0, 1, 2];
/** The holders of a slot are a bit for each reader, and this one for the writer while it fills the slot. */
const FILLING = 1 << 31;
const CACHE_LINE = 64;

export const MOST_HOLDERS = 31;

const roundUp = (size: number): number => Math.ceil(size / CACHE_LINE) * CACHE_LINE;
const tableSize = (count: number): number => roundUp(4 * (FIRST_SLOT_WORD + count * WORDS_A_SLOT));

/** Slots of one size in shared memory, which one writer fills and any of its readers hold. It takes no locks. */
export class SlotRing {
  readonly count: number;
  readonly slotSize: number;
  readonly segment: Segment;
  private readonly words: Int32Array<ArrayBuffer>;

  static create(guid: string, count: number, slotSize: number): SlotRing {
    const ring = new SlotRing(
      Segment.create(guid, tableSize(count) + count * roundUp(slotSize)),
      count,
      slotSize,
    );
    ring.words.set([MAGIC, count, slotSize]);
    return ring;
  }

  /** Undefined unless the writer has a ring here. */
  static open(guid: string): SlotRing | undefined {
    const segment = Segment.open(guid);
    if (segment === undefined) return undefined;
    const window = segment.openWindow(0, Math.min(segment.size, 4 * FIRST_SLOT_WORD) & -4);
    const {
      [MAGIC_WORD]: magic,
      [COUNT_WORD]: count = 0,
      [SIZE_WORD]: slotSize = 0,
    } = new Int32Array(window);
    segment.closeWindow(window);
    if (
      magic === MAGIC &&
      count > 0 &&
      slotSize > 0 &&
      tableSize(count) + count * roundUp(slotSize) <= segment.size
    )
      return new SlotRing(segment, count, slotSize);
    segment.close();
    return undefined;
  }

  private constructor(segment: Segment, count: number, slotSize: number) {
    this.segment = segment;
    this.count = count;
    this.slotSize = slotSize;
    this.words = new Int32Array(segment.openWindow(0, tableSize(count)));
  }

  /** Close it with `segment.closeWindow`. */
  openSlot(slot: number): ArrayBuffer {
    return this.segment.openWindow(tableSize(this.count) + slot * roundUp(this.slotSize), this.slotSize);
  }

  /** For the writer: takes a slot that no reader holds, and returns its new generation. */
  claim(slot: number): number | undefined {
    if (Atomics.compareExchange(this.words, this.wordOf(slot, HOLDERS), 0, FILLING) !== 0) return undefined;
    return (Atomics.add(this.words, this.wordOf(slot, GENERATION), 1) + 1) | 0;
  }

  unclaim(slot: number): void {
    Atomics.and(this.words, this.wordOf(slot, HOLDERS), ~FILLING);
  }

  /** For a reader: holds a slot, unless it has been claimed again since that generation. */
  hold(slot: number, generation: number, holder: number): boolean {
    const before = Atomics.or(this.words, this.wordOf(slot, HOLDERS), 1 << holder);
    // A slot comes once to each reader, so a second time is a forgery, and must not undo the first.
    if ((before & (1 << holder)) !== 0) return false;
    if ((before & FILLING) === 0 && Atomics.load(this.words, this.wordOf(slot, GENERATION)) === generation)
      return true;
    this.release(slot, holder);
    return false;
  }

  release(slot: number, holder: number): void {
    Atomics.and(this.words, this.wordOf(slot, HOLDERS), ~(1 << holder));
  }

  heldBy(holder: number): number[] {
    const slots = Array.from({ length: this.count }, (_, slot) => slot);
    return slots.filter(
      (slot) => (Atomics.load(this.words, this.wordOf(slot, HOLDERS)) & (1 << holder)) !== 0,
    );
  }

  close(): void {
    this.segment.closeWindow(this.words.buffer);
    this.segment.close();
  }

  private wordOf(slot: number, field: number): number {
    return FIRST_SLOT_WORD + slot * WORDS_A_SLOT + field;
  }
}
