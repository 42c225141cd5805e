import type { Plan, Wire } from "../layout/plan.js";
import { isNumberList } from "../layout/wires.js";
import type { Declaration, Module } from "../model/model.js";
import { quote } from "./literals.js";
import { NameTable, type Naming } from "./names.js";
import { accessorOf, primitiveType } from "./primitives.js";

/**
 * How the codec file of one module refers to things, and what it must import for that.
 * Its own functions are `Type$verb` and its members' locals `$name`, so no IDL name can clash with another.
 */
export class CodecScope {
  readonly module: Module;
  readonly naming: Naming;
  private readonly names: NameTable;
  private readonly aliases = new Map<string, { alias: string; isType: boolean }>();

  constructor(module: Module, naming: Naming) {
    this.module = module;
    this.naming = naming;
    this.names = new NameTable(module.declarations.map((declaration) => naming.definerOf(declaration)));
  }

  get imports(): string[] {
    return [...this.aliases]
      .sort(([first], [second]) => (first < second ? -1 : 1))
      .map(
        ([specifier, { alias, isType }]) =>
          `import ${isType ? "type " : ""}* as ${alias} from ${quote(specifier)};`,
      );
  }

  /** One of the functions generated for a declaration or a plan. */
  call(owner: Declaration | Plan, verb: string): string {
    const name = `${"symbol" in owner ? owner.symbol : this.naming.of(owner)}$${verb}`;
    return owner.module === this.module ? name : `${this.alias(owner.module, "codec")}.${name}`;
  }

  declaredType(declaration: Declaration): string {
    return `${this.alias(declaration.module, "index")}.${this.naming.accessPath(declaration).join(".")}`;
  }

  /** The `TypeSupport` of a type that another package has generated. */
  importedSupport(declaration: Declaration): string {
    const specifier = this.naming.specifier(this.module, declaration.module, "index");
    this.aliases.set(specifier, { alias: this.alias(declaration.module, "index"), isType: false });
    return this.declaredType(declaration);
  }

  planType(plan: Plan): string {
    return (plan.kind === "struct" ? plan.keyShape : undefined) ?? this.declaredType(plan.declaration);
  }

  type(wire: Wire): string {
    switch (wire.kind) {
      case "primitive":
        return primitiveType(wire.name);
      case "string":
      case "fixed":
        return "string";
      case "sequence":
      case "array":
        return isNumberList(wire) ? `${accessorOf(wire.element.name)}Array` : `${this.type(wire.element)}[]`;
      case "map":
        return `Map<${this.type(wire.key)}, ${this.type(wire.value)}>`;
      case "aggregate":
        return this.planType(wire.plan);
      default:
        return this.declaredType(wire.declaration);
    }
  }

  private alias(module: Module, file: "index" | "codec"): string {
    const specifier = this.naming.specifier(this.module, module, file);
    const path = file === "index" && this.naming.isImported(module) ? module.path.slice(0, 1) : module.path;
    const prefix = module === this.module ? "" : `${path.join("_") || "root"}_`;
    const known = this.aliases.get(specifier) ?? {
      alias: this.names.claim(prefix + (file === "index" ? "types" : "codec")),
      isType: file === "index",
    };
    this.aliases.set(specifier, known);
    return known.alias;
  }
}
