import { toHex } from "../../rtps/guid.js";
import type { InstanceTable } from "../instance.js";
import type { ReaderInstance } from "./history-cache.js";

/**
 * Finds instances by names from which the key cannot be worked out, such as hashes. The names are made only once a
 * writer uses one, so readers that never meet such a writer pay nothing.
 */
export class KeyAliases {
  private readonly instances: InstanceTable<ReaderInstance>;
  private readonly namesOf: (key: unknown) => Uint8Array[];
  private readonly byName = new Map<string, ReaderInstance>();
  private nextHandle = 1;

  constructor(instances: InstanceTable<ReaderInstance>, namesOf: (key: unknown) => Uint8Array[]) {
    this.instances = instances;
    this.namesOf = namesOf;
  }

  find(name: Uint8Array): ReaderInstance | undefined {
    const { byHandle } = this.instances;
    for (
      let next = byHandle.from(this.nextHandle);
      next !== undefined;
      next = byHandle.from(this.nextHandle)
    ) {
      for (const own of this.namesOf(next.key)) this.add(own, next);
      this.nextHandle = next.sequence + 1;
    }
    return this.byName.get(toHex(name));
  }

  /** The first instance to have a name keeps it. */
  add(name: Uint8Array, instance: ReaderInstance): void {
    const hex = toHex(name);
    instance.aliases ??= [];
    if (this.byName.has(hex)) return;
    this.byName.set(hex, instance);
    instance.aliases.push(hex);
  }

  forget(instance: ReaderInstance): void {
    for (const hex of instance.aliases ?? []) if (this.byName.get(hex) === instance) this.byName.delete(hex);
  }
}
