import { DdsError } from "../dds/index.js";
import { messageOf } from "../dds/internal.js";
import { checkNamespace, checkNodeName, expandName, type NodeName } from "./names.js";

export interface RemapRule {
  /** The only node that it applies to. */
  readonly node: string | undefined;
  /** The only kind of name that it applies to. */
  readonly kind: string | undefined;
  readonly from: string;
  readonly to: string;
}

const SHORTEST_NODE: NodeName = { name: "n", namespace: "/" };

// The grammar of rcl, which has no substitutions and no double underscores.
const TOKEN = "(?!\\w*__)[A-Za-z_]\\w*";
const NAME = `(?:~?/)?${TOKEN}(?:/${TOKEN})*`;
const BARE_RULE = new RegExp(
  `^(?:${TOKEN}:)?(?:__(?:node|name):=${TOKEN}|__ns:=(?:/|(?:/${TOKEN})+)|(?:ros(?:topic|service)://)?${NAME}:=${NAME})$`,
);

function refuse(text: string, reason: string): never {
  throw new DdsError("BAD_PARAMETER", `${JSON.stringify(text)} is no remapping rule: ${reason}`);
}

export function parseRule(text: string): RemapRule {
  const [, node, kind, from, to] =
    /^(?:(\w+):(?!\/\/))?(?:ros(topic|service):\/\/)?([^:]+):=([^:]+)$/.exec(text) ?? [];
  if (from === undefined || to === undefined) refuse(text, "it must be from:=to, or node:from:=to");
  if (/\*|\\\d/.test(text)) refuse(text, "ROS has no wildcards or back-references in them");
  try {
    if (node !== undefined) checkNodeName(node);
    if (from === "__ns") checkNamespace(to);
    else if (from === "__node" || from === "__name") checkNodeName(to);
    else for (const name of [from, to]) expandName(name, SHORTEST_NODE);
  } catch (error) {
    refuse(text, messageOf(error));
  }
  return { node, kind, from, to };
}

/** Whether ROS would take an argument outside `--ros-args` for a rule. It leaves all else to the program. */
export function isBareRule(text: string): boolean {
  return BARE_RULE.test(text);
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
