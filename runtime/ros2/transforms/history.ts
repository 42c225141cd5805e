import { interpolate } from "./algebra.js";
import type { Transform } from "./geometry.js";

/** Where a frame is in its parent at one time. */
export interface Link extends Transform {
  readonly parent: string;
  /** In nanoseconds. A static link has 0, which stands for any time. */
  readonly stamp: bigint;
}

/** How many links are kept in all, and how many name each parent. */
export class Census {
  total = 0;
  readonly parents = new Map<string, number>();

  count({ parent }: Link, change: 1 | -1): void {
    this.total += change;
    const links = (this.parents.get(parent) ?? 0) + change;
    if (links === 0) this.parents.delete(parent);
    else this.parents.set(parent, links);
  }
}

/** One frame's links, in order of time. */
export class History {
  readonly isStatic: boolean;
  /** Orders frames by when they were last heard of. */
  lastHeard = 0;
  private readonly census: Census;
  private links: Link[] = [];
  /** Those before it are dropped, and are cut off in bulk. */
  private start = 0;

  constructor(isStatic: boolean, census: Census) {
    this.isStatic = isStatic;
    this.census = census;
  }

  get length(): number {
    return this.links.length - this.start;
  }

  get earliest(): Link {
    return this.links[this.start] as Link;
  }

  get latest(): Link {
    return this.links.at(-1) as Link;
  }

  /** It takes the place of one with the same stamp, so a clock that stands still fills nothing. */
  insert(link: Link): void {
    const index = this.indexUpTo(link.stamp);
    const before = index < this.start ? undefined : this.links[index];
    this.census.count(link, 1);
    if (before?.stamp !== link.stamp) return void this.links.splice(index + 1, 0, link);
    this.census.count(before, -1);
    this.links[index] = link;
  }

  /** Undefined if the time is out of range. Time 0 asks for the latest. */
  at(time: bigint): Link | undefined {
    if (this.isStatic || time === 0n) return this.latest;
    if (time < this.earliest.stamp || time > this.latest.stamp) return undefined;
    const index = this.indexUpTo(time);
    const [before, after] = [this.links[index] as Link, this.links[index + 1]];
    // A frame stays where it last was in its old parent until it has the new one.
    if (before.stamp === time || after?.parent !== before.parent) return before;
    const ratio = Number(time - before.stamp) / Number(after.stamp - before.stamp);
    const { translation, rotation } = interpolate(before, after, ratio);
    return { translation, rotation, parent: before.parent, stamp: time };
  }

  dropBefore(time: bigint): void {
    while (this.length > 0 && this.earliest.stamp < time) this.dropEarliest();
  }

  keepLatest(count: number): void {
    while (this.length > count) this.dropEarliest();
  }

  private dropEarliest(): void {
    this.census.count(this.earliest, -1);
    if (++this.start * 4 < this.links.length) return;
    this.links = this.links.slice(this.start);
    this.start = 0;
  }

  /** The index of the last link that is no later than `time`. */
  private indexUpTo(time: bigint): number {
    let [low, high] = [this.start, this.links.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.links[middle] as Link).stamp <= time) low = middle + 1;
      else high = middle;
    }
    return low - 1;
  }
}
