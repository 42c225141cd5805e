interface Numbered {
  readonly sequence: number;
  isRemoved: boolean;
}

/** Items in order of their numbers. Appending and removing take constant time, and so does finding a recent one. */
export class OrderedLog<Item extends Numbered> {
  size = 0;
  /** Removed items stay in place until they are the majority. */
  private items: Item[] = [];
  private head = 0;

  get first(): Item | undefined {
    return this.head < this.items.length ? this.items[this.head] : undefined;
  }

  push(item: Item): void {
    this.items.push(item);
    this.size++;
  }

  remove(item: Item): void {
    if (item.isRemoved) return;
    item.isRemoved = true;
    this.size--;
    const { items } = this;
    while (this.head < items.length && (items[this.head] as Item).isRemoved) this.head++;
    if (items.length > 2 * this.size + 64) {
      this.items = this.size === 0 ? [] : items.slice(this.head).filter(({ isRemoved }) => !isRemoved);
      this.head = 0;
    }
  }

  /** The first item whose number is at least `sequence`. */
  from(sequence: number): Item | undefined {
    const { items } = this;
    let high = items.length;
    if (high === 0) return undefined;
    // Numbers rise by at least one, so it is no further from the end than its number is.
    let low = Math.max(this.head, high - 1 - ((items[high - 1] as Item).sequence - sequence));
    while (low < high && (items[low] as Item).sequence < sequence) {
      const middle = (low + high) >>> 1;
      if ((items[middle] as Item).sequence < sequence) low = middle + 1;
      else high = middle;
    }
    while (low < items.length && (items[low] as Item).isRemoved) low++;
    return low < items.length ? items[low] : undefined;
  }

  *[Symbol.iterator](): Generator<Item> {
    for (const item of this.items) if (!item.isRemoved) yield item;
  }
}
