import { createHash } from "node:crypto";
import { diskHost, type FolderEntry, type Host } from "../source/host.js";

export function digest(content: Uint8Array | string): string {
  return createHash("sha1").update(content).digest("hex");
}

/** Every question that a run asked of the disk, by path, with a digest of its answer. */
export type Probes = Record<keyof Host, Record<string, string>>;

export const MISSING = "missing";

const SUMMARIES = {
  readFile: (content: Uint8Array | string | undefined): string =>
    content === undefined ? MISSING : digest(content),
  listFolder: (entries: FolderEntry[] | undefined): string =>
    entries === undefined
      ? MISSING
      : digest(
          entries
            .map(({ name, isFolder }) => name + (isFolder ? "/" : ""))
            .sort()
            .join("\n"),
        ),
  realPath: (file: string): string => file,
};

/** The disk, keeping a record. The same answers mean the same output, which is all that the cache and the watcher need. */
export function recordingHost(): Host & { readonly probes: Probes } {
  const probes: Probes = { readFile: {}, listFolder: {}, realPath: {} };
  function ask<Answer>(
    method: keyof Host,
    file: string,
    question: (file: string) => Answer,
    summarize: (answer: Answer) => string,
  ): Answer {
    const earlier = probes[method][file];
    probes[method][file] = "failed";
    const answer = question(file);
    // The first answer stands, so that a change in mid-run shows as one.
    probes[method][file] = earlier ?? summarize(answer);
    return answer;
  }
  return {
    probes,
    readFile: (file) => ask("readFile", file, diskHost.readFile, SUMMARIES.readFile),
    listFolder: (folder) => ask("listFolder", folder, diskHost.listFolder, SUMMARIES.listFolder),
    realPath: (file) => ask("realPath", file, diskHost.realPath, SUMMARIES.realPath),
  };
}

/** Whether the disk would still give the same answers. */
export function stillHold(probes: Probes): boolean {
  const host = recordingHost();
  return (Object.keys(probes) as (keyof Host)[]).every((method) =>
    Object.entries(probes[method]).every(([file, answer]) => {
      try {
        host[method](file);
      } catch {
        // The failure is on record, and is compared like any answer.
      }
      return host.probes[method][file] === answer;
    }),
  );
}
