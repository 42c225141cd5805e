import type { PrimitiveName } from "../../runtime/cdr/descriptor.js";
import type { StructPlan, TypeLayout, Wire } from "../layout/plan.js";
import { type ViewLayout, viewLayoutOf, type ViewMember } from "../layout/view-layout.js";
import type { Declaration, Module } from "../model/model.js";
import { primitiveSize, rangeOfBits } from "../model/queries.js";
import type { CodecFile } from "./codec-file.js";
import { quote } from "./literals.js";
import { NameTable, type Naming } from "./names.js";
import {
  accessorOf,
  type Check,
  integerCheck,
  primitiveCheck,
  primitiveType,
  rangeCheck,
} from "./primitives.js";
import { render } from "./templates.js";

/** The classes that read and write a module's structs of fixed size in place; undefined if it has none. */
export function viewsFile(
  module: Module,
  layouts: ReadonlyMap<Declaration, TypeLayout>,
  used: ReadonlySet<Declaration>,
  naming: Naming,
): CodecFile | undefined {
  const file = new ViewsFile(module, naming);
  const declarations = module.declarations.flatMap((declaration) => {
    const plan = used.has(declaration) ? layouts.get(declaration)?.plan : undefined;
    const layout = plan?.kind === "struct" ? viewLayoutOf(plan) : undefined;
    return layout === undefined ? [] : [file.viewClass(plan as StructPlan, layout)];
  });
  return declarations.length === 0 ? undefined : { imports: file.imports, declarations };
}

class ViewsFile {
  private readonly module: Module;
  private readonly naming: Naming;
  /** No class's name starts with `$`. */
  private readonly names = new NameTable();
  private readonly aliases = new Map<string, string>();

  constructor(module: Module, naming: Naming) {
    this.module = module;
    this.naming = naming;
  }

  get imports(): string[] {
    const others = [...this.aliases]
      .sort(([first], [second]) => (first < second ? -1 : 1))
      .map(([specifier, alias]) => `import * as ${alias} from ${quote(specifier)};`);
    return ['import * as cdr from "idl2ts/cdr";', ...others];
  }

  viewClass({ declaration }: StructPlan, { members, offsets }: ViewLayout): string {
    const name = `${this.naming.of(declaration)}View`;
    const accessors = members.flatMap((member, index) =>
      this.accessors(member, name, `cdr.placeOf(${name}, this.#at, ${index})`),
    );
    return render("view", {
      name,
      typeName: declaration.scopedName,
      offsets: JSON.stringify(offsets).replaceAll(",", ", "),
      members:
        members.length === 0
          ? ["constructor(_memory: cdr.ViewMemory, _at: number) {}"]
          : [render("view-state", {}), ...accessors],
    });
  }

  private accessors({ plan, element, length }: ViewMember, owner: string, place: string): string[] {
    // A class cannot have an accessor that is plainly called so.
    const name = plan.name === "constructor" ? '["constructor"]' : plan.name;
    const getter = (type: string, value: string): string => render("view-getter", { name, type, value });
    if (element.kind === "aggregate") {
      const { declaration } = element.plan;
      const view = `${declaration.module === this.module ? "" : this.prefix(declaration, "views")}${this.naming.of(declaration)}View`;
      return [
        length === undefined
          ? getter(view, `new ${view}(this.#memory, ${place})`)
          : getter(`cdr.ViewList<${view}>`, `new cdr.ViewList(${view}, this.#memory, ${place}, ${length})`),
      ];
    }
    const stored = (
      "holder" in element ? element.holder : (element as { name: string }).name
    ) as PrimitiveName;
    const accessor = accessorOf(stored);
    if (length !== undefined)
      return [getter(`${accessor}Array`, `new ${accessor}Array(this.#memory.buffer, ${place}, ${length})`)];
    const order = primitiveSize(stored) === 1 ? "" : ", true";
    const raw = `this.#memory.get${accessor}(${place}${order})`;
    const plain = primitiveType(stored);
    const type =
      element.kind === "enum"
        ? this.prefix(element.declaration, "index") + this.naming.accessPath(element.declaration).join(".")
        : plain;
    const [read, written] = {
      boolean: [`${raw} !== 0`, "Number(value)"],
      string: [`String.fromCharCode(${raw})`, "value.charCodeAt(0)"],
    }[plain as string] ?? [type === plain ? raw : `${raw} as ${type}`, "value"];
    const checks = this.checks(element, stored).map(
      ({ fails, expected }) =>
        `if (${fails}) throw cdr.unfit(${owner}, ${quote(plan.name)}, value, ${quote(expected)});`,
    );
    return [
      getter(type, read as string),
      render("view-setter", {
        name,
        type,
        checks,
        store: `this.#memory.set${accessor}(${place}, ${written}${order})`,
      }),
    ];
  }

  private checks(wire: Wire, stored: PrimitiveName): Check[] {
    if (wire.kind === "bitmask")
      return [integerCheck("value", rangeOfBits(wire.declaration.bitBound, false))];
    if (wire.kind === "enum") {
      const { declaration } = wire;
      return [
        {
          fails: `!${this.prefix(declaration, "codec")}${this.naming.of(declaration)}$includes(value)`,
          expected: `a value of ${declaration.scopedName}`,
        },
      ];
    }
    const range = wire.kind === "primitive" ? wire.range : undefined;
    return [
      primitiveCheck("value", stored),
      ...(range
        ? [rangeCheck(stored === "float" ? "Math.fround(value)" : "value", range.min, range.max)]
        : []),
    ];
  }

  private prefix({ module }: Declaration, file: "index" | "codec" | "views"): string {
    const specifier = this.naming.specifier(this.module, module, file);
    const alias = this.aliases.get(specifier) ?? this.names.claim(`$${[...module.path, file].join("_")}`);
    this.aliases.set(specifier, alias);
    return `${alias}.`;
  }
}
