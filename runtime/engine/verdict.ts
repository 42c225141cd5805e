import { inspect } from "node:util";
import type { EndpointData } from "../rtps/discovery/endpoint-data.js";
import { incompatiblePolicies, type MatchedPolicy, sharePartition } from "./compatibility.js";

/** Whether a writer and a reader of one topic are matched, and if not, why. */
export type Verdict =
  /** `finals` are our unannotated types that the other side has as final, if that changes the bytes. */
  | { readonly kind: "match"; readonly finals?: readonly string[] }
  | { readonly kind: "other-partition" }
  | { readonly kind: "incompatible-qos"; readonly policies: readonly MatchedPolicy[] }
  | { readonly kind: "incompatible-type"; readonly reason: string }
  | { readonly kind: "looking-up-type" };

export const MATCH: Verdict = { kind: "match" };

export function byRole(one: EndpointData, other: EndpointData): [writer: EndpointData, reader: EndpointData] {
  return one.role === "writer" ? [one, other] : [other, one];
}

export function judge(own: EndpointData, other: EndpointData, judgeTypes: () => Verdict): Verdict {
  if (!sharePartition(own.qos.partition, other.qos.partition)) return { kind: "other-partition" };
  const [writer, reader] = byRole(own, other);
  const policies = incompatiblePolicies(writer.qos, reader.qos);
  return policies.length > 0 ? { kind: "incompatible-qos", policies } : judgeTypes();
}

/** Completes a sentence about the other endpoint. */
export function explainVerdict(verdict: Verdict, own: EndpointData, other: EndpointData): string {
  const [writer, reader] = byRole(own, other);
  const show = (value: unknown): string => inspect(value, { breakLength: Infinity });
  switch (verdict.kind) {
    case "match":
      return "is matched";
    case "looking-up-type":
      return "is being asked for its type";
    case "other-partition":
      return `is in the partitions ${show(other.qos.partition)}, and this ${own.role} in ${show(own.qos.partition)}`;
    case "incompatible-type":
      return `has an incompatible type: ${verdict.reason}`;
    case "incompatible-qos": {
      const sides = (name: MatchedPolicy): string =>
        `${name} is offered as ${show(writer.qos[name])} and requested as ${show(reader.qos[name])}`;
      return `has incompatible QoS: ${verdict.policies.map(sides).join("; ")}`;
    }
  }
}
