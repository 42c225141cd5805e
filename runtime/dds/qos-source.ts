import { Entity } from "./entity.js";
import type { DomainParticipant } from "./participant.js";
import { checkChange, checkConsistency, mergeQos, type Qos } from "../engine/qos.js";

/** A writer or a reader, as its topic and its publisher or subscriber see it. */
export interface Heir extends Entity<object> {
  /** Throws unless the endpoint can take `qos` from `source`. Otherwise returns the way to apply it. */
  prepareQos(source: object, qos: Qos): () => void;
}

/** A topic, a publisher or a subscriber: an entity whose policies its writers and readers inherit. */
export abstract class QosSource<Listener extends object> extends Entity<Listener> {
  readonly participant: DomainParticipant;
  /** @internal */
  qos: Qos;

  /** @internal */
  constructor(
    participant: DomainParticipant,
    description: string,
    options: { readonly qos?: Qos | undefined; readonly listener?: Listener | undefined },
  ) {
    const qos = mergeQos({}, options.qos);
    super(participant.engine, participant, description, options.listener);
    this.participant = participant;
    this.qos = qos;
  }

  /** The policies that were set on this entity. */
  getQos(): Qos {
    return mergeQos(this.qos);
  }

  /** Changes some policies, also in the writers and readers that do not set them themselves. If one cannot change, none does. */
  setQos(changes: Qos): void {
    this.enter();
    const qos = mergeQos(this.qos, changes);
    checkChange(this.qos, qos);
    checkConsistency(qos);
    const updates = [...this.children]
      .filter(({ isClosed }) => !isClosed)
      .map((heir) => (heir as Heir).prepareQos(this, qos));
    this.qos = qos;
    for (const update of updates) update();
  }
}
