import { ENTITY_KIND } from "../../rtps/guid.js";
import { DdsError } from "../error.js";
import type { LocalEntity } from "../local-entity.js";
import { type EntitySettings, LocalGroup } from "../local-qos-source.js";
import type { LocalWriter } from "./local-writer.js";

/** A group of writers, and its coherent sets. */
export class LocalPublisher extends LocalGroup {
  /** Counts the changes of all its writers, where the access scope is the group. */
  groupSequence = 0;
  /** The group's number for the first change of the open coherent set. */
  coherentSet: number | undefined = undefined;
  private depth = 0;

  constructor(participant: LocalEntity, settings: EntitySettings) {
    super(participant, "the publisher", ENTITY_KIND.publisher, settings);
  }

  get writers(): LocalWriter[] {
    return [...this.children].filter(({ isClosed }) => !isClosed) as LocalWriter[];
  }

  beginCoherentChanges(): void {
    this.enter();
    if (this.writers.some(({ qos }) => !qos.presentation.coherentAccess)) {
      throw new DdsError("PRECONDITION_NOT_MET", "coherent changes need presentation.coherentAccess");
    }
    if (this.depth++ === 0) this.coherentSet = this.groupSequence + 1;
  }

  endCoherentChanges(): void {
    this.enter();
    if (this.depth === 0) throw new DdsError("PRECONDITION_NOT_MET", "no coherent changes were begun");
    if (--this.depth > 0) return;
    for (const writer of this.writers) writer.publication.endCoherentSet();
    this.coherentSet = undefined;
  }
}
