import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { isPath } from "../emit/import-sources.js";
import { checkConfig, type Config, UsageError } from "../options.js";
import type { Host } from "../source/host.js";
import { decodeText } from "../source/text-decoding.js";
import { parseJsonWithComments } from "./json-with-comments.js";
import { digest } from "./probes.js";

const NAMES = [
  "idl2ts.config.js",
  "idl2ts.config.mjs",
  "idl2ts.config.cjs",
  "idl2ts.config.json",
  "package.json",
];

/** What a build needs: options with their paths resolved. */
export type Settings = Config & { readonly inputs: readonly string[]; readonly outDir: string };

/** The settings of a build. */
export async function settle(
  given: Config,
  configFile: string | undefined,
  cwd: string,
  host: Host,
): Promise<Settings> {
  const { outDir, ...rest } = await settleInputs(given, configFile, cwd, host);
  if (outDir === undefined)
    throw new UsageError("no output folder: pass -o <dir>, or set `outDir` in idl2ts.config.js");
  return { ...rest, outDir };
}

/** Lays options over those of the config file: the named one, or else the nearest within the package. */
export async function settleInputs(
  given: Config,
  configFile: string | undefined,
  cwd: string,
  host: Host,
): Promise<Config & Pick<Settings, "inputs">> {
  const stored =
    configFile === undefined ? await findConfig(cwd, cwd, host) : await readNamed(configFile, cwd, host);
  const stated = withoutUndefined(resolvePaths(given, cwd));
  const { inputs, ...rest } = { ...stored, ...stated };
  if (inputs === undefined || inputs.length === 0) {
    throw new UsageError("no inputs: name files or folders, or set `inputs` in idl2ts.config.js");
  }
  const include = [...(stated.include ?? []), ...(stored.include ?? [])];
  return {
    ...rest,
    inputs,
    include,
    define: { ...stored.define, ...stated.define },
    importFrom: { ...stored.importFrom, ...stated.importFrom },
    breaking: { ...stored.breaking, ...withoutUndefined(stated.breaking ?? {}) },
  };
}

function withoutUndefined<Options extends object>(options: Options): Options {
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)) as Options;
}

async function findConfig(folder: string, cwd: string, host: Host): Promise<Config> {
  for (const name of NAMES) {
    const config = await readConfig(path.join(folder, name), cwd, host);
    if (config !== undefined) return config;
  }
  return path.dirname(folder) === folder ? {} : findConfig(path.dirname(folder), cwd, host);
}

async function readNamed(file: string, cwd: string, host: Host): Promise<Config> {
  const config = await readConfig(path.resolve(cwd, file), cwd, host);
  if (config === undefined) throw new UsageError(`${file}: there is no such config file`);
  return config;
}

/** Undefined if there is no such file. */
async function readConfig(file: string, cwd: string, host: Host): Promise<Config | undefined> {
  const shown = path.relative(cwd, file);
  let config: unknown;
  try {
    const content = host.readFile(file);
    if (content === undefined) return undefined;
    config = /\.json$/i.test(file)
      ? await parseJsonWithComments(decodeText(content), shown)
      : await importDefault(file, content);
  } catch (error) {
    throw error instanceof UsageError
      ? error
      : new UsageError(`${shown}: ${error instanceof Error ? error.message : String(error)}`);
  }
  if (path.basename(file) === "package.json") config = (config as { idl2ts?: unknown } | null)?.idl2ts ?? {};
  const folder = path.dirname(file);
  const resolved = resolvePaths(checkConfig(config, shown), folder);
  const hasPackages = resolved.ros !== undefined || resolved.include !== undefined;
  const { inputs, breaking } = resolved;
  const oldFolder = breaking?.against && path.resolve(folder, breaking.against);
  return {
    ...resolved,
    inputs: inputs?.map((input) =>
      hasPackages && isRosName(input, folder, host) ? input : rebase(input, path.relative(cwd, folder)),
    ),
    // Anything else is a git revision.
    breaking: oldFolder && existsSync(oldFolder) ? { ...breaking, against: oldFolder } : breaking,
  };
}

async function importDefault(file: string, content: Uint8Array | string): Promise<unknown> {
  // The query makes Node load the file again after an edit, which `--watch` needs. CommonJS has its own cache.
  Reflect.deleteProperty(createRequire(file).cache, file);
  const module = (await import(`${pathToFileURL(file).href}?${digest(content)}`)) as { default?: unknown };
  if (module.default === undefined) throw new Error("it has no default export");
  return module.default;
}

/** Inputs stay relative, since a folder's name may hold characters that mean something in a glob. */
function resolvePaths(config: Config, folder: string): Config {
  const { outDir, include, importFrom } = config;
  const located = ([name, source]: [string, string]): [string, string] => [
    name,
    isPath(source) ? path.resolve(folder, source) : source,
  ];
  return {
    ...config,
    outDir: outDir && path.resolve(folder, outDir),
    include: include?.map((entry) => path.resolve(folder, entry)),
    importFrom: importFrom && Object.fromEntries(Object.entries(importFrom).map(located)),
  };
}

/** An input such as `std_msgs` that is no path beside the config file is a name, which is the same in any folder. */
function isRosName(input: string, folder: string, host: Host): boolean {
  if (!/^[A-Za-z]\w*(\/(msg|srv|action)\/\w+)?$/.test(input)) return false;
  const file = path.join(folder, input);
  return host.listFolder(file) === undefined && host.readFile(file) === undefined;
}

function rebase(input: string, folder: string): string {
  const sign = input.startsWith("!") ? "!" : "";
  const rest = input.slice(sign.length);
  return sign + (path.isAbsolute(rest) ? rest : path.join(folder, rest));
}
