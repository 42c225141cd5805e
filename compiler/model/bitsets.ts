import type { PrimitiveName } from "../../runtime/cdr/descriptor.js";
import type { Bitfield, BitsetNode } from "../syntax/ast.js";
import { type Body, resolveBase, statedExtensibility } from "./aggregates.js";
import { Annotations } from "./annotations.js";
import { evaluateCount } from "./constants.js";
import type { Context } from "./context.js";
import { checkUniqueNames } from "./members.js";
import type { Bitset } from "./model.js";
import { holderOf, integerRange, INVALID, spellType, unaliased } from "./queries.js";
import { resolveType } from "./type-specs.js";

const MAX_BITS = 64;

export function resolveBitset(node: BitsetNode, annotations: Annotations): Body<Bitset> {
  const { context } = annotations;
  // A bitset is one integer on the wire, whatever these say.
  statedExtensibility(annotations);
  annotations.ignoreNesting();
  const base = resolveBase<Bitset>(node.base, "bitset", context);
  const fields = [...(base?.fields ?? [])];
  let bits = base?.bits ?? 0;
  for (const field of node.fields) {
    const width = evaluateCount(field.width, "the width of this bitfield", [1, MAX_BITS], context) ?? 1;
    const holder = resolveHolder(field, width, context);
    for (const { name, doc, annotations: own } of field.names) {
      const finished = new Annotations(own, context).finish(doc);
      fields.push({ name: name.text, span: name.span, doc: finished.doc, position: bits, width, holder });
      bits += width;
    }
    if (field.names.length === 0) bits += width;
  }
  if (bits > MAX_BITS) {
    const reason = `the bitset \`${node.name.text}\` has ${bits} bits, and at most ${MAX_BITS} fit`;
    context.reporter.report("invalid-type", node.name.span, { reason });
  }
  checkUniqueNames(fields, node.name.text, context.reporter);
  return { kind: "bitset", base, bits, fields };
}

function resolveHolder({ holder }: Bitfield, width: number, context: Context): PrimitiveName {
  const implied = width === 1 ? "boolean" : holderOf(width);
  if (holder === undefined) return implied;
  const type = unaliased(resolveType(holder, context));
  if (
    type.kind === "primitive" &&
    width <= (type.name === "boolean" ? 1 : (integerRange(type.name)?.bits ?? 0))
  ) {
    return type.name;
  }
  const reason = `\`${spellType(type)}\` cannot hold a bitfield of ${width} bits`;
  if (type !== INVALID) context.reporter.report("invalid-type", holder.span, { reason });
  return implied;
}
