import fs from "node:fs";
import path from "node:path";
import { type Probes, stillHold } from "./probes.js";

/** Editors save in several steps. */
const SETTLING_MS = 40;

/**
 * Runs `rebuild` whenever the disk stops giving the answers of the last run, until the returned function is called.
 * Events only prompt a look, so it does not matter how a system or an editor reports a change.
 */
export function watch(initial: readonly Probes[], rebuild: () => Promise<readonly Probes[]>): () => void {
  let probes = initial;
  let watchers: fs.FSWatcher[] = [];
  let timer: NodeJS.Timeout | undefined;
  let state: "idle" | "building" | "closed" = "idle";

  function schedule(): void {
    if (state === "idle") timer ??= setTimeout(() => void look(), SETTLING_MS);
  }

  async function look(): Promise<void> {
    timer = undefined;
    // Watching first, so that nothing slips in after the look. Folders may have come and gone.
    replaceWatchers(foldersOf(probes));
    if (probes.every(stillHold)) return;
    state = "building";
    probes = await rebuild();
    if (state === "building") state = "idle";
    schedule();
  }

  function replaceWatchers(folders: Iterable<string>): void {
    const old = watchers;
    watchers = [...folders].flatMap((folder) => {
      try {
        return [fs.watch(folder, schedule).on("error", schedule)];
      } catch {
        // It has just gone, or cannot be read; its parent's watcher tells of the first.
        return [];
      }
    });
    for (const watcher of old) watcher.close();
  }

  void look();
  return () => {
    state = "closed";
    clearTimeout(timer);
    replaceWatchers([]);
  };
}

/** The folders in which the answers could change. For what does not exist yet, the nearest that does. */
function foldersOf(probes: readonly Probes[]): Set<string> {
  const existing = (folder: string): string =>
    fs.existsSync(folder) || folder === path.dirname(folder) ? folder : existing(path.dirname(folder));
  const folders = probes.flatMap(({ readFile, listFolder, realPath }) => [
    ...[...Object.keys(readFile), ...Object.values(realPath)].map((file) => path.dirname(file)),
    ...Object.keys(listFolder),
  ]);
  return new Set([...new Set(folders)].map(existing));
}
