import { LocalEntity } from "./local-entity.js";
import { checkChange, checkConsistency, mergeQos, type Qos } from "./qos.js";

/** A writer or a reader, as its topic and its publisher or subscriber see it. */
export interface Heir extends LocalEntity {
  /** Throws unless the endpoint can take `qos` from `source`. Otherwise returns the way to apply it. */
  prepareQos(source: object, qos: Qos): () => void;
}

export interface EntitySettings {
  readonly qos?: Qos | undefined;
  readonly listener?: object | undefined;
}

/** A topic, a publisher or a subscriber: an entity whose policies its writers and readers inherit. */
export abstract class LocalQosSource extends LocalEntity {
  qos: Qos;

  constructor(participant: LocalEntity, description: string, settings: EntitySettings) {
    const qos = mergeQos({}, settings.qos);
    super(participant.engine, participant, description, settings.listener);
    this.qos = qos;
  }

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

/** A publisher or a subscriber. */
export abstract class LocalGroup extends LocalQosSource {
  readonly id: number;
  /** It was made for one endpoint, and goes with it. */
  isImplicit = false;

  constructor(participant: LocalEntity, description: string, kind: number, settings: EntitySettings) {
    super(participant, description, settings);
    this.id = this.engine.context.entityIds.allocate(kind);
  }

  protected override async shutDown(): Promise<void> {
    await super.shutDown();
    this.engine.context.entityIds.release(this.id);
  }
}
