import type { InterfaceNode, MethodNode } from "../syntax/ast.js";
import { type Body, resolveBase } from "./aggregates.js";
import { type Annotations, verbatimComment } from "./annotations.js";
import type { Context } from "./context.js";
import { checkUniqueNames } from "./members.js";
import type { Interface, Method, Named } from "./model.js";
import { mentions } from "./queries.js";
import { resolveType } from "./type-specs.js";

export function resolveInterface(node: InterfaceNode, annotations: Annotations): Body<Interface> {
  const { context } = annotations;
  const { resolver, reporter, scope } = context;
  annotations.ignoreNesting();
  const bases = [
    ...new Set(node.bases.flatMap((name) => resolveBase<Interface>(name, "interface", context) ?? [])),
  ];
  scope.bases.push(...bases.map((base) => resolver.bindingOf(base).inner));
  const methods = node.methods.map((method) => resolveMethod(method, context));
  const attributes = node.attributes.map(({ name, doc, type, isReadonly }) => ({
    name: name.text,
    span: name.span,
    doc,
    type: resolveType(type, context),
    isReadonly,
  }));
  const ancestors = new Set(bases);
  for (const ancestor of ancestors) for (const base of ancestor.bases) ancestors.add(base);
  const inherited = [...ancestors].flatMap((ancestor): Named[] => [
    ...ancestor.methods,
    ...ancestor.attributes,
  ]);
  checkUniqueNames([...inherited, ...methods, ...attributes], node.name.text, reporter);
  return { kind: "interface", bases, methods, attributes };
}

function resolveMethod(
  { name, doc, annotations, result, parameters, raises }: MethodNode,
  context: Context,
): Method {
  const names = parameters.map((parameter) => ({
    name: parameter.name.text,
    span: parameter.name.span,
    doc: "",
  }));
  checkUniqueNames(names, name.text, context.reporter);
  return {
    name: name.text,
    span: name.span,
    doc: [doc, ...annotations.map(verbatimComment)].join("\n").trim(),
    result: result && resolveType(result, context),
    parameters: parameters.map((parameter) => ({
      name: parameter.name.text,
      direction: parameter.direction,
      type: resolveType(parameter.type, context),
    })),
    raises: raises.flatMap((exception) => mentions(resolveType(exception, context))),
  };
}
