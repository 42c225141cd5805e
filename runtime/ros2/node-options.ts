import { DdsError } from "../dds/index.js";
import { checkSettings, FLAG, isText, OBJECT, oneOf, type Rules } from "../dds/internal.js";
import { Context, type ContextOptions } from "./context.js";
import { LOG_LEVELS, type LogLevel } from "./logging/levels.js";
import type { ParameterValue } from "./parameters/values.js";

export interface NodeOptions extends ContextOptions {
  readonly namespace?: string | undefined;
  /** Names to replace, as `{ from: "to" }`. They come before those of the command line. */
  readonly remap?: Readonly<Record<string, string>> | undefined;
  /** One to share with other nodes. Without it the node has its own, made with the other options. */
  readonly context?: Context | undefined;
  /** Values for parameters to start with. They come before those of the command line. */
  readonly parameters?: Readonly<Record<string, ParameterValue | undefined>> | undefined;
  /** Lets any parameter be read and set without being declared. */
  readonly allowUndeclaredParameters?: boolean | undefined;
  /** Declares every parameter that has been given a value, with the type `"any"`. */
  readonly declareParametersFromOverrides?: boolean | undefined;
  /** `false` keeps the parameters from other nodes: no services, and no `/parameter_events`. */
  readonly parameterServices?: boolean | undefined;
  /** `false` keeps the log off `/rosout`. */
  readonly rosout?: boolean | undefined;
  /** The level of the node's logger, unless the command line sets one. */
  readonly logLevel?: LogLevel | undefined;
}

/** The options that are a node's own. */
export type NodeSettings = Omit<NodeOptions, keyof ContextOptions>;

const RULES: Record<keyof NodeSettings, Rules[string]> = {
  namespace: ["a string", isText],
  remap: OBJECT,
  context: ["a Context", (value): boolean => value instanceof Context],
  parameters: OBJECT,
  allowUndeclaredParameters: FLAG,
  declareParametersFromOverrides: FLAG,
  parameterServices: FLAG,
  rosout: FLAG,
  logLevel: oneOf(LOG_LEVELS),
};

export function splitOptions(options: NodeOptions): [NodeSettings, ContextOptions] {
  const entries = Object.entries(options).filter(([, value]) => value !== undefined);
  const [own, forContext] = [true, false].map((isOwn) =>
    entries.filter(([name]) => Object.hasOwn(RULES, name) === isOwn),
  );
  const settings: NodeSettings = Object.fromEntries(own ?? []);
  checkSettings(settings, RULES, "options");
  const [misplaced] = forContext?.[0] ?? [];
  if (settings.context !== undefined && misplaced !== undefined)
    throw new DdsError("BAD_PARAMETER", `with \`context\`, give \`${misplaced}\` to Context.create()`);
  return [settings, Object.fromEntries(forContext ?? [])];
}
