import { ROS_ROLES } from "../ros/roles.js";
import type { Declaration, Module, RosInterface, Struct } from "./model.js";

/** Adds `X` to a `srv` module that has `X_Request` and `X_Response`, and likewise to an `action` module. */
export function addRosInterfaces(module: Module): void {
  const folder = module.path.at(-1);
  if (module.path.length !== 2 || (folder !== "srv" && folder !== "action")) return;
  if (folder === "action") addOfKind(module, "action");
  // An action has two services of its own.
  addOfKind(module, "srv");
}

function addOfKind(module: Module, kind: keyof typeof ROS_ROLES): void {
  const roles = ROS_ROLES[kind];
  const byName = new Map(module.declarations.map((declaration) => [declaration.localName, declaration]));
  for (const first of byName.values()) {
    const name = first.localName.replace(new RegExp(`_${roles[0]}$`), "");
    const parts = roles.map((role): [string, Declaration | undefined] => [
      role,
      byName.get(`${name}_${role}`),
    ]);
    const isTaken = byName.has(name) || module.children.some((child) => child.path.at(-1) === name);
    if (isTaken || parts.some(([, part]) => part?.kind !== "struct")) continue;
    const event = kind === "srv" ? byName.get(`${name}_Event`) : undefined;
    if (event?.kind === "struct" && event.isRos) parts.push(["Event", event]);
    else if (module.path.at(-1) !== kind) continue;
    const added: RosInterface = {
      kind: kind === "srv" ? "service" : "action",
      name,
      localName: name,
      scopedName: [...module.path, name].join("::"),
      module,
      span: first.span,
      doc: "",
      annotations: [],
      parts: Object.fromEntries(parts) as Record<string, Struct>,
    };
    module.declarations.push(added);
  }
}
