import path from "node:path";
import type { FolderEntry, Host } from "../source/host.js";
import { INTERFACE_FILE, withoutRosCopies } from "../source/inputs.js";
import type { SourceLoader } from "../source/source-loader.js";
import { decodeText } from "../source/text-decoding.js";
import { rosFileKind } from "./roles.js";

export interface RosPackage {
  readonly name: string;
  /** What holds its `msg` folder. */
  readonly folder: string;
  /** What holds its `package.xml`, which may be one further up. */
  readonly root: string;
}

const MANIFEST = "package.xml";
const KIND_FOLDER = /^(msg|srv|action)$/i;
const IGNORE_MARKERS = ["COLCON_IGNORE", "AMENT_IGNORE", "CATKIN_IGNORE"];

/** The package of an interface file: named by its `package.xml`, or else by its folder. */
export function packageOf(file: string, loader: SourceLoader): RosPackage {
  const nameAt = (folder: string): string | undefined =>
    nameInManifest(loader.load(path.join(folder, MANIFEST))?.text ?? "");
  const above: string[] = [];
  for (let at = path.dirname(file); at !== above.at(-1); at = path.dirname(at)) above.push(at);
  // Interface files may sit in folders below `msg`. A `msg` far above counts only beside a manifest.
  const level = above.findIndex((folder) => KIND_FOLDER.test(path.basename(folder)));
  const outer = above[level + 1] ?? path.dirname(file);
  const folder = level < 3 ? outer : path.dirname(file);
  // Some packages keep `msg` in a subfolder, or have no folder of that name.
  for (const root of new Set([folder, path.dirname(folder), outer])) {
    const name = nameAt(root);
    if (name !== undefined) return { name, folder, root };
  }
  return { name: path.basename(folder), folder, root: folder };
}

function nameInManifest(xml: string): string | undefined {
  const text = xml.replace(/<!--[^]*?(?:-->|$)|<!\[CDATA\[([^]*?)(?:\]\]>|$)/g, (_, data?: string) =>
    (data ?? "").replaceAll("<", " "),
  );
  return /<name\s*>([^<]*)<\/name\s*>/.exec(text)?.[1]?.trim();
}

/** Empty for a folder that cannot be read: a search passes much that has nothing to do with the inputs. */
export function entriesOf(folder: string, host: Host): FolderEntry[] {
  try {
    return (host.listFolder(folder) ?? []).toSorted((first, second) => (first.name < second.name ? -1 : 1));
  } catch {
    return [];
  }
}

export function subfolders(entries: readonly FolderEntry[]): string[] {
  return entries
    .filter(({ name, isFolder }) => isFolder && !name.startsWith(".") && name !== "node_modules")
    .map(({ name }) => name);
}

export function hasManifest(entries: readonly FolderEntry[]): boolean {
  return entries.some(({ name }) => name === MANIFEST);
}

export function hasKindFolder(entries: readonly FolderEntry[]): boolean {
  return subfolders(entries).some((name) => KIND_FOLDER.test(name));
}

/** ROS's build tools pass such a folder over. */
export function isIgnored(entries: readonly FolderEntry[]): boolean {
  return entries.some(({ name }) => IGNORE_MARKERS.includes(name));
}

/** The name of the package in a folder that a search passes. A manifest that cannot be read names nothing. */
export function packageNameAt(folder: string, host: Host): string {
  try {
    const manifest = decodeText(host.readFile(path.join(folder, MANIFEST)) ?? "");
    return nameInManifest(manifest) ?? path.basename(folder);
  } catch {
    return path.basename(folder);
  }
}

/** What a file defines, such as `msg/Header`. Undefined for IDL outside `msg`, `srv` and `action`. */
export function interfaceIn(file: string, packageFolder: string): string | undefined {
  const folders = path.relative(packageFolder, path.dirname(file)).split(path.sep);
  const kind = rosFileKind(file) ?? folders.findLast((name) => KIND_FOLDER.test(name))?.toLowerCase();
  return kind && `${kind}/${path.parse(file).name}`;
}

/** A package's files, by what they define. Of two for one name, ROS's own form wins, and then the nearer. */
export function interfacesOf(packageFolder: string, host: Host): Map<string, string> {
  const files: string[] = [];
  const seen = new Set<string>();
  const queue = [packageFolder];
  for (const folder of queue) {
    const entries = entriesOf(folder, host);
    const isTop = folder === packageFolder;
    if (entries.length === 0 || (!isTop && (hasManifest(entries) || isIgnored(entries)))) continue;
    const real = host.realPath(folder);
    if (seen.has(real)) continue;
    seen.add(real);
    for (const { name, isFolder } of entries)
      if (!isFolder && !name.startsWith(".") && INTERFACE_FILE.test(name))
        files.push(path.join(folder, name));
    // Without a manifest, nothing says that its other folders belong to it.
    const inner = subfolders(entries).filter(
      (name) => !isTop || hasManifest(entries) || KIND_FOLDER.test(name),
    );
    queue.push(...inner.map((name) => path.join(folder, name)));
  }
  const isIdl = (file: string): number => Number(rosFileKind(file) === undefined);
  const interfaces = new Map<string, string>();
  for (const file of withoutRosCopies(files).sort((first, second) => isIdl(first) - isIdl(second))) {
    const name = interfaceIn(file, packageFolder) ?? path.relative(packageFolder, file);
    if (!interfaces.has(name)) interfaces.set(name, file);
  }
  return interfaces;
}
