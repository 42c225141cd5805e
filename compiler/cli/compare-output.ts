import fs from "node:fs";
import path from "node:path";
import { MARKER } from "../emit/marker.js";
import { checksum, MANIFEST, parseManifest } from "./manifest.js";

/**
 * - `missing`, `stale`, `edited`: a file to write, which is absent, is as an earlier run left it, or is not
 * - `orphaned`, `abandoned`: a file of ours that no longer has a source, and is unedited or edited
 * - `foreign`: something that we did not write is in the way
 */
export type FileState = "missing" | "stale" | "edited" | "orphaned" | "abandoned" | "foreign";

export interface Difference {
  /** Relative to the output folder. */
  readonly file: string;
  readonly state: FileState;
}

/** How the output folder differs from the files that it should hold. */
export function compareOutput(outDir: string, files: ReadonlyMap<string, string>): Difference[] {
  const written = parseManifest(readPlainFile(outDir, MANIFEST) ?? "");
  const differences = new Map<string, FileState>();
  for (const [file, text] of files) {
    const obstacle = obstacleTo(outDir, file);
    const existing = obstacle === undefined ? readPlainFile(outDir, file) : undefined;
    if (obstacle !== undefined) differences.set(obstacle, "foreign");
    else if (existing === undefined) differences.set(file, "missing");
    else if (existing === text || (!text.includes("\r") && checksum(existing) === checksum(text))) continue;
    else if (written.has(file))
      differences.set(file, written.get(file) === checksum(existing) ? "stale" : "edited");
    else differences.set(file, existing.startsWith(MARKER) ? "stale" : "foreign");
  }
  for (const [file, sum] of written) {
    const existing =
      files.has(file) || obstacleTo(outDir, file) !== undefined ? undefined : readPlainFile(outDir, file);
    if (existing !== undefined) differences.set(file, checksum(existing) === sum ? "orphaned" : "abandoned");
  }
  return [...differences].map(([file, state]) => ({ file, state }));
}

export function readPlainFile(outDir: string, file: string): string | undefined {
  const full = path.join(outDir, file);
  return fs.lstatSync(full, { throwIfNoEntry: false })?.isFile() ? fs.readFileSync(full, "utf8") : undefined;
}

/** The first step of a path that is not the plain folder or file it should be. Links are never written through. */
function obstacleTo(outDir: string, file: string): string | undefined {
  const steps = file.split("/");
  for (let count = 1; count <= steps.length; count++) {
    const partial = steps.slice(0, count).join("/");
    const stats = fs.lstatSync(path.join(outDir, partial), { throwIfNoEntry: false });
    if (stats === undefined) return undefined;
    if (!(count === steps.length ? stats.isFile() : stats.isDirectory())) return partial;
  }
  return undefined;
}
