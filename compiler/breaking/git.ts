import { spawnSync } from "node:child_process";
import { UsageError } from "../options.js";

/** Git sets these for a hook. They would tie every call to one repository, and make the working folder its root. */
const HOOK_VARIABLES = /^GIT_(DIR|WORK_TREE|INDEX_FILE|PREFIX)$/;

export interface TreeEntry {
  readonly kind: "file" | "link" | "folder" | "submodule";
  readonly id: string;
  readonly size: number;
}

const KINDS: Readonly<Record<string, TreeEntry["kind"]>> = {
  "120000": "link",
  "040000": "folder",
  "160000": "submodule",
};

export class GitError extends UsageError {}

/** Asks git about one repository, and changes nothing in it. What a user typed goes only to git's standard input. */
export class Repository {
  readonly root: string;

  /** Throws a `GitError` unless the folder is in a work tree. */
  constructor(folder: string) {
    this.root = git(folder, ["rev-parse", "--show-toplevel"])
      .toString()
      .replace(/\r?\n$/, "");
  }

  get isShallow(): boolean {
    return git(this.root, ["rev-parse", "--is-shallow-repository"]).toString().trim() === "true";
  }

  /** The id of the commit that a revision names, if it names one. */
  commitOf(revision: string): string | undefined {
    const id = this.objectOf(revision);
    return id && this.objectOf(`${id}^{commit}`);
  }

  /** All that a commit holds, by its path from the root. */
  treeOf(commit: string): [string, TreeEntry][] {
    return records(git(this.root, ["ls-tree", "-r", "-t", "-l", "-z", "--full-tree", commit])).map(
      (record) => {
        const tab = record.indexOf("\t");
        const [mode = "", , id = "", size] = record.slice(0, tab).split(/ +/);
        return [record.slice(tab + 1), { kind: KINDS[mode] ?? "file", id, size: Number(size) }];
      },
    );
  }

  /** The files and folders that git ignores today, by their paths from the root. */
  ignored(): string[] {
    return records(
      git(this.root, ["ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory"]),
    );
  }

  contentsOf(ids: readonly string[]): Map<string, Buffer> {
    const output = git(this.root, ["cat-file", "--batch"], ids.map((id) => `${id}\n`).join(""));
    const contents = new Map<string, Buffer>();
    let at = 0;
    for (const id of ids) {
      const start = output.indexOf("\n", at) + 1;
      const size = Number(output.toString("latin1", at, start).split(" ")[2]);
      if (Number.isNaN(size)) throw new GitError(`this clone lacks the object ${id}; fetch it whole`);
      contents.set(id, output.subarray(start, start + size));
      at = start + size + 1;
    }
    return contents;
  }

  private objectOf(name: string): string | undefined {
    if (/\p{Cc}/u.test(name)) return undefined;
    const answer = git(this.root, ["cat-file", "--batch-check"], `${name}\n`).toString();
    return /^([\da-f]{40,64}) (?:commit|tag) \d+\n$/.exec(answer)?.[1];
  }
}

function records(output: Buffer): string[] {
  return output.toString().split("\0").slice(0, -1);
}

function git(cwd: string, args: readonly string[], input = ""): Buffer {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !HOOK_VARIABLES.test(name)));
  const { error, status, stdout, stderr } = spawnSync("git", args, { cwd, env, input, maxBuffer: Infinity });
  if ((error as NodeJS.ErrnoException | undefined)?.code === "ENOENT")
    throw new GitError("git is not installed, or not on the PATH");
  if (status === 0) return stdout;
  const [said] = String(stderr ?? "").split("\n");
  throw new GitError(
    `git says: ${said?.replace(/^fatal: /, "") || (error?.message ?? `exit status ${status}`)}`,
  );
}
