import type * as dds from "../dds/index.js";
import { bridge, ListenerArgument, Remote } from "./bridge.js";
import type { StatusCondition } from "./conditions.js";
import { call, LISTENERS } from "./forwarding.js";

export abstract class Entity<Listener extends object> extends Remote {
  declare private statusCondition: StatusCondition | undefined;

  get isClosed(): boolean {
    return bridge().closed.has(this);
  }

  getListener(): Listener | undefined {
    return LISTENERS.get(this) as Listener | undefined;
  }

  setListener(listener: Listener | undefined): void {
    call(this, "setListener", listener && new ListenerArgument(listener));
    LISTENERS.set(this, listener);
  }

  getStatusChanges(): dds.StatusKind[] {
    return call(this, "getStatusChanges") as dds.StatusKind[];
  }

  getStatusCondition(): StatusCondition {
    return (this.statusCondition ??= call(this, "getStatusCondition") as StatusCondition);
  }

  /** Closes the entity and all that it made. */
  close(): void {
    if (this.isClosed) return;
    try {
      call(this, "close");
    } finally {
      bridge().sweep();
    }
  }

  [Symbol.dispose](): void {
    this.close();
  }
}
