import type {
  MethodSignatureStructure,
  OptionalKind,
  PropertySignatureStructure,
  StatementStructures,
} from "ts-morph";
import { statedKey } from "../layout/keys.js";
import type { TypeLayout } from "../layout/plan.js";
import type { Declaration, Header, Method, Named, Struct, Union } from "../model/model.js";
import { isPlaceholder } from "../model/queries.js";
import { fieldPrimitive } from "./bitset-codecs.js";
import { constant, constantStatement, rosInterface, typeSupport } from "./index-constants.js";
import type { IndexScope } from "./index-scope.js";
import { docsOf, tag, valueTags } from "./jsdoc.js";
import { quote } from "./literals.js";
import { safeName } from "./names.js";
import { primitiveType } from "./primitives.js";
import { StructureKind } from "./ts-morph.js";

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
      return [constantStatement(declaration, scope)];
    case "service":
    case "action":
      return Object.values(declaration.parts).every((part) => layouts.has(part))
        ? [rosInterface(declaration, scope)]
        : [];
    case "annotation":
      return [];
  }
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
  const name = scope.naming.of(declaration);
  const docs = docsOf(declaration.doc, topic && tag("topic", topic.name));
  const inherited = bases.map((base) => scope.reference(base));
  // Linters take an interface that adds nothing for a mistake.
  if (properties.length + methods.length === 0 && bases.length < 2)
    return alias(name, inherited[0] ?? `${scope.global("Record")}<never, never>`, docs);
  return {
    kind: StructureKind.Interface,
    isExported: true,
    name,
    extends: inherited,
    docs,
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
