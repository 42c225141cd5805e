import { DdsError } from "../dds/index.js";
import { checkNamespace, checkNodeName, expandName, type NodeName } from "./names.js";

export interface RemapRule {
  /** The only node that it applies to. */
  readonly node: string | undefined;
  /** The only kind of name that it applies to. */
  readonly kind: string | undefined;
  readonly from: string;
  readonly to: string;
}

export function parseRule(text: string): RemapRule {
  const [, node, kind, from, to] =
    /^(?:(\w+):(?!\/\/))?(?:ros(topic|service):\/\/)?([^:]+):=([^:]+)$/.exec(text) ?? [];
  if (from === undefined || to === undefined) {
    throw new DdsError(
      "BAD_PARAMETER",
      `${JSON.stringify(text)} is no remapping rule: it must be from:=to, or node:from:=to`,
    );
  }
  return { node, kind, from, to };
}

/** As in ROS, the first rule that fits is used, and the name is remapped before the namespace. */
export function remapNode({ name: given, namespace }: NodeName, rules: readonly RemapRule[]): NodeName {
  const find = (node: string, ...keys: string[]): string | undefined =>
    rules.find((rule) => keys.includes(rule.from) && (rule.node ?? node) === node)?.to;
  const name = checkNodeName(find(checkNodeName(given), "__node", "__name") ?? given);
  return { name, namespace: checkNamespace(find(name, "__ns") ?? namespace) };
}

export function resolveName(
  name: string,
  kind: "topic" | "service",
  node: NodeName,
  rules: readonly RemapRule[],
): string {
  const full = expandName(name, node);
  const applies = (rule: RemapRule): boolean =>
    (rule.node ?? node.name) === node.name &&
    (rule.kind ?? kind) === kind &&
    !/^__(node|name|ns)$/.test(rule.from);
  const rule = rules.find((one) => applies(one) && expandName(one.from, node) === full);
  return rule === undefined ? full : expandName(rule.to, node);
}
