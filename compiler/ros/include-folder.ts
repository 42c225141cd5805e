import path from "node:path";
import type { FolderEntry, Host } from "../source/host.js";
import { entriesOf, hasKindFolder, hasManifest, isIgnored, packageNameAt, subfolders } from "./packages.js";

/** Ends the search of a folder such as `/`. */
const MOST_FOLDERS = 20_000;

/** The packages below one `-I` folder: a workspace, its `src` or `install`, a prefix, its `share`, or a package. */
export class IncludeFolder {
  private readonly root: string;
  private readonly host: Host;
  private crawled: Map<string, string[]> | undefined;

  constructor(root: string, host: Host) {
    this.root = root;
    this.host = host;
  }

  /** The folders that may hold a package, best first. The usual places spare a search. */
  *foldersOf(name: string): Generator<string> {
    const { root, host } = this;
    for (const folder of this.usualPlaces(name)) {
      const entries = entriesOf(folder, host);
      const isWanted = entries.length > 0 && (folder === root || !isIgnored(entries));
      if (isWanted && packageNameAt(folder, host) === name) yield folder;
    }
    yield* this.packages.get(name) ?? [];
  }

  /** Folders near the top that go by the package's name, though a marker or a manifest speaks against them. */
  *lastResorts(name: string): Generator<string> {
    const { root, host } = this;
    yield* this.usualPlaces(name).filter((folder) => folder !== root);
    for (const { name: child, isFolder } of entriesOf(root, host)) {
      if (!isFolder) continue;
      if (packageNameAt(path.join(root, child), host) === name) yield path.join(root, child);
      yield path.join(root, child, name);
    }
  }

  /** Their folders by name: sources before installs, and the nearer first. */
  get packages(): ReadonlyMap<string, readonly string[]> {
    return (this.crawled ??= this.crawl());
  }

  private usualPlaces(name: string): string[] {
    return [[name], ["share", name], [name, "share", name], []].map((parts) =>
      path.join(this.root, ...parts),
    );
  }

  private crawl(): Map<string, string[]> {
    const { root, host } = this;
    const packages = new Map<string, string[]>();
    const seen = new Set<string>();
    const [sources, installs]: [string[], string[]] = [[root], []];
    for (const queue of [sources, installs]) {
      for (const folder of queue) {
        const entries = seen.size < MOST_FOLDERS ? entriesOf(folder, host) : [];
        if (entries.length === 0) continue;
        // colcon marks its install as ignored, to keep it out of its own search for sources.
        const isInstalled = folder !== root && isInstall(folder, entries);
        if (isInstalled && queue === sources) installs.push(folder);
        if (isInstalled ? queue === sources : folder !== root && isIgnored(entries)) continue;
        const real = host.realPath(folder);
        if (seen.has(real)) continue;
        seen.add(real);
        if (hasManifest(entries) || hasKindFolder(entries)) {
          const name = packageNameAt(folder, host);
          packages.set(name, [...(packages.get(name) ?? []), folder]);
        }
        // Packages do not nest.
        if (folder !== root && hasManifest(entries)) continue;
        for (const name of this.worthSearching(folder, entries)) queue.push(path.join(folder, name));
      }
    }
    return packages;
  }

  private worthSearching(folder: string, entries: readonly FolderEntry[]): string[] {
    const names = subfolders(entries);
    const isPrefix =
      names.includes("share") && entriesOf(path.join(folder, "share", "ament_index"), this.host).length > 0;
    if (isPrefix) return ["share"];
    const isWorkspace = names.includes("src") || names.includes("install");
    return isWorkspace ? names.filter((name) => name !== "build" && name !== "log") : names;
  }
}

function isInstall(folder: string, entries: readonly FolderEntry[]): boolean {
  return path.basename(folder) === "install" || entries.some(({ name }) => name === ".colcon_install_layout");
}
