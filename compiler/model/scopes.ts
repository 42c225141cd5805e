import type { Reporter } from "../source/diagnostics.js";
import type { Annotation, Definition, ModuleNode, Name, Unit } from "../syntax/ast.js";
import type { Module } from "./model.js";

/** One place where something is declared. */
export interface Site {
  readonly node: Exclude<Definition, ModuleNode>;
  readonly unit: Unit;
  readonly scope: Scope;
  /** Its place in the order of the text, and that of the last definition inside it. */
  readonly order: number;
  lastOrder: number;
  /** The annotations of the module blocks around it, innermost first. */
  readonly moduleAnnotations: readonly Annotation[];
}

/** A name in a scope. */
export interface Binding {
  readonly name: Name;
  readonly scope: Scope;
  /** Every declaration, forward and repeated ones included. A module has none. */
  readonly sites: Site[];
  /** The scope that it opens. */
  readonly inner: Scope;
  /** Of an enumerator or a flag: its enum or bitmask. */
  readonly owner?: Binding;
  readonly isModule?: true;
}

export interface Scope {
  readonly parent: Scope | undefined;
  readonly path: readonly string[];
  readonly module: Module;
  readonly bindings: Map<string, Binding>;
  /** Enumerators and flags, apart from the rest because real files repeat their names. */
  readonly literals: Map<string, Binding[]>;
  /** The scopes of the interfaces that it inherits from. */
  readonly bases: Scope[];
}

interface Universe {
  readonly root: Scope;
  /** Every binding but modules and literals, in the order of their definitions. */
  readonly bindings: readonly Binding[];
  readonly moduleBlocks: readonly { readonly node: ModuleNode; readonly module: Module }[];
}

function newScope(parent: Scope | undefined, path: readonly string[], module?: Module): Scope {
  const own = module ?? { path, doc: "", children: [], declarations: [] };
  return { parent, path, module: own, bindings: new Map(), literals: new Map(), bases: [] };
}

/** The site that counts: the first that is not a forward declaration. */
export function definitionOf(binding: Binding): Site {
  const { sites } = binding.owner ?? binding;
  return sites.find(({ node }) => node.kind !== "forward") ?? (sites[0] as Site);
}

export type BindingKind = Exclude<Definition["kind"], "forward"> | "enumerator" | "valuetype";

export function kindOf(binding: Binding): BindingKind {
  if (binding.isModule) return "module";
  if (binding.owner !== undefined) return "enumerator";
  const { node } = definitionOf(binding);
  return node.kind === "forward" ? node.of : node.kind;
}

/** Gives every declared name its scope, before anything is resolved. */
export function bind(units: readonly Unit[], reporter: Reporter): Universe {
  const binder = new Binder(reporter);
  for (const unit of units) binder.bindAll(unit.definitions, unit, binder.root, []);
  const bindings = binder.bindings.map((binding) => ({ binding, order: definitionOf(binding).order }));
  return {
    root: binder.root,
    bindings: bindings.sort((first, second) => first.order - second.order).map(({ binding }) => binding),
    moduleBlocks: binder.moduleBlocks,
  };
}

class Binder {
  readonly root = newScope(undefined, []);
  readonly bindings: Binding[] = [];
  readonly moduleBlocks: Universe["moduleBlocks"][number][] = [];
  private readonly reporter: Reporter;
  /** Names by their scope and lower-case form. */
  private readonly folded = new Map<Scope, Map<string, Name>>();
  private order = 0;

  constructor(reporter: Reporter) {
    this.reporter = reporter;
  }

  bindAll(
    definitions: readonly Definition[],
    unit: Unit,
    scope: Scope,
    moduleAnnotations: readonly Annotation[],
  ): void {
    for (const node of definitions) {
      const binding = this.declare(node, unit, scope);
      if (binding === undefined) continue;
      if (node.kind === "module") {
        this.moduleBlocks.push({ node, module: binding.inner.module });
        this.bindAll(node.definitions, unit, binding.inner, [...node.annotations, ...moduleAnnotations]);
        continue;
      }
      const site: Site = { node, unit, scope, order: ++this.order, lastOrder: 0, moduleAnnotations };
      binding.sites.push(site);
      if ("definitions" in node) this.bindAll(node.definitions, unit, binding.inner, moduleAnnotations);
      if ("items" in node)
        for (const { name } of node.items) this.declareLiteral(name, binding, node.kind === "enum");
      site.lastOrder = this.order;
    }
  }

  private declare(node: Definition, unit: Unit, scope: Scope): Binding | undefined {
    const { name } = node;
    // Annotations have a namespace of their own.
    const key = node.kind === "annotation" ? `@${name.text}` : name.text;
    const existing = scope.bindings.get(key);
    if (existing !== undefined) {
      if (agree(kindOf(existing), node)) return existing;
      const related = [[existing.name.span, "the other definition"]] as const;
      this.reporter.report("conflicting-definition", name.span, { name: name.text }, { related });
      this.reporter.lostDeclarations = true;
      return undefined;
    }
    if (unit.origin === "idl" && node.kind !== "annotation") this.checkClashes(name, scope);
    const path = [...scope.path, name.text];
    const inner = newScope(scope, path, node.kind === "module" ? undefined : scope.module);
    const binding: Binding = {
      name,
      scope,
      sites: [],
      inner,
      ...(node.kind === "module" && { isModule: true }),
    };
    scope.bindings.set(key, binding);
    if (node.kind === "module") scope.module.children.push(inner.module);
    else this.bindings.push(binding);
    return binding;
  }

  /** An enumerator belongs to the scope around its enum. `Enum::NAME` finds it too. */
  private declareLiteral(name: Name, owner: Binding, isEnumerator: boolean): void {
    const { scope, inner } = owner;
    if (inner.literals.has(name.text)) return;
    if (isEnumerator) this.checkClashes(name, scope);
    const binding: Binding = { name, scope, sites: [], inner: newScope(scope, [], scope.module), owner };
    inner.literals.set(name.text, [binding]);
    const namesakes = scope.literals.get(name.text) ?? [];
    namesakes.push(binding);
    scope.literals.set(name.text, namesakes);
  }

  private checkClashes(name: Name, scope: Scope): void {
    const names = this.folded.get(scope) ?? new Map<string, Name>();
    const lower = name.text.toLowerCase();
    const other = names.get(lower);
    this.folded.set(scope, other === undefined ? names.set(lower, name) : names);
    if (other !== undefined) {
      const details = { name: name.text, other: `\`${other.text}\` in the same scope` };
      this.reporter.report("name-clash", name.span, details, { related: [[other.span, "the other name"]] });
    } else if (scope.path.at(-1)?.toLowerCase() === lower) {
      this.reporter.report("name-clash", name.span, {
        name: name.text,
        other: "the name of the scope it is in",
      });
    }
  }
}

/** Whether a declaration can be of the same thing as an earlier one. */
function agree(existing: BindingKind, node: Definition): boolean {
  const kind = node.kind === "forward" ? node.of : node.kind;
  const isValue = (other: BindingKind): boolean => other === "struct" || other === "native";
  return (
    kind === existing ||
    (kind === "valuetype" && isValue(existing)) ||
    (existing === "valuetype" && isValue(kind))
  );
}
