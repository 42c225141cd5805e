import type { Stamp } from "../messages/outbox.js";

/** One run of a participant, as told by its announcements. A participant with a configured GUID may have several. */
export class Incarnation {
  /** Whatever comes under its GUIDs from now on counts from the start. */
  hasEnded = false;
  private sequence = 0;
  private timestamp = -Infinity;
  /** It repeats an announcement under its first timestamp. Some stamp each copy anew. */
  private isSteady = false;

  /** Whether an announcement comes from a later run. */
  isEndedBy({ sequence, timestamp }: Stamp): boolean {
    return this.isSteady && sequence <= this.sequence && timestamp > this.timestamp;
  }

  /** Returns whether the announcement is a new one. */
  note({ sequence, timestamp }: Stamp): boolean {
    if (sequence === this.sequence && timestamp === this.timestamp) this.isSteady = true;
    if (sequence <= this.sequence) return false;
    this.sequence = sequence;
    this.timestamp = timestamp;
    return true;
  }
}
