import { Naming } from "../emit/names.js";
import type { Declaration, Module } from "../model/model.js";
import { allModules, declarationOf, mentions } from "../model/queries.js";
import { type Namer, type Part, partsOf, typeScriptOf } from "./code-shapes.js";
import { type Both, both, byName, type Finding, quoted, type TracedFinding } from "./finding.js";
import { atDeclarations } from "./members.js";
import { Site, trace } from "./sites.js";
import { topicTypesOf } from "./topic-rules.js";
import type { Version } from "./version.js";

/** The changes after which TypeScript that uses the generated code may no longer compile. */
export function codeChanges(versions: Both<Version>): TracedFinding[] {
  const exported = both((side) => exportsOf(versions[side].model));
  const sites = sitesOf(versions.before);
  const comparer = new CodeComparer(versions);
  for (const [path, before] of exported.before)
    sites.get(before)?.findings.push(...comparer.compare(before, exported.after.get(path)));
  return trace(sites.values());
}

/** Each declaration, by the file and the name that it is imported with. */
function exportsOf(model: Module): Map<string, Declaration> {
  const naming = new Naming(model, "js", new Map());
  return new Map(
    allModules(model).flatMap((module) =>
      module.declarations
        .filter(({ kind }) => kind !== "annotation")
        .map((declaration) => [naming.folderOf(module) + naming.of(declaration), declaration] as const),
    ),
  );
}

/** A site for each declaration, joined to those that use it. */
function sitesOf(version: Version): Map<Declaration, Site> {
  const sites = new Map([...version.declarations.values()].map((one) => [one, new Site()]));
  for (const [holder, site] of sites) {
    const uses = holder.kind === "typedef" ? [holder] : "members" in holder ? [...holder.members] : [];
    if (holder.kind === "union") uses.push(holder.discriminator as never);
    for (const { name, type } of uses)
      for (const used of mentions(type)) sites.get(used)?.holders.set(site, name);
    if ("base" in holder && holder.base) sites.get(holder.base)?.holders.set(site, holder.base.name);
  }
  for (const { plan } of topicTypesOf(version))
    (sites.get(plan.declaration) as Site).topic = plan.declaration.scopedName;
  return sites;
}

class CodeComparer {
  private readonly versions: Both<Version>;
  /** Pairs of types with different names, and whether they have one structure. One that is still being compared has. */
  private readonly alike = new Map<string, boolean>();

  constructor(versions: Both<Version>) {
    this.versions = versions;
  }

  compare(before: Declaration, after: Declaration | undefined): Finding[] {
    const subject = quoted(before.scopedName);
    const lost = after === undefined ? "was removed" : this.lossOf(before, after);
    if (after === undefined || lost !== undefined) {
      return [
        {
          code: "code-export-removed",
          change: `${subject} ${lost}`,
          effect: "code that imports it no longer compiles",
          help: "keep it beside its successor until no code uses it",
          places: { before, after },
          owners: [before.scopedName],
        },
      ];
    }
    const declarations = { before, after };
    if (before.kind !== "typedef" && before.kind !== "const") {
      const actual = after.kind === "typedef" ? declarationOf(after.type) : after;
      return this.compareParts({ before, after: actual ?? after });
    }
    const types = both((side): Part["type"] => {
      const own = declarations[side];
      return (namer) =>
        own.kind === "typedef" || own.kind === "const"
          ? typeScriptOf(own.type, namer)
          : typeScriptOf({ kind: "named", declaration: own as never }, namer);
    });
    return this.compareTypes(subject, types, atDeclarations(declarations));
  }

  /** A name can be exported as a type, as a value, or as both. */
  private lossOf(before: Declaration, after: Declaration): string | undefined {
    const [was, is] = [exportedAs(before, this.versions.before), exportedAs(after, this.versions.after)];
    if (was.value !== undefined && was.value !== is.value) return `no longer exports ${was.value}`;
    return was.isType && !is.isType ? "is no longer a type" : undefined;
  }

  private compareParts(declarations: Both<Declaration>): Finding[] {
    const parts = both((side) => byName(partsOf(declarations[side])));
    return [...new Set([...parts.before.keys(), ...parts.after.keys()])].flatMap((name): Finding[] => {
      const pair = both((side) => parts[side].get(name));
      const { before, after } = pair;
      const { scopedName } = (after ?? (before as Part)).owner;
      const subject = quoted(`${scopedName}.${name}`);
      const at = { places: both((side) => pair[side] ?? declarations[side]), owners: [scopedName] };
      if (after === undefined) {
        const help = "keep it, and say in a comment that it is no longer used";
        return [
          {
            code: "code-member-removed",
            change: `${subject} was removed`,
            effect: "code that names it no longer compiles",
            help,
            ...at,
          },
        ];
      }
      if (before === undefined) return added(subject, after, at);
      const changes = this.compareTypes(subject, { before: before.type, after: after.type }, at);
      if ((before.role === "optional") === (after.role === "optional")) return changes;
      const isOptional = after.role === "optional";
      return [
        ...changes,
        {
          code: "code-optional-changed",
          change: `${subject} ${isOptional ? "became" : "is no longer"} @optional`,
          effect: `code that ${isOptional ? "reads it without a check" : "leaves it out"} no longer compiles`,
          help: "leave it as it was, and add another member",
          ...at,
        },
      ];
    });
  }

  private compareTypes(
    subject: string,
    types: Both<Part["type"]>,
    at: Pick<Finding, "places" | "owners">,
  ): Finding[] {
    const mentioned = { before: [] as Declaration[], after: [] as Declaration[] };
    const outlines = both((side) => types[side]((declaration) => String(mentioned[side].push(declaration))));
    const isSame =
      outlines.before === outlines.after &&
      mentioned.before.every((before, index) => this.areAlike(before, mentioned.after[index] as Declaration));
    if (isSame) return [];
    const namer: Namer = ({ scopedName }) => scopedName;
    return [
      {
        code: "code-type-changed",
        change: `the TypeScript type of ${subject} changed from ${quoted(types.before(namer))} to ${quoted(types.after(namer))}`,
        effect: "code that uses it may no longer compile",
        help: "keep its type, and give the new one another name",
        ...at,
      },
    ];
  }

  /** TypeScript goes by structure. What differs between namesakes is reported at their declarations. */
  private areAlike(before: Declaration, after: Declaration): boolean {
    if (before.scopedName === after.scopedName) return true;
    const identity = `${before.scopedName} ${after.scopedName}`;
    if (!this.alike.has(identity)) {
      this.alike.set(identity, true);
      this.alike.set(
        identity,
        before.kind === after.kind && this.compareParts({ before, after }).length === 0,
      );
    }
    return this.alike.get(identity) === true;
  }
}

function exportedAs(
  declaration: Declaration,
  { layouts }: Version,
): { isType: boolean; value: string | undefined } {
  const values: Partial<Record<Declaration["kind"], string>> = {
    enum: "its enumerators",
    bitmask: "its flags",
    const: "a constant",
    service: "a service",
    action: "an action",
  };
  const { kind } = declaration;
  return {
    isType: kind !== "const" && kind !== "service" && kind !== "action",
    value: layouts.has(declaration) ? "a codec" : values[kind],
  };
}

function added(subject: string, { role, owner }: Part, at: Pick<Finding, "places" | "owners">): Finding[] {
  const change = `${subject} was added`;
  if (role === "alternative") {
    const effect = "code that counts on knowing every case may no longer compile";
    return [{ code: "code-case-added", change, effect, help: "give such code a default branch", ...at }];
  }
  if (role !== "required") return [];
  const help =
    owner.kind === "struct"
      ? "mark it @optional, or have callers make their values with `create`"
      : "declare it in a derived type";
  return [
    {
      code: "code-member-added",
      change,
      effect: "code that makes a value without it no longer compiles",
      help,
      ...at,
    },
  ];
}
