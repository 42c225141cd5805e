import type { Encoding } from "../../cdr/index.js";
import type { ParticipantData } from "../../rtps/discovery/participant-data.js";
import { type Guid, prefixOf } from "../../rtps/guid.js";
import type { Peer } from "../../rtps/peer.js";
import type { Protocol } from "../../rtps/protocol.js";

/** How a writer's samples are laid out for one participant. */
export interface Form {
  readonly encoding: Encoding;
  /** The unannotated types that are written as final. */
  readonly finals: readonly string[];
}

interface Agreement {
  readonly form: Form;
  readonly readers: Set<Guid>;
}

/** The readers of a participant share its datagrams, so it has one form, which holds for as long as any is matched. */
export class PeerForms {
  /** As samples are written. */
  readonly own: Form;
  private readonly protocol: Protocol;
  private readonly agreements = new WeakMap<Peer, Agreement>();

  constructor(protocol: Protocol, encoding: Encoding) {
    this.protocol = protocol;
    this.own = { encoding, finals: [] };
  }

  of(peer: ParticipantData): Form {
    return this.agreementWith(peer.guid)?.form ?? this.own;
  }

  /** Whether a reader can be matched without changing what the others of its participant get. */
  admits(peer: Peer, reader: Guid, finals: readonly string[]): boolean {
    const agreement = this.agreements.get(peer);
    if (agreement === undefined || agreement.form.finals.join() === finals.join()) return true;
    return [...agreement.readers].every((other) => other === reader);
  }

  add(peer: Peer, reader: Guid, finals: readonly string[]): void {
    const readers = this.agreements.get(peer)?.readers ?? new Set();
    const { encoding } = this.of(peer.data);
    const isOwn = encoding === this.own.encoding && finals.length === 0;
    this.agreements.set(peer, {
      form: isOwn ? this.own : { encoding, finals },
      readers: readers.add(reader),
    });
  }

  remove(reader: Guid): void {
    this.agreementWith(reader)?.readers.delete(reader);
  }

  private agreementWith(guid: Guid): Agreement | undefined {
    const peer = this.protocol.participants.peers.get(prefixOf(guid));
    return peer && this.agreements.get(peer);
  }
}
