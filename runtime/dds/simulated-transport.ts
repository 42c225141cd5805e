import type { Clock } from "../engine/clock.js";
import type { Guid } from "../rtps/guid.js";
import type { Transport } from "../transport/transport.js";

/** A participant, as far as a simulation needs to know it. */
export interface Member {
  readonly guid: Guid;
  close(): Promise<void>;
}

/** The transport of a test network. It brings its own time, so that one option puts a program's participant on both. */
export interface SimulatedTransport extends Transport {
  readonly clock: Clock;
  /** Takes a participant that has opened it, to close with the network. */
  adopt(member: Member): void;
}

export function findSimulated(transports: readonly Transport[] = []): SimulatedTransport | undefined {
  return transports.find((one): one is SimulatedTransport => "clock" in Object(one));
}
