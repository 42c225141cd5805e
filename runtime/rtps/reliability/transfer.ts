import { compacted, type Contents } from "../change.js";
import type { Stamp } from "../messages/outbox.js";

/** The last repair of a fragment. */
export interface Repair {
  /** Its place in the flight, or Infinity while it waits to be sent. */
  position: number;
  sentAt: number;
  attempts: number;
}

/**
 * One change on its way to one reader. It can take the contents over, so that a sample that was begun can be finished
 * after the writer's history has dropped it. A change that fits a datagram counts as a single fragment.
 */
export class Transfer implements Stamp {
  readonly sequence: number;
  readonly timestamp: number;
  contents: Contents;
  /** 0 if it is sent whole. */
  readonly fragmentSize: number;
  readonly fragments: number;
  /** How many have been sent for the first time. */
  sent = 0;
  /** Their places in the flight, for as long as a request may have crossed them. */
  firstPositions: number[] | undefined = [];
  /** The place in the flight of its latest first copy. */
  position = 0;
  repairs: Map<number, Repair> | undefined = undefined;
  /** The history has dropped it. */
  isOrphan = false;
  /** When it last got any further. */
  advancedAt: number;

  constructor({ sequence, timestamp }: Stamp, contents: Contents, fragmentSize: number, now: number) {
    const { payload } = contents;
    this.sequence = sequence;
    this.timestamp = timestamp;
    this.contents = contents;
    this.fragmentSize = fragmentSize;
    this.fragments = fragmentSize === 0 ? 1 : Math.ceil((payload?.length ?? 0) / fragmentSize);
    this.advancedAt = now;
  }

  get bytesOfFragment(): number {
    return this.fragmentSize || (this.contents.payload?.length ?? 0);
  }

  /** `isBorrowed` says that the payload's memory will be used for another sample. */
  orphan(isBorrowed: boolean): void {
    this.isOrphan = true;
    const { payload, isKey, inlineQos } = this.contents;
    this.contents = {
      payload: payload && (isBorrowed ? payload.slice() : compacted(payload)),
      isKey,
      inlineQos,
    };
  }

  /** Whether a request for a fragment may have been made before its last copy arrived. */
  isInFlight(fragment: number, drained: number): boolean {
    const position = this.repairs?.get(fragment)?.position ?? this.firstPositions?.[fragment - 1] ?? 0;
    return fragment > this.sent || position > drained;
  }
}
