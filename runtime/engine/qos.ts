import { isDeepStrictEqual } from "node:util";
import type { Encoding } from "../cdr/index.js";
import {
  ACCESS_SCOPES,
  type AnnouncedQos,
  defaultQos,
  DESTINATION_ORDERS,
  DURABILITIES,
  type Liveliness,
  LIVELINESS_KINDS,
  OWNERSHIPS,
  type Presentation,
  RELIABILITIES,
  type Role,
} from "../rtps/qos.js";
import {
  bytesUpTo,
  checkSettings,
  DURATION,
  FLAG,
  isCount,
  isText,
  LIMIT,
  type Loose,
  oneOf,
  overlay,
  PERIOD,
  type Rule,
} from "./checks.js";
import { DdsError } from "./error.js";

export interface ResourceLimits {
  readonly maxSamples: number;
  readonly maxInstances: number;
  readonly maxSamplesPerInstance: number;
  /** Of the samples as they are serialized. */
  readonly maxBytes: number;
}

/** The policies of a writer or a reader, with nothing left out. Durations are milliseconds, and may be `Infinity`. */
export interface EffectiveQos extends AnnouncedQos {
  readonly resourceLimits: ResourceLimits;
  /** How long `write` waits for room in the history before it rejects with `TIMEOUT`. */
  readonly maxBlockingTime: number;
  /** Whether unregistering an instance, or closing its writer, disposes it too. */
  readonly autodisposeUnregisteredInstances: boolean;
  /** How long a reader keeps the samples of an instance that has lost its writers. */
  readonly autopurgeNoWriterSamplesDelay: number;
  /** How long a reader keeps the samples of a disposed instance. */
  readonly autopurgeDisposedSamplesDelay: number;
}

type Nested = "liveliness" | "presentation" | "resourceLimits";

/** Policies to set. One object serves for any entity: each takes those that concern it. */
export interface Qos extends Loose<Omit<EffectiveQos, Nested>> {
  readonly liveliness?: Loose<Liveliness> | undefined;
  readonly presentation?: Loose<Presentation> | undefined;
  readonly resourceLimits?: Loose<ResourceLimits> | undefined;
}

type PolicyName = keyof Qos;

const ENCODINGS: readonly unknown[] = ["xcdr1", "xcdr2"];
/** A parameter in discovery data holds 64 KiB. */
const LARGEST_PARAMETER = 60_000;

const RULES: Readonly<Record<PolicyName, Rule>> = {
  reliability: oneOf(RELIABILITIES),
  durability: oneOf(DURABILITIES),
  history: ['a depth of 1 or more, or "all"', (value): boolean => value === "all" || isCount(value)],
  resourceLimits: [
    "an object",
    { maxSamples: LIMIT, maxInstances: LIMIT, maxSamplesPerInstance: LIMIT, maxBytes: LIMIT },
  ],
  maxBlockingTime: DURATION,
  deadline: PERIOD,
  latencyBudget: DURATION,
  lifespan: PERIOD,
  timeBasedFilter: DURATION,
  liveliness: ["an object", { kind: oneOf(LIVELINESS_KINDS), leaseDuration: PERIOD }],
  ownership: oneOf(OWNERSHIPS),
  ownershipStrength: [
    "a 32-bit integer",
    (value): boolean => typeof value === "number" && value === (value | 0),
  ],
  destinationOrder: oneOf(DESTINATION_ORDERS),
  presentation: [
    "an object",
    { accessScope: oneOf(ACCESS_SCOPES), coherentAccess: FLAG, orderedAccess: FLAG },
  ],
  partition: [
    "an array of names, under 60 KB in all",
    (value): boolean =>
      Array.isArray(value) &&
      value.every(isText) &&
      Buffer.byteLength(value.join(" ".repeat(8))) < LARGEST_PARAMETER,
  ],
  dataRepresentation: [
    'an array of "xcdr1" or "xcdr2"',
    (value): boolean =>
      Array.isArray(value) &&
      value.length > 0 &&
      value.length <= 2 &&
      value.every((one) => ENCODINGS.includes(one)),
  ],
  userData: bytesUpTo(LARGEST_PARAMETER),
  topicData: bytesUpTo(LARGEST_PARAMETER),
  groupData: bytesUpTo(LARGEST_PARAMETER),
  autodisposeUnregisteredInstances: FLAG,
  autopurgeNoWriterSamplesDelay: DURATION,
  autopurgeDisposedSamplesDelay: DURATION,
};

const IMMUTABLE: readonly PolicyName[] = [
  "reliability",
  "durability",
  "history",
  "resourceLimits",
  "liveliness",
  "ownership",
  "destinationOrder",
  "presentation",
  "dataRepresentation",
];

/** The standard sets no limits, but then a reader that keeps all could never slow its writers. */
const KEEP_ALL_LIMITS = { maxSamples: 100_000, maxBytes: 256 * 1024 * 1024 };

/** `base`, changed by a copy of `changes`. Throws if those are malformed. */
export function mergeQos(base: Qos, changes: Qos = {}): Qos {
  checkSettings(changes, RULES, "qos");
  const merged = overlay(base, changes);
  const nested = <Name extends Nested>(name: Name): Qos[Name] =>
    merged[name] && (overlay<object>(base[name] ?? {}, changes[name]) as Qos[Name]);
  const copy = (bytes: Uint8Array | undefined): Uint8Array | undefined => bytes && Uint8Array.from(bytes);
  return overlay<Qos>(merged, {
    liveliness: nested("liveliness"),
    presentation: nested("presentation"),
    resourceLimits: nested("resourceLimits"),
    partition: merged.partition?.slice(),
    dataRepresentation: merged.dataRepresentation?.slice(),
    userData: copy(merged.userData),
    topicData: copy(merged.topicData),
    groupData: copy(merged.groupData),
  });
}

/** Lays each of `layers` over the one before and over the defaults. Throws if the policies contradict each other. */
export function resolveQos(role: Role, encodings: readonly Encoding[], layers: readonly Qos[]): EffectiveQos {
  const stated = layers.reduce((base, layer) => mergeQos(base, layer), {});
  const unlimited = {
    maxSamples: Infinity,
    maxInstances: Infinity,
    maxSamplesPerInstance: Infinity,
    maxBytes: Infinity,
  };
  const defaults: EffectiveQos = {
    ...defaultQos(role),
    dataRepresentation: role === "writer" ? encodings.slice(0, 1) : encodings,
    resourceLimits: stated.history === "all" ? { ...unlimited, ...KEEP_ALL_LIMITS } : unlimited,
    maxBlockingTime: Infinity,
    autodisposeUnregisteredInstances: true,
    autopurgeNoWriterSamplesDelay: Infinity,
    autopurgeDisposedSamplesDelay: Infinity,
  };
  checkConsistency(stated, role);
  return mergeQos(defaults, stated) as EffectiveQos;
}

export function checkConsistency(
  { history, resourceLimits = {}, deadline, timeBasedFilter }: Qos,
  role?: Role,
): void {
  const atMost = (name: string, value: unknown, otherName: string, other: number | undefined): void => {
    if (typeof value !== "number" || other === undefined || value <= other) return;
    throw new DdsError("INCONSISTENT_POLICY", `${name} (${value}) must not exceed ${otherName} (${other})`);
  };
  const { maxSamples, maxSamplesPerInstance } = resourceLimits;
  atMost("history", history, "resourceLimits.maxSamplesPerInstance", maxSamplesPerInstance);
  atMost("history", history, "resourceLimits.maxSamples", maxSamples);
  if (maxSamplesPerInstance !== Infinity)
    atMost(
      "resourceLimits.maxSamplesPerInstance",
      maxSamplesPerInstance,
      "resourceLimits.maxSamples",
      maxSamples,
    );
  if (role !== "writer") atMost("timeBasedFilter", timeBasedFilter, "deadline", deadline);
}

export function checkChange(before: Qos, after: Qos): void {
  const changed = IMMUTABLE.filter((name) => !isDeepStrictEqual(before[name], after[name]));
  if (changed.length > 0)
    throw new DdsError("IMMUTABLE_POLICY", `${changed.join(" and ")} cannot change once the entity exists`);
}
