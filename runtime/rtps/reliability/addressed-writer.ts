import type { Change } from "../change.js";
import type { Context } from "../context.js";
import type { EntityId, GuidPrefix } from "../guid.js";
import type { ReaderProxy } from "./reader-proxy.js";
import { receivesFor } from "./shared-position.js";
import { Writer, type WriterObserver } from "./writer.js";

const isFor = ({ remote: { peer } }: ReaderProxy, addressee: GuidPrefix): boolean =>
  receivesFor(peer.traits, peer.prefix, addressee);

/**
 * A writer whose changes are each for one participant, as replies are. A change is kept until that one has it, and
 * no other reader is waited for, so one that is slow or frozen costs the rest nothing.
 */
export class AddressedWriter extends Writer {
  override readonly isAddressed = true;
  private readonly addresseeOf: (change: Change) => GuidPrefix;
  private readonly undelivered = new Map<GuidPrefix, Change[]>();

  constructor(
    context: Context,
    id: EntityId,
    observer: WriterObserver,
    addresseeOf: (change: Change) => GuidPrefix,
  ) {
    super(context, id, false, observer);
    this.addresseeOf = addresseeOf;
  }

  override add(change: Change): void {
    const addressee = this.addresseeOf(change);
    const changes = this.undelivered.get(addressee);
    if (changes === undefined) this.undelivered.set(addressee, [change]);
    else changes.push(change);
    super.add(change);
    if (!this.readers.some((reader) => reader.isAwaited && isFor(reader, addressee))) this.reviewSoon();
  }

  protected override settle(): number {
    for (const [addressee, changes] of this.undelivered) {
      let least = this.lastSequence;
      for (const { remote, isAwaited, acknowledged, next } of this.readers.filter((one) =>
        isFor(one, addressee),
      ))
        least = Math.min(least, isAwaited ? acknowledged : remote.isReliable ? least : next - 1);
      const count = changes.findIndex(({ sequence }) => sequence > least);
      for (const change of changes.splice(0, count < 0 ? changes.length : count)) {
        const { payload } = change;
        this.remove(change);
        if (payload !== undefined) this.observer.spent?.(payload);
      }
      if (changes.length === 0) this.undelivered.delete(addressee);
    }
    return (this.history.first?.sequence ?? this.lastSequence + 1) - 1;
  }
}
