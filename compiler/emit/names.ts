import path from "node:path";
import type { Declaration, Module } from "../model/model.js";
import { allModules } from "../model/queries.js";
import type { ImportSource } from "./import-sources.js";

/** What cannot name a variable in a module, or cannot name a type. */
const UNUSABLE = new Set(
  `arguments await break case catch class const continue debugger default delete do else enum eval export extends false
  finally for function if implements import in instanceof interface let new null package private protected public return
  static super switch this throw true try typeof var void while with yield
  any as bigint boolean globalThis infer intrinsic keyof never number object readonly string symbol undefined unique
  unknown`.split(/\s+/),
);

export function safeName(name: string): string {
  return UNUSABLE.has(name) ? `${name}$` : name;
}

/** Every object seems to have these, so an absent member of such a name is not `undefined`. */
export function isInherited(name: string): boolean {
  return name in Object.prototype;
}

/** The names in use in one file. */
export class NameTable {
  private readonly taken: Set<string>;

  constructor(taken: Iterable<string> = []) {
    this.taken = new Set(taken);
  }

  has(name: string): boolean {
    return this.taken.has(name);
  }

  /** The first of `wishes` that is free, or else the last with `$` added. */
  claim(...wishes: string[]): string {
    let name = wishes.find((wish) => !this.taken.has(wish)) ?? wishes.at(-1) ?? "";
    while (this.taken.has(name)) name += "$";
    this.taken.add(name);
    return name;
  }
}

type ImportExtension = "js" | "ts" | "none";

/** Holds what ties generated code to the modules of other packages. No module's folder has a hyphen. */
const ADAPTERS = "other-packages/";

/** The names and the files of all that a run generates. */
export class Naming {
  private readonly exported = new Map<Declaration | Module, string>();
  private readonly folders = new Map<Module, string>();
  private readonly paths = new Map<Module, readonly string[]>();
  private readonly sources: ReadonlyMap<string, ImportSource>;
  private readonly extension: string;

  constructor(root: Module, extension: ImportExtension, sources: ReadonlyMap<string, ImportSource>) {
    this.sources = sources;
    this.extension = extension === "none" ? "" : `.${extension}`;
    for (const module of allModules(root)) {
      const table = new NameTable();
      // Folders that differ only in letter case are one folder on macOS and Windows, and an error to `tsc`.
      const folded = new NameTable();
      for (const child of module.children.toSorted((a, b) => (a.path.join() < b.path.join() ? -1 : 1))) {
        const name = child.path.at(-1) ?? "";
        const suffix = folded.claim(name.toLowerCase()).slice(name.length);
        const parent = module === root && sources.has(name) ? ADAPTERS : this.folderOf(module);
        this.folders.set(child, `${parent}${name}${suffix}/`);
        this.exported.set(child, table.claim(safeName(name)));
        this.paths.set(child, [...(this.paths.get(module) ?? []), this.of(child)]);
      }
      // `Outer_Inner` gives way to a declaration that is really called so.
      const isNested = (declaration: Declaration): number =>
        Number(declaration.localName !== declaration.name);
      for (const declaration of module.declarations.toSorted((a, b) => isNested(a) - isNested(b))) {
        if (declaration.kind !== "annotation")
          this.exported.set(declaration, table.claim(safeName(declaration.localName)));
      }
    }
  }

  /** The name that a declaration or a module is exported under. */
  of(named: Declaration | Module): string {
    return this.exported.get(named) as string;
  }

  /** Where a module's files go in the output folder, ending in `/` unless it is the global module. */
  folderOf(module: Module): string {
    return this.folders.get(module) ?? "";
  }

  /** The function that makes a type's `TypeSupport`. */
  definerOf(declaration: Declaration): string {
    return `define${this.of(declaration)}`;
  }

  /** Another package has generated the module. */
  isImported({ path: [top = ""] }: Module): boolean {
    return this.sources.has(top);
  }

  /** The names that lead to a declaration from what `specifier` gives for its module's index. */
  accessPath(declaration: Declaration): readonly string[] {
    const modules = this.isImported(declaration.module) ? this.paths.get(declaration.module) : undefined;
    return [...(modules ?? []), this.of(declaration)];
  }

  /** How a file of one module imports a file of another. The index of an imported module is its package's entry. */
  specifier(from: Module, to: Module, file: "index" | "codec" | "views"): string {
    const source = file === "index" ? this.sources.get(to.path[0] ?? "") : undefined;
    if (source !== undefined && "package" in source) return source.package;
    const folder = this.folderOf(from);
    const relative = source?.file.startsWith("../")
      ? folder.replace(/[^/]+/g, "..") + source.file
      : path.posix.join(
          path.posix.relative(`/${folder}`, `/${source ? "" : this.folderOf(to)}`),
          source?.file ?? file,
        );
    return `${relative.startsWith("../") ? "" : "./"}${relative}${this.extension}`;
  }
}
