import type { SampleIdentity } from "../rtps/change.js";
import type { Rule } from "./checks.js";

export interface WriteOptions {
  /** The source timestamp, in milliseconds since 1970. Defaults to now. */
  readonly timestamp?: number | undefined;
  /** Calls off a write that is waiting for room. */
  readonly signal?: AbortSignal | undefined;
  /** The sample that this one answers. */
  readonly relatedSample?: SampleIdentity | undefined;
  /** @internal Called before any answer to the sample can come. */
  readonly onNumbered?: ((sequenceNumber: number) => void) | undefined;
}

export const TIMESTAMP: Rule = [
  "milliseconds since 1970, before 2106",
  (value): boolean => typeof value === "number" && value >= 0 && value < 2 ** 32 * 1000,
];
export const IDENTITY: Rule = [
  "a writer's GUID and a sequence number",
  (value): boolean =>
    /^[\da-f]{32}$/.test((value as SampleIdentity).writer) &&
    Number.isSafeInteger((value as SampleIdentity).sequenceNumber),
];
