import { ROS_ROLES } from "../ros/roles.js";
import type { Module, RosInterface, Struct } from "./model.js";

/** Adds `X` to a `srv` module that has `X_Request` and `X_Response`, and likewise to an `action` module. */
export function addRosInterfaces(module: Module): void {
  const folder = module.path.at(-1);
  if (module.path.length !== 2 || (folder !== "srv" && folder !== "action")) return;
  const roles = ROS_ROLES[folder];
  const byName = new Map(module.declarations.map((declaration) => [declaration.localName, declaration]));
  for (const first of byName.values()) {
    const name = first.localName.replace(new RegExp(`_${roles[0]}$`), "");
    const parts = roles.map((role) => [role, byName.get(`${name}_${role}`)] as const);
    const isTaken = byName.has(name) || module.children.some((child) => child.path.at(-1) === name);
    if (isTaken || parts.some(([, part]) => part?.kind !== "struct")) continue;
    const added: RosInterface = {
      kind: folder === "srv" ? "service" : "action",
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
