import fs from "node:fs";
import path from "node:path";
import { LIMITS } from "./limits.js";

export interface FolderEntry {
  readonly name: string;
  readonly isFolder: boolean;
}

/** All that the compiler asks of a file system. Paths are absolute. */
export interface Host {
  /** Undefined if there is no such file. May stop reading once past the size limit. Throws if it cannot be read. */
  readFile(file: string): Uint8Array | string | undefined;
  /** Undefined if there is no such folder. */
  listFolder(folder: string): FolderEntry[] | undefined;
  /** One spelling for all the paths that lead to the same file or folder. */
  realPath(file: string): string;
}

function isMissing(error: unknown): boolean {
  return ["ENOENT", "ENOTDIR", "ENAMETOOLONG", "ELOOP", "ERR_INVALID_ARG_VALUE"].includes(
    (error as NodeJS.ErrnoException).code ?? "",
  );
}

function unlessMissing<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw error;
  }
}

export const diskHost: Host = {
  readFile(file: string): Uint8Array | undefined {
    const stats = unlessMissing(() => fs.statSync(file, { throwIfNoEntry: false }));
    // Devices and pipes may never end.
    if (!stats?.isFile()) return undefined;
    return stats.size > LIMITS.fileBytes ? new Uint8Array(LIMITS.fileBytes + 1) : fs.readFileSync(file);
  },

  listFolder(folder: string): FolderEntry[] | undefined {
    return unlessMissing(() => fs.readdirSync(folder, { withFileTypes: true }))?.map((entry) => ({
      name: entry.name,
      isFolder: entry.isSymbolicLink()
        ? unlessMissing(() => fs.statSync(path.join(folder, entry.name)).isDirectory()) === true
        : entry.isDirectory(),
    }));
  },

  realPath: (file: string): string => unlessMissing(() => fs.realpathSync.native(file)) ?? file,
};

/** A file system that holds the given files and no others. Relative paths start at `cwd`. */
export function memoryHost(files: Readonly<Record<string, Uint8Array | string>>, cwd: string): Host {
  const contents = new Map(
    Object.entries(files).map(([name, content]) => [path.resolve(cwd, name), content]),
  );
  const folders = new Map<string, Map<string, FolderEntry>>();
  for (const file of contents.keys()) {
    for (let child = file; child !== path.dirname(child); child = path.dirname(child)) {
      const entries = folders.get(path.dirname(child)) ?? new Map<string, FolderEntry>();
      entries.set(child, { name: path.basename(child), isFolder: child !== file });
      folders.set(path.dirname(child), entries);
    }
  }
  return {
    readFile: (file) => contents.get(file),
    listFolder: (folder) => (folders.has(folder) ? [...(folders.get(folder)?.values() ?? [])] : undefined),
    realPath: (file) => file,
  };
}
