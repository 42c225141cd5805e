import type { Qos } from "../dds/index.js";
import { checkValue, mergeQos, oneOf, type Rules } from "../dds/internal.js";

const RELIABLE = { reliability: "reliable" } as const;
const LATCHED = { reliability: "reliable", durability: "transient-local" } as const;

const PROFILES = {
  default: { ...RELIABLE, history: 10 },
  services: { ...RELIABLE, history: 10 },
  "sensor-data": { reliability: "best-effort", history: 5 },
  parameters: { ...RELIABLE, history: 1000 },
  "parameter-events": { ...RELIABLE, history: 1000 },
  rosout: { ...LATCHED, history: 1000, lifespan: 10_000 },
  "action-status": { ...LATCHED, history: 1 },
  "system-default": { ...RELIABLE, history: 1 },
} as const satisfies Record<string, Qos>;

export type QosProfile = keyof typeof PROFILES;

/** A standard profile, a depth, or DDS policies that override a profile's. */
export type RosQos = QosProfile | number | (Qos & { readonly profile?: QosProfile | undefined });

export const QOS: Rules[string] = [
  "a profile's name, a depth or an object",
  (value): boolean => ["string", "number", "object"].includes(typeof value),
];

/** With `drains`, the depth gives way to keeping all unless it was asked for: each burst is handled whole before the next. */
export function resolveProfile(qos: RosQos | undefined, drains = false): Qos {
  const { profile = "default", ...overrides } =
    typeof qos === "string"
      ? { profile: qos }
      : typeof qos === "number"
        ? { profile: undefined, history: qos }
        : (qos ?? {});
  checkValue(profile, oneOf(Object.keys(PROFILES)), "the QoS profile");
  return mergeQos({ ...PROFILES[profile], ...(drains && { history: "all" }) }, overrides);
}
