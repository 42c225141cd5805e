import { ENTITY_KIND } from "../../rtps/guid.js";
import { DdsError } from "../error.js";
import type { LocalEntity } from "../local-entity.js";
import { type EntitySettings, LocalGroup } from "../local-qos-source.js";
import { GroupGate } from "./coherent-sets.js";
import { inGroupOrder } from "./group-order.js";
import type { LocalReader } from "./local-reader.js";
import type { StateFilter } from "../sample.js";
import { Selection } from "./selection.js";

/** A group of readers: access to them together, and the telling of their new data. */
export class LocalSubscriber extends LocalGroup {
  readonly gate = new GroupGate();
  accessDepth = 0;
  /** The readers whose new data no listener has been told of. */
  untold: LocalReader[] = [];

  constructor(participant: LocalEntity, settings: EntitySettings) {
    super(participant, "the subscriber", ENTITY_KIND.subscriber, settings);
  }

  get readers(): LocalReader[] {
    return [...this.children].filter(({ isClosed }) => !isClosed) as LocalReader[];
  }

  beginAccess(): void {
    this.checkOpen();
    this.accessDepth++;
  }

  endAccess(): void {
    if (this.accessDepth === 0) throw new DdsError("PRECONDITION_NOT_MET", "no access was begun");
    this.accessDepth--;
  }

  readersWith(states: StateFilter = {}): LocalReader[] {
    this.checkOpen();
    const selection = new Selection(states);
    const { readers } = this;
    if (!readers.some((reader) => reader.isOrderedInGroup))
      return readers.filter((reader) => reader.find(selection, 1).length > 0);
    return inGroupOrder(readers.map((reader) => [reader, reader.find(selection, Infinity)] as const));
  }

  notifyDataReaders(): void {
    for (const reader of this.readers)
      if (reader.changed.has("dataAvailable")) reader.tellListener("dataAvailable");
  }

  protected override dispatch(): void {
    const readers = this.untold;
    this.untold = [];
    for (const reader of readers) reader.hasUntoldData = false;
    if (readers.length > 0 && !this.isClosed && !this.tellListener("dataOnReaders")) {
      for (const reader of readers)
        if (reader.changed.has("dataAvailable") && !reader.isClosed) reader.tellListener("dataAvailable");
    }
    for (const reader of readers) reader.changes.notify();
  }
}
