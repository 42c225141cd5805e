import type { ImportDeclarationStructure } from "ts-morph";
import type { StructPlan, Wire } from "../layout/plan.js";
import type { Declaration, Module, Type } from "../model/model.js";
import { allMembers, elementOf, isNumeric, unaliased } from "../model/queries.js";
import { partialStruct } from "./key-codecs.js";
import { quote } from "./literals.js";
import { NameTable, type Naming } from "./names.js";
import { accessorOf, primitiveType } from "./primitives.js";
import { StructureKind } from "./ts-morph.js";

/** How the `index.ts` of one module spells types, and what it must import for that. */
export class IndexScope {
  readonly module: Module;
  readonly naming: Naming;
  private readonly names: NameTable;
  /** Local names, by specifier and exported name. */
  private readonly imported = new Map<string, Map<string, string>>();
  private readonly namespaces = new Map<Module, string>();
  private support: { type: string; codec: string } | undefined;
  /** The globals that have been used bare, which no import may then hide. */
  private readonly globals = new Set<string>();

  constructor(module: Module, naming: Naming) {
    this.module = module;
    this.naming = naming;
    this.names = new NameTable(module.declarations.map((declaration) => naming.of(declaration)));
  }

  /** The local names of `TypeSupport` and of the codec file. */
  get supportNames(): { type: string; codec: string } {
    return (this.support ??= { type: this.names.claim("TypeSupport"), codec: this.names.claim("codec") });
  }

  get imports(): ImportDeclarationStructure[] {
    const kind = StructureKind.ImportDeclaration;
    const named = (name: string, local: string): { name: string; alias?: string } =>
      name === local ? { name } : { name, alias: local };
    const types = [...this.imported.keys()].sort().map((moduleSpecifier): ImportDeclarationStructure => {
      const namedImports = [...(this.imported.get(moduleSpecifier) ?? [])]
        .sort(([first], [second]) => (first < second ? -1 : 1))
        .map(([name, local]) => named(name, local));
      return { kind, isTypeOnly: true, moduleSpecifier, namedImports };
    });
    if (this.support === undefined) return types;
    return [
      {
        kind,
        isTypeOnly: true,
        moduleSpecifier: "idl2ts/cdr",
        namedImports: [named("TypeSupport", this.support.type)],
      },
      ...types,
      {
        kind,
        moduleSpecifier: this.naming.specifier(this.module, this.module, "codec"),
        namespaceImport: this.support.codec,
      },
      ...[...this.namespaces].map(([module, namespaceImport]): ImportDeclarationStructure => ({
        kind,
        moduleSpecifier: this.naming.specifier(this.module, module, "index"),
        namespaceImport,
      })),
    ];
  }

  /** The local name of a whole module, with its values. It must import no value itself. */
  namespaceOf(module: Module): string {
    const local = this.names.claim(this.naming.of(module));
    this.namespaces.set(module, local);
    return local;
  }

  /** A global such as `Map`, even where the IDL declares one of its own. */
  global(name: string): string {
    if (!this.names.has(name)) this.globals.add(this.names.claim(name));
    return this.globals.has(name) ? name : `globalThis.${name}`;
  }

  reference(declaration: Declaration): string {
    const name = this.naming.of(declaration);
    if (declaration.module === this.module) return name;
    const { module } = declaration;
    const [head = name, ...rest] = this.naming.accessPath(declaration);
    const specifier = this.naming.specifier(this.module, module, "index");
    const locals = this.imported.get(specifier) ?? new Map<string, string>();
    const qualified =
      rest.length > 0 ? head : [...(module.path.length > 0 ? module.path : ["root"]), name].join("_");
    const local = locals.get(head) ?? this.names.claim(head, qualified);
    this.imported.set(specifier, locals.set(head, local));
    return [local, ...rest].join(".");
  }

  type(type: Type): string {
    switch (type.kind) {
      case "primitive":
        return primitiveType(type.name);
      case "string":
      case "fixed":
        return "string";
      case "sequence":
        return this.listOf(type.element.type);
      case "array":
        return this.listOf(type.element) + "[]".repeat(type.dimensions.length - 1);
      case "map":
        return `${this.global("Map")}<${this.type(type.key.type)}, ${this.type(type.value.type)}>`;
      case "named":
        return this.reference(type.declaration);
      case "opaque":
        return "unknown";
    }
  }

  /** The type of a key: a `Pick`, unless only a part of some member is in it. */
  keyType(plan: StructPlan): string {
    const { declaration, members } = plan;
    if (declaration.kind === "union")
      return `{ discriminator: ${this.type(declaration.discriminator.type)} }`;
    if (members.length > 0 && members.every(({ wire }) => partialStruct(wire) === undefined)) {
      return `${this.global("Pick")}<${this.reference(declaration)}, ${members.map(({ name }) => quote(name)).join(" | ")}>`;
    }
    const declared = new Map(allMembers(declaration).map(({ name, type }) => [name, type]));
    const properties = members.map(({ name, wire, optional }) => {
      const type = this.typeInKey(wire, declared.get(name) as Type);
      return optional ? `${name}?: ${type} | undefined` : `${name}: ${type}`;
    });
    return `{ ${properties.join("; ")} }`;
  }

  private typeInKey(wire: Wire, declared: Type): string {
    const plan = partialStruct(wire);
    if (plan === undefined) return this.type(declared);
    if ("element" in wire) return `${this.typeInKey(wire.element, declared)}[]`;
    if (plan.selectsFrom === undefined) return this.keyType(plan);
    const element = elementOf(unaliased(declared) as Type & { kind: "array" });
    return `{ ${plan.members.map((member) => `${member.name}: ${this.typeInKey(member.wire, element)}`).join("; ")} }`;
  }

  private listOf(element: Type): string {
    const actual = unaliased(element);
    const isTyped = actual.kind === "primitive" && isNumeric(actual.name) && actual.name !== "long double";
    return isTyped ? this.global(`${accessorOf(actual.name)}Array`) : `${this.type(element)}[]`;
  }
}
