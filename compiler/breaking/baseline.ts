import path from "node:path";
import picomatch from "picomatch";
import { type Config, UsageError } from "../options.js";
import { diskHost, type Host } from "../source/host.js";
import { GitError, Repository } from "./git.js";
import { isWithin, RevisionHost } from "./revision-host.js";

/** Where the old version is, and how to read it. */
export interface Baseline {
  /** For the summary. */
  readonly name: string;
  readonly host: Host;
  readonly inputs: readonly string[];
  readonly include: readonly string[];
  /** Inputs to add to today's, which keep the old version out of them. */
  readonly exclusions: readonly string[];
  /** What to call one of its files. */
  labelOf(file: string): string;
  /** Where one of its files would be today. Undefined for one that the two versions share. */
  todayOf(file: string): string | undefined;
}

/** A folder or a file wins over a revision of the same name. */
export function findBaseline(against: string, config: Config, cwd: string): Baseline {
  const { inputs = [], include = [] } = config;
  const target = path.resolve(cwd, against);
  if (exists(target)) return onDisk(target, inputs, include, cwd);
  const shown = `--against ${JSON.stringify(against)}`;
  try {
    return atRevision(against, inputs, include, cwd);
  } catch (error) {
    if (!(error instanceof GitError)) throw error;
    throw new UsageError(`${shown} is no folder, and cannot be read as a git revision: ${error.message}`);
  }
}

function exists(file: string): boolean {
  return diskHost.listFolder(file) !== undefined || diskHost.readFile(file) !== undefined;
}

/** The files and folders at which the inputs start. An input that is no path, such as a package's name, has none. */
function startsOf(inputs: readonly string[], cwd: string): string[] {
  return inputs.flatMap((input) => (input.startsWith("!") ? [] : (startOf(input, cwd) ?? [])));
}

function startOf(input: string, cwd: string): string | undefined {
  const { base, isGlob } = picomatch.scan(input.replaceAll("\\", "/"));
  return [input, ...(isGlob ? [base] : [])].map((one) => path.resolve(cwd, one)).find(exists);
}

function atRevision(
  revision: string,
  inputs: readonly string[],
  include: readonly string[],
  cwd: string,
): Baseline {
  const starts = startsOf(inputs, cwd);
  const repository = repositoryOf(starts, cwd);
  const commit = repository.commitOf(revision);
  if (commit === undefined) throw new GitError(whyUnknown(revision, repository));
  const host = new RevisionHost(repository, commit);
  const isKept = (file: string): boolean => host.keeps(host.realPath(file));
  return {
    name: revision,
    host,
    inputs,
    include,
    exclusions: [],
    labelOf: (file) =>
      isKept(file)
        ? `${revision}:${path.relative(host.root, host.realPath(file)).split(path.sep).join("/")}`
        : file,
    todayOf: (file) => (isKept(file) ? file : undefined),
  };
}

/** That of the working folder, unless no input is in it. */
function repositoryOf(starts: readonly string[], cwd: string): Repository {
  const [first] = starts;
  try {
    const repository = new Repository(cwd);
    const root = diskHost.realPath(path.resolve(repository.root));
    if (first === undefined || starts.some((start) => isWithin(root, diskHost.realPath(start))))
      return repository;
  } catch (error) {
    if (first === undefined) throw error;
  }
  return new Repository(folderOf(first));
}

function whyUnknown(revision: string, repository: Repository): string {
  if (repository.commitOf(`origin/${revision}`) !== undefined)
    return `there is no such branch here; did you mean origin/${revision}?`;
  return repository.isShallow
    ? "this clone is shallow, and does not have it; run git fetch --unshallow, or give actions/checkout fetch-depth: 0"
    : "there is no such commit, branch or tag";
}

function folderOf(file: string): string {
  return diskHost.listFolder(file) === undefined ? path.dirname(file) : file;
}

/** The target stands for the outermost folder, from the working one down, under which it has the inputs. Else it is the inputs. */
function onDisk(
  target: string,
  inputs: readonly string[],
  include: readonly string[],
  cwd: string,
): Baseline {
  const starts = startsOf(inputs, cwd);
  const common = commonFolder(starts.map(folderOf)) ?? cwd;
  const candidates = [common];
  for (let folder = common; folder !== cwd && isWithin(cwd, folder);)
    candidates.unshift((folder = path.dirname(folder)));
  const mirrored = candidates.find((folder) =>
    starts.some((start) => exists(path.join(target, path.relative(folder, start)))),
  );
  const [today, old] = [mirrored ?? common, folderOf(target)];
  const moved = (file: string): string =>
    isWithin(today, file) && !(isWithin(old, file) && !isWithin(old, today))
      ? path.join(old, path.relative(today, file))
      : file;
  const relative = (file: string): string => path.relative(cwd, file) || ".";
  const movedInputs = inputs.flatMap((input) => {
    if (input.startsWith("!")) return [input, `!${relative(moved(path.resolve(cwd, input.slice(1))))}`];
    if (startOf(input, cwd) === undefined) return [input];
    return [relative(mirrored === undefined ? target : moved(path.resolve(cwd, input)))];
  });
  const holdsInputs = starts.some((start) => isWithin(target, start));
  const nested = starts.filter((start) => start !== target && isWithin(target, start) && mirrored === common);
  return {
    name: relative(target),
    host: diskHost,
    inputs: [
      ...movedInputs.filter(
        (input) => !input.startsWith("!") || !isWithin(path.resolve(cwd, input.slice(1)), target),
      ),
      ...nested.map((start) => `!${relative(start)}`),
    ],
    include: [
      // Packages that are given by name are looked for there first.
      ...(starts.length === 0 ? [old] : []),
      ...include.map((folder) => (exists(moved(folder)) ? moved(folder) : folder)),
    ],
    exclusions: holdsInputs ? [] : [`!${relative(target)}`],
    labelOf: (file) => file,
    todayOf: (file) => (isWithin(old, file) ? path.join(today, path.relative(old, file)) : undefined),
  };
}

function commonFolder([first, ...rest]: readonly string[]): string | undefined {
  let common = first;
  for (const folder of rest)
    while (common !== undefined && !isWithin(common, folder) && common !== path.dirname(common))
      common = path.dirname(common);
  return common;
}
