import { checkValue, OBJECT } from "./checks.js";
import { DdsError } from "./error.js";
import type { Guid } from "../rtps/guid.js";
import type { MatchedPolicy } from "./compatibility.js";

/** Each `…Change` counts since the status was last read, or given to a listener. */
export interface CountStatus {
  totalCount: number;
  totalCountChange: number;
}

export interface MatchedStatus extends CountStatus {
  currentCount: number;
  currentCountChange: number;
  /** The remote endpoint that last came or went. */
  lastHandle: Guid | undefined;
}

export interface IncompatibleQosStatus extends CountStatus {
  lastPolicy: MatchedPolicy | undefined;
  /** How often each policy was at fault. */
  policies: Partial<Record<MatchedPolicy, number>>;
}

export interface DeadlineMissedStatus extends CountStatus {
  lastInstanceHandle: number | undefined;
}

export interface SampleRejectedStatus extends CountStatus {
  lastReason: "maxSamples" | "maxInstances" | "maxSamplesPerInstance" | "maxBytes" | undefined;
  lastInstanceHandle: number | undefined;
}

export interface LivelinessChangedStatus {
  aliveCount: number;
  notAliveCount: number;
  aliveCountChange: number;
  notAliveCountChange: number;
  lastPublicationHandle: Guid | undefined;
}

export interface Statuses {
  inconsistentTopic: CountStatus;
  publicationMatched: MatchedStatus;
  offeredIncompatibleQos: IncompatibleQosStatus;
  offeredDeadlineMissed: DeadlineMissedStatus;
  livelinessLost: CountStatus;
  subscriptionMatched: MatchedStatus;
  requestedIncompatibleQos: IncompatibleQosStatus;
  requestedDeadlineMissed: DeadlineMissedStatus;
  livelinessChanged: LivelinessChangedStatus;
  sampleLost: CountStatus;
  sampleRejected: SampleRejectedStatus;
}

/** The last two have no details. */
export type StatusKind = keyof Statuses | "dataAvailable" | "dataOnReaders";

const COUNT = { totalCount: 0, totalCountChange: 0 };
const MATCHED = { ...COUNT, currentCount: 0, currentCountChange: 0, lastHandle: undefined };
const INCOMPATIBLE = { ...COUNT, lastPolicy: undefined, policies: {} };
const DEADLINE = { ...COUNT, lastInstanceHandle: undefined };

export const INITIAL_STATUSES: Readonly<Statuses> = {
  inconsistentTopic: COUNT,
  publicationMatched: MATCHED,
  offeredIncompatibleQos: INCOMPATIBLE,
  offeredDeadlineMissed: DEADLINE,
  livelinessLost: COUNT,
  subscriptionMatched: MATCHED,
  requestedIncompatibleQos: INCOMPATIBLE,
  requestedDeadlineMissed: DEADLINE,
  livelinessChanged: {
    aliveCount: 0,
    notAliveCount: 0,
    aliveCountChange: 0,
    notAliveCountChange: 0,
    lastPublicationHandle: undefined,
  },
  sampleLost: COUNT,
  sampleRejected: { ...DEADLINE, lastReason: undefined },
};

export const STATUS_KINDS = [
  ...Object.keys(INITIAL_STATUSES),
  "dataAvailable",
  "dataOnReaders",
] as readonly StatusKind[];

export const LISTENER_METHODS = Object.fromEntries(
  STATUS_KINDS.map((kind) => [kind, `on${kind.charAt(0).toUpperCase()}${kind.slice(1)}`]),
) as Record<StatusKind, string>;

export function tally(status: CountStatus, count = 1): void {
  status.totalCount += count;
  status.totalCountChange += count;
}

const BITS = Object.fromEntries(STATUS_KINDS.map((kind, place) => [kind, 1 << place])) as Record<
  StatusKind,
  number
>;

/** A set of kinds in one number, since some come and go with every sample. */
export class StatusSet {
  private bits = 0;

  has(kind: StatusKind): boolean {
    return (this.bits & BITS[kind]) !== 0;
  }

  add(kind: StatusKind): void {
    this.bits |= BITS[kind];
  }

  delete(kind: StatusKind): void {
    this.bits &= ~BITS[kind];
  }
}

/** A misspelt method would never be called. An instance of a class may have other business too, so it is let be. */
export function checkListener(listener: object): void {
  checkValue(listener, OBJECT, "the listener");
  if (Object.getPrototypeOf(listener) !== Object.prototype) return;
  const methods = Object.values<string>(LISTENER_METHODS);
  const unknown = Object.keys(listener).find((name) => /^on[A-Z_]/.test(name) && !methods.includes(name));
  if (unknown !== undefined)
    throw new DdsError(
      "BAD_PARAMETER",
      `the listener's ${unknown} is unknown; there are: ${methods.join(", ")}`,
    );
}
