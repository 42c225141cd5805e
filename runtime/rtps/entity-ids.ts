import type { EntityId } from "./guid.js";

const KEYS = 2 ** 24;

/** Gives out the ids of a participant's entities. A key is used again only after all the others, and never while it is in use. */
export class EntityIds {
  private readonly inUse = new Set<number>();
  private lastKey: number;

  constructor(lastKey = 0) {
    this.lastKey = lastKey;
  }

  allocate(kind: number): EntityId {
    do this.lastKey = (this.lastKey % (KEYS - 1)) + 1;
    while (this.inUse.has(this.lastKey));
    this.inUse.add(this.lastKey);
    return this.lastKey * 256 + kind;
  }

  release(id: EntityId): void {
    this.inUse.delete(id >>> 8);
  }
}
