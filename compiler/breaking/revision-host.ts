import path from "node:path";
import { diskHost, type FolderEntry, type Host } from "../source/host.js";
import { LIMITS } from "../source/limits.js";
import { GitError, Repository, type TreeEntry } from "./git.js";

const MOST_LINKS = 40;

interface Entry extends TreeEntry {
  readonly repository: Repository;
}

export function isWithin(folder: string, file: string): boolean {
  const relative = path.relative(folder, file);
  return relative.split(path.sep)[0] !== ".." && !path.isAbsolute(relative);
}

/**
 * The disk, with one repository as a commit has it. What git does not keep comes from the disk as it is today:
 * all that is outside the repository or ignored, such as `node_modules` and a ROS install.
 */
export class RevisionHost implements Host {
  readonly root: string;
  private readonly entries = new Map<string, Entry>();
  private readonly children = new Map<string, string[]>();
  private readonly contents = new Map<string, Buffer>();
  private readonly realPaths = new Map<string, string>();
  private readonly ignored: ReadonlySet<string>;

  constructor(repository: Repository, commit: string) {
    this.root = diskHost.realPath(path.resolve(repository.root));
    this.ignored = new Set(repository.ignored().map((file) => path.resolve(this.root, file)));
    this.mount(this.root, repository, commit);
  }

  readFile(file: string): Uint8Array | string | undefined {
    const real = this.realPath(file);
    if (!this.keeps(real)) return diskHost.readFile(real);
    const entry = this.entryAt(real);
    if (entry?.kind !== "file") return undefined;
    return entry.size > LIMITS.fileBytes ? new Uint8Array(LIMITS.fileBytes + 1) : this.contentOf(real, entry);
  }

  listFolder(folder: string): FolderEntry[] | undefined {
    const real = this.realPath(folder);
    if (!this.keeps(real)) return diskHost.listFolder(real);
    this.enter(real);
    const kept = this.children
      .get(real)
      ?.map((child) => ({ name: path.basename(child), isFolder: this.isFolder(child) }));
    const others = (diskHost.listFolder(real) ?? []).filter(({ name }) => !this.keeps(path.join(real, name)));
    return kept === undefined && others.length === 0 ? undefined : [...(kept ?? []), ...others];
  }

  realPath(file: string, links = 0): string {
    const known = this.realPaths.get(file);
    if (known !== undefined || file === path.dirname(file) || links > MOST_LINKS) return known ?? file;
    const parent = this.realPath(path.dirname(file), links);
    const own = path.join(parent, path.basename(file));
    let target = own;
    if (!this.keeps(own)) target = diskHost.realPath(own);
    else {
      const entry = this.entryAt(own);
      if (entry?.kind === "link") target = path.resolve(parent, this.contentOf(own, entry).toString());
    }
    const real = target === own ? own : this.realPath(target, links + 1);
    this.realPaths.set(file, real);
    return real;
  }

  /** Whether the commit decides what is at a real path. */
  keeps(real: string): boolean {
    if (!isWithin(this.root, real)) return false;
    for (let file = real; !this.entries.has(file) && file !== this.root; file = path.dirname(file))
      if (this.ignored.has(file) || path.basename(file) === "node_modules") return false;
    return true;
  }

  private mount(folder: string, repository: Repository, commit: string): void {
    this.children.set(folder, []);
    for (const [name, entry] of repository.treeOf(commit)) {
      const file = path.join(folder, name);
      this.entries.set(file, { ...entry, repository });
      this.children.get(path.dirname(file))?.push(file);
      if (entry.kind === "folder") this.children.set(file, []);
    }
  }

  /** A submodule is read, when it is first needed, at the commit that the revision records for it. */
  private enter(folder: string): void {
    const entry = this.entries.get(folder);
    if (entry?.kind !== "submodule" || this.children.has(folder)) return;
    // One that is not checked out adds nothing to today's inputs either.
    if (!diskHost.listFolder(folder)?.some(({ name }) => name === ".git")) return;
    const repository = new Repository(folder);
    if (repository.commitOf(entry.id) === undefined) {
      const name = path.relative(this.root, folder);
      throw new GitError(`the submodule ${name} lacks its old commit ${entry.id}; fetch its history`);
    }
    this.mount(folder, repository, entry.id);
  }

  private entryAt(real: string): Entry | undefined {
    this.enter(path.dirname(real));
    return this.entries.get(real);
  }

  private isFolder(file: string): boolean {
    const real = this.realPath(file);
    if (!this.keeps(real)) return diskHost.listFolder(real) !== undefined;
    return this.children.has(real) || this.entryAt(real)?.kind === "submodule";
  }

  /** Starting git takes longer than reading a file, so the files of its kind beside it are read with it. */
  private contentOf(file: string, entry: Entry): Buffer {
    if (!this.contents.has(entry.id)) {
      const siblings = (this.children.get(path.dirname(file)) ?? [])
        .filter((other) => entry.kind === "file" && path.extname(other) === path.extname(file))
        .map((other) => this.entries.get(other) as Entry)
        .filter(({ kind, size }) => kind === "file" && size <= LIMITS.fileBytes);
      const ids = new Set([entry, ...siblings].map(({ id }) => id));
      for (const [id, content] of entry.repository.contentsOf([...ids])) this.contents.set(id, content);
    }
    return this.contents.get(entry.id) as Buffer;
  }
}
