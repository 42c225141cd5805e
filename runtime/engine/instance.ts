import { randomInt } from "node:crypto";
import { OrderedLog } from "../rtps/ordered-log.js";
import { deepCopy } from "./deep-copy.js";

/** What writers and readers both keep of an instance. */
export class Instance<Key> {
  /** Its handle. */
  sequence = 0;
  isRemoved = false;
  digest = 0;
  /** The next instance with the same digest. */
  sibling: this | undefined = undefined;
  readonly key: Key;
  readonly keyBytes: Uint8Array;
  private readonly isKeyFlat: boolean;

  constructor(key: Key, keyBytes: Uint8Array) {
    this.key = key;
    // A copy, since a view would keep a whole pool alive.
    this.keyBytes = keyBytes.slice();
    this.isKeyFlat = Object.values(key as object).every((value) => typeof value !== "object");
  }

  copyKey(): Key {
    return this.isKeyFlat ? { ...this.key } : deepCopy(this.key);
  }
}

/** Unknown to peers, so that they cannot choose keys that collide. */
const SEED = randomInt(2 ** 30);

/** Serialized keys are padded to four bytes. The result is small enough that a `Map` need not box it. */
function digestOf(bytes: Uint8Array): number {
  let digest = SEED;
  for (let at = 4; at < bytes.length; at += 4) {
    const word =
      (bytes[at] as number) |
      ((bytes[at + 1] as number) << 8) |
      ((bytes[at + 2] as number) << 16) |
      ((bytes[at + 3] as number) << 24);
    digest = Math.imul(digest ^ word, 0x9e3779b1);
    digest = Math.imul(digest ^ (digest >>> 15), 0x85ebca6b) + SEED;
  }
  return digest >>> 2;
}

function areEqual(first: Uint8Array, second: Uint8Array): boolean {
  if (first.length !== second.length) return false;
  for (let at = 4; at < first.length; at++) if (first[at] !== second[at]) return false;
  return true;
}

/** Finds instances by their serialized keys, with no MD5 and no string, and by their handles. */
export class InstanceTable<Item extends Instance<unknown>> {
  readonly byHandle = new OrderedLog<Item>();
  private readonly byDigest = new Map<number, Item>();
  private lastHandle = 0;
  private lastFound: Item | undefined = undefined;

  get size(): number {
    return this.byHandle.size;
  }

  find(keyBytes: Uint8Array): Item | undefined {
    let item = this.lastFound;
    if (item !== undefined && areEqual(item.keyBytes, keyBytes)) return item;
    item = this.byDigest.get(digestOf(keyBytes));
    while (item !== undefined && !areEqual(item.keyBytes, keyBytes)) item = item.sibling;
    return (this.lastFound = item);
  }

  withHandle(handle: number): Item | undefined {
    const item = this.byHandle.from(handle);
    return item?.sequence === handle ? item : undefined;
  }

  add(item: Item): Item {
    item.sequence = ++this.lastHandle;
    item.digest = digestOf(item.keyBytes);
    item.sibling = this.byDigest.get(item.digest);
    this.byDigest.set(item.digest, item);
    this.byHandle.push(item);
    return item;
  }

  remove(item: Item): void {
    if (item.isRemoved) return;
    this.byHandle.remove(item);
    this.lastFound = undefined;
    let before = this.byDigest.get(item.digest) as Item;
    if (before !== item) {
      while (before.sibling !== item) before = before.sibling as Item;
      before.sibling = item.sibling;
    } else if (item.sibling === undefined) this.byDigest.delete(item.digest);
    else this.byDigest.set(item.digest, item.sibling);
  }
}
