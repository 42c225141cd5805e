import type { Delivery } from "./flight.js";

/** Decides how much may be on its way to a peer, and how fast it may leave. */
export interface CongestionController {
  /** In bytes. */
  readonly window: number;
  /** In bytes a millisecond. */
  readonly pacingRate: number;
  /** The bytes that may leave at once. */
  readonly burst: number;
  onDelivery(delivery: Delivery): void;
  /** A late report has shown that the path was overrun, and delivered only this rate. */
  onOverrun?(rate: number): void;
}
