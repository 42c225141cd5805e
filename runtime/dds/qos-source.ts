import type { LocalQosSource } from "../engine/local-qos-source.js";
import { mergeQos, type Qos } from "../engine/qos.js";
import { Entity } from "./entity.js";
import type { DomainParticipant } from "./participant.js";

/** A topic, a publisher or a subscriber: an entity whose policies its writers and readers inherit. */
export abstract class QosSource<Listener extends object> extends Entity<Listener> {
  readonly participant: DomainParticipant;
  /** @internal */
  declare readonly local: LocalQosSource;

  /** @internal */
  constructor(participant: DomainParticipant, local: LocalQosSource) {
    super(local);
    this.participant = participant;
  }

  /** The policies that were set on this entity. */
  getQos(): Qos {
    return mergeQos(this.local.qos);
  }

  /** Changes some policies, also in the writers and readers that do not set them themselves. If one cannot change, none does. */
  setQos(changes: Qos): void {
    this.local.setQos(changes);
  }
}
