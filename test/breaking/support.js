import { formatDiagnostic } from "idl2ts";
import { compareVersions } from "../../dist/compiler/breaking/breaking.js";
import { readVersion } from "../../dist/compiler/breaking/version.js";
import { memoryHost } from "../../dist/compiler/source/host.js";

const cwd = "/project";

function versionOf(source, folder, config) {
  const files = typeof source === "string" ? { "a.idl": source } : source;
  const host = memoryHost(files, `${cwd}/${folder}`);
  const { version, errors } = readVersion({ ...config, inputs: [folder] }, { cwd, host });
  if (version === undefined) throw new Error(errors.map((error) => formatDiagnostic(error)).join("\n"));
  return version;
}

/** The diagnostics for two versions in memory, each IDL text or files by name. */
export function changesOf(before, after, config = {}) {
  const versions = { before: versionOf(before, "old", config), after: versionOf(after, "new", config) };
  const oldFiles = { labelOf: (file) => file, todayOf: (file) => file };
  return compareVersions(versions, config, oldFiles, cwd).diagnostics;
}

export const codesOf = (...args) => [...new Set(changesOf(...args).map(({ code }) => code))].sort();
