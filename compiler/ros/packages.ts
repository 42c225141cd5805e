import path from "node:path";
import type { SourceLoader } from "../source/source-loader.js";

export interface RosPackage {
  readonly name: string;
  readonly folder: string;
}

/** The package of an interface file: named by its `package.xml`, or else by its folder. */
export function packageOf(file: string, loader: SourceLoader): RosPackage {
  const parent = path.dirname(file);
  // Interface files may sit in folders below `msg`.
  const above = [parent, path.dirname(parent), path.dirname(path.dirname(parent))];
  const kindFolder = above.find((folder) => /^(msg|srv|action)$/i.test(path.basename(folder)));
  const folder = kindFolder === undefined ? parent : path.dirname(kindFolder);
  // Some packages keep `msg` in a subfolder, or have no folder of that name.
  for (const candidate of [folder, path.dirname(folder)]) {
    const name = manifestName(candidate, loader);
    if (name !== undefined) return { name, folder };
  }
  return { name: path.basename(folder), folder };
}

function manifestName(folder: string, loader: SourceLoader): string | undefined {
  const manifest = loader.load(path.join(folder, "package.xml"))?.text.replace(/<!--[^]*?(?:-->|$)/g, "");
  return /<name\s*>([^<]*)<\/name\s*>/.exec(manifest ?? "")?.[1]?.trim();
}

/**
 * The folders that may hold a package, best first. A root can be a `share` folder, a workspace's `src`, an
 * install prefix, a colcon `install` folder, or the package itself.
 */
export function* packageFolders(
  name: string,
  roots: readonly string[],
  loader: SourceLoader,
): Generator<string> {
  for (const root of roots) {
    yield path.join(root, name);
    yield path.join(root, "share", name);
    yield path.join(root, name, "share", name);
    if ((manifestName(root, loader) ?? path.basename(root)) === name) yield root;
  }
  // A source tree may keep a package in a folder of another name, or inside a repository's folder.
  for (const root of roots) {
    for (const { name: child, isFolder } of loader.host.listFolder(root) ?? []) {
      if (!isFolder) continue;
      if (manifestName(path.join(root, child), loader) === name) yield path.join(root, child);
      yield path.join(root, child, name);
    }
  }
}
