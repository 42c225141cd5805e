import fs from "node:fs";
import path from "node:path";
import { type Difference, readPlainFile } from "./compare-output.js";
import { formatManifest, MANIFEST } from "./manifest.js";

const STAGING = /^\.idl2ts-staging-(\d+)-\w{6}$/;

/**
 * Brings the output folder up to date, touching only the files that differ.
 *
 * All is written aside first, so a full disk changes nothing. After that, each step is one rename or unlink, in an
 * order that keeps every file of ours either in the manifest or marked: the next run mends an interrupted one.
 */
export function writeOutput(
  outDir: string,
  files: ReadonlyMap<string, string>,
  differences: readonly Difference[],
): void {
  const manifest = formatManifest(files);
  const updates = new Map(
    readPlainFile(outDir, MANIFEST)?.replaceAll("\r\n", "\n") === manifest ? [] : [[MANIFEST, manifest]],
  );
  for (const { file } of differences) if (files.has(file)) updates.set(file, files.get(file) ?? "");
  const orphans = differences.filter(({ state }) => state === "orphaned");
  const created = fs.mkdirSync(outDir, { recursive: true });
  removeLeftOverStaging(outDir);
  if (updates.size === 0 && orphans.length === 0) return;
  const staging = fs.mkdtempSync(path.join(outDir, `.idl2ts-staging-${process.pid}-`));
  try {
    const staged = [...updates].map(([file, text], index) => {
      checkWritable(path.dirname(path.join(outDir, file)));
      fs.writeFileSync(path.join(staging, String(index)), text);
      return { from: path.join(staging, String(index)), to: path.join(outDir, file) };
    });
    for (const { file } of orphans) removeWithEmptyFolders(outDir, file);
    for (const { from, to } of staged) {
      fs.mkdirSync(path.dirname(to), { recursive: true });
      fs.renameSync(from, to);
    }
  } finally {
    fs.rmSync(staging, { recursive: true, force: true });
    if (created !== undefined && fs.readdirSync(outDir).length === 0) fs.rmdirSync(outDir);
  }
}

function checkWritable(folder: string): void {
  if (fs.existsSync(folder)) fs.accessSync(folder, fs.constants.W_OK);
  else checkWritable(path.dirname(folder));
}

function removeWithEmptyFolders(outDir: string, file: string): void {
  fs.rmSync(path.join(outDir, file), { force: true });
  for (let folder = path.dirname(file); folder !== "."; folder = path.dirname(folder)) {
    if (fs.readdirSync(path.join(outDir, folder)).length > 0) return;
    fs.rmdirSync(path.join(outDir, folder));
  }
}

function removeLeftOverStaging(outDir: string): void {
  for (const name of fs.readdirSync(outDir)) {
    const owner = STAGING.exec(name)?.[1];
    if (owner !== undefined && !isOtherLiveProcess(Number(owner)))
      fs.rmSync(path.join(outDir, name), { recursive: true, force: true });
  }
}

function isOtherLiveProcess(id: number): boolean {
  try {
    // Signal 0 only asks.
    return id !== process.pid && process.kill(id, 0);
  } catch {
    return false;
  }
}
