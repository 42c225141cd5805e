import type { Encoding } from "../cdr/index.js";

// Each list is in the order of the kinds' numbers on the wire, which is also from the weakest promise to the strongest.
export const RELIABILITIES = ["best-effort", "reliable"] as const;
export const DURABILITIES = ["volatile", "transient-local", "transient", "persistent"] as const;
export const LIVELINESS_KINDS = ["automatic", "manual-by-participant", "manual-by-topic"] as const;
export const OWNERSHIPS = ["shared", "exclusive"] as const;
export const DESTINATION_ORDERS = ["by-reception-timestamp", "by-source-timestamp"] as const;
export const ACCESS_SCOPES = ["instance", "topic", "group"] as const;

export interface Liveliness {
  readonly kind: (typeof LIVELINESS_KINDS)[number];
  readonly leaseDuration: number;
}

export interface Presentation {
  readonly accessScope: (typeof ACCESS_SCOPES)[number];
  readonly coherentAccess: boolean;
  readonly orderedAccess: boolean;
}

/** The policies that an endpoint tells others of. Durations are milliseconds, and may be `Infinity`. */
export interface AnnouncedQos {
  /** Whether lost samples are sent again. Writers default to `"reliable"`, and readers to `"best-effort"`. */
  readonly reliability: (typeof RELIABILITIES)[number];
  /** Whether a reader gets samples that were written before it matched. */
  readonly durability: (typeof DURABILITIES)[number];
  /** How many samples of each instance are kept. */
  readonly history: number | "all";
  /** The longest time between two samples of an instance. */
  readonly deadline: number;
  /** How long a writer may hold samples back, to send them together. */
  readonly latencyBudget: number;
  /** How long a sample is valid, from its source timestamp. */
  readonly lifespan: number;
  /** The shortest time between two samples of an instance that a reader wants. */
  readonly timeBasedFilter: number;
  readonly liveliness: Liveliness;
  /** With `"exclusive"`, a reader takes each instance only from its strongest live writer. */
  readonly ownership: (typeof OWNERSHIPS)[number];
  readonly ownershipStrength: number;
  readonly destinationOrder: (typeof DESTINATION_ORDERS)[number];
  readonly presentation: Presentation;
  /** Names or wildcards. A writer and a reader must have one in common. */
  readonly partition: readonly string[];
  /** A writer uses the first. A reader takes any. */
  readonly dataRepresentation: readonly Encoding[];
  readonly userData: Uint8Array;
  readonly topicData: Uint8Array;
  readonly groupData: Uint8Array;
}

export type Role = "writer" | "reader";

export const NO_BYTES: Uint8Array = new Uint8Array(0);

/** What the standard assumes of a policy that is not stated. */
export function defaultQos(role: Role): AnnouncedQos {
  return {
    reliability: role === "writer" ? "reliable" : "best-effort",
    durability: "volatile",
    history: 1,
    deadline: Infinity,
    latencyBudget: 0,
    lifespan: Infinity,
    timeBasedFilter: 0,
    liveliness: { kind: "automatic", leaseDuration: Infinity },
    ownership: "shared",
    ownershipStrength: 0,
    destinationOrder: "by-reception-timestamp",
    presentation: { accessScope: "instance", coherentAccess: false, orderedAccess: false },
    partition: [],
    dataRepresentation: ["xcdr1"],
    userData: NO_BYTES,
    topicData: NO_BYTES,
    groupData: NO_BYTES,
  };
}
