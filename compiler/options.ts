import type { Extensibility } from "../runtime/cdr/descriptor.js";
import { ROS_DISTROS, type RosDistro } from "./ros/distros.js";
import { BREAKING_CODES, type BreakingCode } from "./source/catalogue.js";
import { didYouMean } from "./source/suggestions.js";

/** What to compile, and how. The command, the config file and the plugin all take these. */
export interface Config {
  /** Files, folders and globs. One that starts with `!` leaves files out. */
  readonly inputs?: readonly string[] | undefined;
  /** The folder for the generated code. */
  readonly outDir?: string | undefined;
  /** Folders to search for included files and ROS packages. */
  readonly include?: readonly string[] | undefined;
  /** Supplies this ROS 2 distribution's standard packages by name, as inputs and as dependencies. */
  readonly ros?: RosDistro | undefined;
  /** Macros to define. `true` stands for 1. */
  readonly define?: Readonly<Record<string, string | number | true>> | undefined;
  /** For structs and unions that state none. Defaults to `"appendable"`. */
  readonly defaultExtensibility?: Extensibility | undefined;
  /** `"js"` gives ES modules and declarations in place of TypeScript. Defaults to `"ts"`. */
  readonly emit?: "ts" | "js" | undefined;
  /** Top-level IDL modules that another package has generated, each with where to import it from. */
  readonly importFrom?: Readonly<Record<string, string>> | undefined;
  /** The ending of relative imports in the generated code. Defaults to `"js"`. */
  readonly importExtension?: "js" | "ts" | "none" | undefined;
  /** Also generates `views.ts`, whose classes loaned samples need. */
  readonly views?: boolean | undefined;
  /** Makes warnings errors. */
  readonly strict?: boolean | undefined;
  /** `false` skips prettier. */
  readonly format?: boolean | undefined;
  /** For `idl2ts breaking`. A build ignores it. */
  readonly breaking?: BreakingConfig | undefined;
}

export interface BreakingConfig {
  /** The old version: a folder, or a git revision. */
  readonly against?: string | undefined;
  /** `"code"` adds what breaks TypeScript callers. Defaults to `"wire"`. */
  readonly level?: "wire" | "code" | undefined;
  /** The findings to let pass. */
  readonly waive?: readonly Waiver[] | undefined;
}

/** Waives a rule, a type, or a rule in a type. */
export interface Waiver {
  readonly rule?: BreakingCode | undefined;
  /** A scoped name, in which `*` stands for any text. */
  readonly type?: string | undefined;
  /** For those who read the config. */
  readonly reason?: string | undefined;
}

/** Gives a config file its types. */
export function defineConfig(config: Config): Config {
  return config;
}

/** The options, as opposed to the files that they name, are wrong. */
export class UsageError extends Error {
  override readonly name = "UsageError";
}

export const EXTENSIBILITIES = ["final", "appendable", "mutable"] as const;
export const LANGUAGES = ["ts", "js"] as const;
export const LEVELS = ["wire", "code"] as const;
export const IMPORT_EXTENSIONS = ["js", "ts", "none"] as const;

type Rule = readonly [expected: string, holds: (value: unknown) => boolean];

const isText = (value: unknown): boolean => typeof value === "string" && value !== "";
const isRecord = (value: unknown): value is object =>
  typeof value === "object" && value !== null && !Array.isArray(value);
const oneOf = (words: readonly string[]): Rule => [
  `one of "${words.join('", "')}"`,
  (value): boolean => words.includes(value as string),
];
const PATHS: Rule = ["an array of paths", (value): boolean => Array.isArray(value) && value.every(isText)];
const FLAG: Rule = ["true or false", (value): boolean => typeof value === "boolean"];

const isMacro = ([name, value]: [string, unknown]): boolean =>
  /^[A-Za-z_]\w*(\([\w, .]*\))?$/.test(name) &&
  (value === true || typeof value === "string" || typeof value === "number");

const isImport = ([name, specifier]: [string, unknown]): boolean =>
  /^[A-Za-z_]\w*$/.test(name) && isText(specifier);

const RULES: Readonly<Record<keyof Config, Rule>> = {
  inputs: PATHS,
  outDir: ["a path", isText],
  include: PATHS,
  ros: oneOf(ROS_DISTROS),
  define: [
    "macro names, each with a string, a number or true",
    (value): boolean => isRecord(value) && Object.entries(value).every(isMacro),
  ],
  defaultExtensibility: oneOf(EXTENSIBILITIES),
  emit: oneOf(LANGUAGES),
  importFrom: [
    "names of top-level modules, each with where to import it from",
    (value): boolean => isRecord(value) && Object.entries(value).every(isImport),
  ],
  importExtension: oneOf(IMPORT_EXTENSIONS),
  views: FLAG,
  strict: FLAG,
  format: FLAG,
  breaking: ["an object", isRecord],
};

const BREAKING_RULES: Readonly<Record<keyof BreakingConfig, Rule>> = {
  against: ["a folder or a git revision", isText],
  level: oneOf(LEVELS),
  waive: [
    "an array of objects such as { rule, type }",
    (value): boolean => Array.isArray(value) && value.every(isRecord),
  ],
};

const WAIVER_RULES: Readonly<Record<keyof Waiver, Rule>> = {
  rule: ["a rule's code", isText],
  type: [
    "a scoped name, which may hold *",
    (value): boolean => typeof value === "string" && /^[\w:/*]+$/.test(value),
  ],
  reason: ["a string", isText],
};

/** Throws a `UsageError` that starts with `source` unless a value is a `Config`. */
export function checkConfig(config: unknown, source: string): Config {
  if (!isRecord(config)) throw new UsageError(`${source}: the options must be an object`);
  checkKeys(config, RULES, "", source);
  const { breaking = {} } = config as Config;
  checkKeys(breaking, BREAKING_RULES, "breaking.", source);
  for (const [index, waiver] of (breaking.waive ?? []).entries())
    checkWaiver(waiver, `breaking.waive[${index}]`, source);
  return config;
}

function checkWaiver(waiver: Waiver, name: string, source: string): void {
  checkKeys(waiver, WAIVER_RULES, `${name}.`, source);
  const { rule, type } = waiver;
  if (rule === undefined && type === undefined)
    throw new UsageError(`${source}: \`${name}\` must have a \`rule\`, a \`type\` or both`);
  if (rule !== undefined && !BREAKING_CODES.includes(rule)) {
    const help = didYouMean(rule, BREAKING_CODES) ?? "docs/breaking.md lists them";
    throw new UsageError(`${source}: \`${name}\` names the unknown rule \`${rule}\`; ${help}`);
  }
}

function checkKeys(
  options: object,
  rules: Readonly<Record<string, Rule>>,
  prefix: string,
  source: string,
): void {
  for (const [name, value] of Object.entries(options)) {
    if (name === "$schema") continue;
    if (!Object.hasOwn(rules, name)) {
      const names = Object.keys(rules);
      throw new UsageError(
        `${source}: unknown option \`${prefix}${name}\`; ${didYouMean(name, names) ?? `there are ${names.join(", ")}`}`,
      );
    }
    const [expected, holds] = rules[name] as Rule;
    if (value !== undefined && !holds(value))
      throw new UsageError(`${source}: \`${prefix}${name}\` must be ${expected}`);
  }
}
