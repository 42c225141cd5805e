import type { Engine } from "./engine.js";
import { LocalEntity } from "./local-entity.js";

/** The root of a participant's entities. The engine stops once they have all closed. */
export class LocalParticipant extends LocalEntity {
  /** Undoes what a layer above has set up for as long as the participant lives. */
  afterClose: (() => Promise<void>) | undefined = undefined;

  constructor(engine: Engine, listener: object | undefined) {
    super(engine, undefined, "the participant", listener);
  }

  protected override async shutDown(): Promise<void> {
    await super.shutDown();
    await this.engine.stop();
    await this.afterClose?.();
  }
}
