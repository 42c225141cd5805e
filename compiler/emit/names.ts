import path from "node:path";
import type { Declaration, Module } from "../model/model.js";
import { allModules } from "../model/queries.js";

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

/** The names and the files of all that a run generates. */
export class Naming {
  private readonly exported = new Map<Declaration | Module, string>();
  private readonly folders = new Map<Module, string>();
  private readonly extension: string;

  constructor(root: Module, extension: ImportExtension) {
    this.extension = extension === "none" ? "" : `.${extension}`;
    for (const module of allModules(root)) {
      const table = new NameTable();
      // Folders that differ only in letter case are one folder on macOS and Windows, and an error to `tsc`.
      const folded = new NameTable();
      for (const child of module.children.toSorted((a, b) => (a.path.join() < b.path.join() ? -1 : 1))) {
        const name = child.path.at(-1) ?? "";
        const suffix = folded.claim(name.toLowerCase()).slice(name.length);
        this.folders.set(child, `${this.folderOf(module)}${name}${suffix}/`);
        this.exported.set(child, table.claim(safeName(name)));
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

  /** How a file of one module imports a file of another. */
  specifier(from: Module, to: Module, file: "index" | "codec" | "views"): string {
    const relative = path.posix.relative(`/${this.folderOf(from)}`, `/${this.folderOf(to)}`);
    return `${relative.startsWith("..") ? "" : "./"}${path.posix.join(relative, file)}${this.extension}`;
  }
}
