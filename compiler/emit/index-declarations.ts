import {
  type MethodSignatureStructure,
  type OptionalKind,
  type PropertySignatureStructure,
  type StatementStructures,
  StructureKind,
  VariableDeclarationKind,
} from "ts-morph";
import { statedKey } from "../layout/keys.js";
import type { TypeLayout } from "../layout/plan.js";
import type { Constant, Declaration, Header, Method, Named, Struct, Union } from "../model/model.js";
import { declarationOf, isPlaceholder } from "../model/queries.js";
import { fieldPrimitive } from "./bitset-codecs.js";
import type { IndexScope } from "./index-scope.js";
import { docsOf, tag, valueTags } from "./jsdoc.js";
import { literal, quote } from "./literals.js";
import { safeName } from "./names.js";
import { primitiveType } from "./primitives.js";

type Property = OptionalKind<PropertySignatureStructure>;

/** The statements that stand for a declaration in its module's `index.ts`. */
export function statementsFor(
  declaration: Declaration,
  layouts: ReadonlyMap<Declaration, TypeLayout>,
  scope: IndexScope,
): StatementStructures[] {
  const name = scope.naming.of(declaration);
  const docs = docsOf(declaration.doc);
  const layout = layouts.get(declaration);
  const support = (): StatementStructures[] => (layout === undefined ? [] : [typeSupport(layout, scope)]);
  switch (declaration.kind) {
    case "struct":
    case "exception": {
      const bases = declaration.base ? [declaration.base] : [];
      return [interfaceOf(declaration, bases, structProperties(declaration, scope), [], scope), ...support()];
    }
    case "union":
      return [alias(name, unionType(declaration, scope), docs), ...support()];
    case "enum": {
      const values = table(declaration.enumerators, ({ value }) => String(value));
      return [
        constant(name, undefined, values, docs),
        alias(name, `(typeof ${name})[keyof typeof ${name}]`, []),
      ];
    }
    case "bitmask": {
      const suffix = declaration.bitBound > 32 ? "n" : "";
      const flags = table(
        declaration.flags,
        ({ position }) => `0x${(1n << BigInt(position)).toString(16)}${suffix}`,
      );
      return [constant(name, undefined, flags, docs), alias(name, suffix ? "bigint" : "number", [])];
    }
    case "bitset": {
      const own = declaration.fields.slice(declaration.base?.fields.length ?? 0).map((field) => ({
        name: field.name,
        type: primitiveType(fieldPrimitive(field)),
        docs: docsOf(
          field.doc,
          field.holder !== "boolean" && tag("idl", `bitfield<${field.width}, ${field.holder}>`),
        ),
      }));
      return [interfaceOf(declaration, declaration.base ? [declaration.base] : [], own, [], scope)];
    }
    case "interface": {
      const attributes = declaration.attributes.map((item) => ({
        name: item.name,
        type: scope.type(item.type),
        isReadonly: item.isReadonly,
        docs: docsOf(item.doc),
      }));
      return [
        interfaceOf(
          declaration,
          declaration.bases,
          attributes,
          declaration.methods.map((method) => signature(method, scope)),
          scope,
        ),
      ];
    }
    case "typedef":
      return [alias(name, scope.type(declaration.type), docsOf(declaration.doc, ...valueTags(declaration)))];
    case "native":
      return [alias(name, "unknown", docs)];
    case "const":
      return [constant(name, undefined, constantValue(declaration, scope), docs)];
    case "service":
    case "action": {
      const parts = Object.entries(declaration.parts);
      const entries = parts.map(([role, part]) => `${role}: ${scope.reference(part)},\n`).join("");
      const value = `{\nkind: "${declaration.kind}",\ntypeName: ${quote(declaration.scopedName)},\n${entries}} as const`;
      return parts.every(([, part]) => layouts.has(part)) ? [constant(name, undefined, value, docs)] : [];
    }
    case "annotation":
      return [];
  }
}

function constant(
  name: string,
  type: string | undefined,
  initializer: string,
  docs: string[],
): StatementStructures {
  const declarations = [{ name, initializer, ...(type !== undefined && { type }) }];
  return {
    kind: StructureKind.VariableStatement,
    declarationKind: VariableDeclarationKind.Const,
    isExported: true,
    docs,
    declarations,
  };
}

function alias(name: string, type: string, docs: string[]): StatementStructures {
  return { kind: StructureKind.TypeAlias, isExported: true, name, type, docs };
}

function interfaceOf(
  declaration: Declaration & Header,
  bases: readonly Declaration[],
  properties: Property[],
  methods: OptionalKind<MethodSignatureStructure>[],
  scope: IndexScope,
): StatementStructures {
  const topic = "topic" in declaration ? declaration.topic : undefined;
  return {
    kind: StructureKind.Interface,
    isExported: true,
    name: scope.naming.of(declaration),
    extends: bases.map((base) => scope.reference(base)),
    docs: docsOf(declaration.doc, topic && tag("topic", topic.name)),
    properties,
    methods,
  };
}

function structProperties(struct: Struct, scope: IndexScope): Property[] {
  const keys = new Set(statedKey(struct).map(([name]) => name));
  return struct.members.map((member) => {
    const hasQuestionToken = member.optional || isPlaceholder(member);
    return {
      name: member.name,
      hasQuestionToken,
      type: scope.type(member.type) + (hasQuestionToken ? " | undefined" : ""),
      docs: docsOf(member.doc, ...valueTags(member, keys.has(member.name))),
    };
  });
}

/** A doc comment where ts-morph has no structure to put one on. */
function inlineDocs([text]: readonly string[]): string {
  if (text === undefined) return "";
  return text.includes("\n")
    ? `/**\n${text.replace(/^/gm, " * ").replace(/ +$/gm, "")}\n */\n`
    : `/** ${text} */\n`;
}

function unionType(union: Union, scope: IndexScope): string {
  const discriminator = scope.type(union.discriminator.type);
  const cases = union.members.map((member) => {
    const docs = inlineDocs(docsOf(member.doc, ...valueTags(member)));
    const head = `case: ${quote(member.name)};${docs ? "\n" : " "}discriminator?: ${discriminator};`;
    return docs
      ? `{\n${head}\n${docs}value: ${scope.type(member.type)};\n}`
      : `{ ${head} value: ${scope.type(member.type)} }`;
  });
  const canBeEmpty = union.unlabelled !== undefined && !union.members.some(({ isDefault }) => isDefault);
  if (canBeEmpty) cases.push(`{ case: undefined; discriminator: ${discriminator}; value: undefined }`);
  return cases.join("\n| ");
}

function table<Item extends Named>(items: readonly Item[], valueOf: (item: Item) => string): string {
  return `{\n${items.map((item) => `${inlineDocs(docsOf(item.doc))}${item.name}: ${valueOf(item)},\n`).join("")}} as const`;
}

function typeSupport({ plan, key }: TypeLayout, scope: IndexScope): StatementStructures {
  const name = scope.naming.of(plan.declaration);
  const { type, codec } = scope.supportNames;
  const parameters = key === undefined ? name : `${name}, ${scope.keyType(key.serialized)}`;
  // The annotation lets a bundler drop the types that a program does not use.
  return constant(
    name,
    `${type}<${parameters}>`,
    `/* @__PURE__ */ ${codec}.${scope.naming.definerOf(plan.declaration)}()`,
    [],
  );
}

function constantValue(declaration: Constant, scope: IndexScope): string {
  const { value, type, module } = declaration;
  if (typeof value === "number" && !Number.isFinite(value))
    return String(value).replace(/[A-Z]\w+/, (word) => scope.global(word));
  const of = declarationOf(type);
  if (of?.kind !== "enum") return literal(value);
  // Only types are imported from other modules, so that none depends on the order of loading.
  const isLoaded =
    of.module === module && module.declarations.indexOf(of) < module.declarations.indexOf(declaration);
  const enumerator = of.enumerators.find((item) => item.value === value)?.name;
  return isLoaded
    ? `${scope.reference(of)}.${enumerator}`
    : `${literal(value)} satisfies ${scope.reference(of)}`;
}

/** What `out` and `inout` parameters give back is returned in an object, beside `returnValue`. */
function signature(
  { name, doc, result, parameters, raises }: Method,
  scope: IndexScope,
): OptionalKind<MethodSignatureStructure> {
  const outputs = parameters
    .filter(({ direction }) => direction !== "in")
    .map((output) => `${output.name}: ${scope.type(output.type)}`);
  const resultName = parameters.some((parameter) => parameter.name === "returnValue")
    ? "returnValue$"
    : "returnValue";
  const returned = result === undefined ? [] : [`${resultName}: ${scope.type(result)}`];
  return {
    // Unquoted, it would declare a constructor.
    name: name === "new" ? quote(name) : name,
    docs: docsOf(doc, ...raises.map((exception) => tag("throws", exception.scopedName))),
    parameters: parameters
      .filter(({ direction }) => direction !== "out")
      .map((input) => ({ name: safeName(input.name), type: scope.type(input.type) })),
    returnType:
      outputs.length > 0
        ? `{ ${[...returned, ...outputs].join("; ")} }`
        : result
          ? scope.type(result)
          : "void",
  };
}
