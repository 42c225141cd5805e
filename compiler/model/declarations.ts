import type { AnnotationNode, ConstNode, TypedefNode } from "../syntax/ast.js";
import type { Body } from "./aggregates.js";
import type { Annotations } from "./annotations.js";
import { resolveBitset } from "./bitsets.js";
import { evaluate } from "./constants.js";
import { resolveBitmask, resolveEnum } from "./enums.js";
import { resolveInterface } from "./interfaces.js";
import { resolveConstraints } from "./members.js";
import type { AnnotationDeclaration, Constant, Declaration, Typedef } from "./model.js";
import { declarationOf, INVALID, spellType, unaliased } from "./queries.js";
import type { Site } from "./scopes.js";
import { resolveStruct } from "./structs.js";
import { resolveField, resolveType } from "./type-specs.js";
import { resolveUnion } from "./unions.js";

/** What is particular to each kind of declaration. */
export function resolveBody(node: Site["node"], annotations: Annotations): Body<Declaration> {
  switch (node.kind) {
    case "struct":
    case "exception":
      return resolveStruct(node, annotations);
    case "union":
      return resolveUnion(node, annotations);
    case "enum":
      return resolveEnum(node, annotations);
    case "bitmask":
      return resolveBitmask(node, annotations);
    case "bitset":
      return resolveBitset(node, annotations);
    case "interface":
      return resolveInterface(node, annotations);
    case "typedef":
      return resolveTypedef(node, annotations);
    case "const":
      return resolveConstant(node, annotations);
    case "annotation":
      return resolveAnnotation(node, annotations);
    case "forward":
    case "native":
      return { kind: "native" };
  }
}

function resolveTypedef(node: TypedefNode, annotations: Annotations): Body<Typedef> {
  const type = resolveField(node, annotations.context);
  annotations.ignoreNesting();
  annotations.flag("external");
  return { kind: "typedef", type, ...resolveConstraints(type, node.name.text, annotations) };
}

function resolveConstant(node: ConstNode, annotations: Annotations): Body<Constant> {
  const { context } = annotations;
  annotations.find("unit");
  const type = resolveType(node.type, context);
  const kind = declarationOf(type)?.kind ?? unaliased(type).kind;
  const isAllowed = ["primitive", "string", "fixed", "enum", "bitmask"].includes(kind);
  if (!isAllowed && unaliased(type) !== INVALID) {
    context.reporter.report("invalid-type", node.type.span, {
      reason: `a constant cannot be of type \`${spellType(type)}\``,
    });
  }
  const value = isAllowed
    ? evaluate(node.value, type, `\`${node.name.text}\``, context, { keepsNul: true })
    : undefined;
  return value === undefined ? { kind: "const", type: INVALID, value: 0 } : { kind: "const", type, value };
}

function resolveAnnotation(node: AnnotationNode, { context }: Annotations): Body<AnnotationDeclaration> {
  const parameters = node.parameters.map(({ name, type: spec, default: expression }) => {
    const type = resolveType(spec, context);
    const value = expression && evaluate(expression, type, `the default of \`${name.text}\``, context);
    return { name: name.text, type, default: value };
  });
  return { kind: "annotation", parameters };
}
