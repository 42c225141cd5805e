import type { StructNode } from "../syntax/ast.js";
import { type Body, resolveAggregate, resolveBase } from "./aggregates.js";
import type { Annotations } from "./annotations.js";
import { checkMemberClashes, checkUniqueNames, MemberIds, resolveMember } from "./members.js";
import type { Struct } from "./model.js";
import { allMembers } from "./queries.js";

export function resolveStruct(node: StructNode, annotations: Annotations): Body<Struct> {
  const { context } = annotations;
  const { reporter } = context;
  const base = resolveBase<Struct>(node.base, "struct", context);
  const aggregate = resolveAggregate(annotations, base);
  if (base?.extensibilityStated && base.extensibility !== aggregate.extensibility) {
    const reason = `\`${node.name.text}\` is ${aggregate.extensibility}, but its base \`${base.name}\` is ${base.extensibility}`;
    reporter.report("invalid-base", node.name.span, { reason }, { related: [[base.span, "the base"]] });
  }
  const inherited = base === undefined ? [] : allMembers(base);
  const ids = new MemberIds(aggregate.autoIdHash, inherited);
  const members = node.members.map((field) => resolveMember(field, ids, false, context));
  checkUniqueNames([...inherited, ...members], node.name.text, reporter);
  checkMemberClashes(node.members, node.name.text, context);
  for (const { key, optional, nonSerialized, name, span } of members) {
    if (key && (optional || nonSerialized)) {
      reporter.report("invalid-key", span, {
        reason: `the key \`${name}\` cannot be ${optional ? "optional" : "non-serialized"}`,
      });
    }
  }
  return { kind: node.kind, ...aggregate, base, members, keyPaths: undefined };
}
