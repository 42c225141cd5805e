import { DdsError } from "../dds/index.js";
import { LOG_LEVELS, type LogLevel } from "./logging/levels.js";
import { checkEnclave } from "./names.js";
import { isBareRule, parseRule, type RemapRule } from "./remapping.js";

/** A `-p` rule as it was typed, or the path of a `--params-file`. */
export type ParameterSource = { readonly rule: string } | { readonly file: string };

/** What a command line says between `--ros-args` and `--`. */
export interface RosArguments {
  readonly rules: RemapRule[];
  readonly parameters: ParameterSource[];
  /** By logger; the default is under "". */
  readonly logLevels: Map<string, LogLevel>;
  logsToConsole: boolean;
  logsToRosout: boolean;
  enclave: string | undefined;
  /** Of what is deprecated, or has no effect here. */
  readonly warnings: string[];
}

function readLogLevel(text: string, levels: Map<string, LogLevel>): void {
  const [, logger = "", word = ""] = /^(?:(.+):=)?(.*)$/s.exec(text) ?? [];
  const level = LOG_LEVELS.find((one) => one === word.toLowerCase());
  if (level !== undefined) levels.set(logger, level);
  else if (word.toLowerCase() === "unset") levels.delete(logger);
  else {
    const reason = `it must be a level or logger:=level, and the levels are ${LOG_LEVELS.join(", ")}`;
    throw new DdsError("BAD_PARAMETER", `--log-level ${JSON.stringify(text)}: ${reason}`);
  }
}

/** ROS still takes `from:=to` anywhere as a rule. After a `-r` of the program's own, it is left to the program. */
function readOutsider(arg: string, previous: string | undefined, { rules, warnings }: RosArguments): void {
  if (!isBareRule(arg)) return;
  const isOwn = previous === "-r" || previous === "--remap";
  if (!isOwn) rules.push(parseRule(arg));
  const outcome = isOwn
    ? "has no effect outside --ros-args"
    : "is a remapping rule in a form that ROS deprecates";
  warnings.push(`${arg} ${outcome}: write --ros-args -r ${arg}`);
}

/** Other arguments are left to the program. */
export function parseArguments(args: readonly string[]): RosArguments {
  const parsed: RosArguments = {
    rules: [],
    parameters: [],
    logLevels: new Map(),
    logsToConsole: true,
    logsToRosout: true,
    enclave: undefined,
    warnings: [],
  };
  const ignore = (argument: string): void =>
    void parsed.warnings.push(`the ROS argument ${argument} is not supported, and has no effect`);
  let isRos = false;
  for (let index = 0; index < args.length; index++) {
    const arg = args[index] as string;
    const value = (): string => {
      const next = args[++index];
      if (next === undefined) throw new DdsError("BAD_PARAMETER", `${arg} must be followed by a value`);
      return next;
    };
    if (arg === "--ros-args" || arg === "--") isRos = arg === "--ros-args";
    else if (!isRos) readOutsider(arg, args[index - 1], parsed);
    else if (arg === "-r" || arg === "--remap") parsed.rules.push(parseRule(value()));
    else if (arg === "-p" || arg === "--param") parsed.parameters.push({ rule: value() });
    else if (arg === "--params-file") parsed.parameters.push({ file: value() });
    else if (arg === "-e" || arg === "--enclave") parsed.enclave = checkEnclave(value());
    else if (arg === "--log-level") readLogLevel(value(), parsed.logLevels);
    else if (/^--(en|dis)able-stdout-logs$/.test(arg)) parsed.logsToConsole = arg.startsWith("--enable");
    else if (/^--(en|dis)able-rosout-logs$/.test(arg)) parsed.logsToRosout = arg.startsWith("--enable");
    else if (arg === "--log-config-file" || arg === "--log-file-name") ignore(`${arg} ${value()}`);
    // There are no log files to turn off.
    else if (arg !== "--disable-external-lib-logs") ignore(arg);
  }
  return parsed;
}
