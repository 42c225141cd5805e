import type { Encoding, TypeDescriptor } from "../../cdr/index.js";
import type { ParticipantData } from "../../rtps/discovery/participant-data.js";
import { type Guid, prefixOf } from "../../rtps/guid.js";
import type { Peer } from "../../rtps/peer.js";
import type { Protocol } from "../../rtps/protocol.js";
import { vendorOf } from "../../vendors/vendor-of.js";

/** How a writer's samples are laid out for one participant. */
export interface Form {
  readonly encoding: Encoding;
  /** The unannotated types that are written as final. */
  readonly finals: readonly string[];
}

const XCDR1: Form = { encoding: "xcdr1", finals: [] };

interface Agreement {
  readonly form: Form;
  readonly readers: Set<Guid>;
}

/** The readers of a participant share its datagrams, so it has one form, which holds for as long as any is matched. */
export class PeerForms {
  /** As samples are written. */
  readonly own: Form;
  /** It writes XCDR2, but only by default. */
  readonly mayFallBack: boolean;
  private readonly protocol: Protocol;
  private readonly descriptor: TypeDescriptor;
  private readonly agreements = new WeakMap<Peer, Agreement>();

  /** `encodings` are those that the writer may use, its own first. */
  constructor(protocol: Protocol, descriptor: TypeDescriptor, encodings: readonly Encoding[]) {
    this.protocol = protocol;
    this.descriptor = descriptor;
    this.own = { encoding: encodings[0] ?? "xcdr1", finals: [] };
    this.mayFallBack = encodings.includes("xcdr1", 1);
  }

  of(peer: ParticipantData): Form {
    return this.agreementWith(peer.guid)?.form ?? (this.fallsBackFor(peer) ? XCDR1 : this.own);
  }

  /** Picks the encoding for a participant by what a reader of it takes. True if it must be told of a change. */
  choose(peer: Peer, taken: readonly Encoding[]): boolean {
    if (!this.fallsBackFor(peer.data) || this.agreements.get(peer)?.readers.size) return false;
    const form = [this.own, XCDR1].find(({ encoding }) => taken.includes(encoding));
    if (form === undefined || form.encoding === this.of(peer.data).encoding) return false;
    this.agreements.set(peer, { form, readers: new Set() });
    return true;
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

  private fallsBackFor(peer: ParticipantData): boolean {
    return this.mayFallBack && vendorOf(peer).expectsXcdr1(this.descriptor);
  }

  private agreementWith(guid: Guid): Agreement | undefined {
    const peer = this.protocol.participants.peers.get(prefixOf(guid));
    return peer && this.agreements.get(peer);
  }
}
