import type { Log } from "../generated/rcl_interfaces/msg/index.js";
import { toDate, toNanoseconds } from "../time/time.js";
import { LOG_LEVELS } from "./levels.js";

const DEFAULT_FORMAT = "[{severity}] [{time}] [{name}]: {message}";
const COLOURS = ["32", "0", "33", "31", "31"];
const ESCAPES: Readonly<Record<string, string>> = {
  a: "\x07",
  b: "\b",
  n: "\n",
  r: "\r",
  t: "\t",
  x1b: "\x1b",
};

const digits = (value: number | bigint, count: number): string => String(value).padStart(count, "0");

function localTime({ stamp }: Log): string {
  const date = toDate(stamp);
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000)
    .toISOString()
    .replace("T", " ")
    .slice(0, -1);
}

const FIELDS: Readonly<Record<string, (log: Log) => string>> = {
  severity: ({ level }) => (LOG_LEVELS[level / 10 - 1] as string).toUpperCase(),
  name: ({ name }) => name,
  message: ({ msg }) => msg,
  function_name: (log) => log.function,
  file_name: ({ file }) => file,
  short_file_name: ({ file }) => file.replace(/^.*[\\/]/, ""),
  line_number: ({ line }) => String(line),
  time: ({ stamp }) => `${digits(stamp.sec, 10)}.${digits(stamp.nanosec, 9)}`,
  time_as_nanoseconds: ({ stamp }) => digits(toNanoseconds(stamp), 19),
  date_time_with_ms: localTime,
};

/** Prints a line as ROS's `RCUTILS_` variables say. */
export function printLog(log: Log): void {
  const { RCUTILS_CONSOLE_OUTPUT_FORMAT, RCUTILS_LOGGING_USE_STDOUT, RCUTILS_COLORIZED_OUTPUT } = process.env;
  const usesStdout = RCUTILS_LOGGING_USE_STDOUT === "1";
  const line = (RCUTILS_CONSOLE_OUTPUT_FORMAT || DEFAULT_FORMAT).replace(
    /\{(\w+)\}|\\(x1b|[abnrt])/g,
    (text, field = "", escape = "") =>
      Object.hasOwn(FIELDS, field) ? (FIELDS[field]?.(log) ?? "") : (ESCAPES[escape] ?? text),
  );
  const isColoured = RCUTILS_COLORIZED_OUTPUT
    ? RCUTILS_COLORIZED_OUTPUT === "1"
    : (usesStdout ? process.stdout : process.stderr).isTTY;
  // The console, unlike its streams, survives a closed pipe.
  console[usesStdout ? "log" : "error"](
    "%s",
    isColoured ? `\x1b[${COLOURS[log.level / 10 - 1]}m${line}\x1b[0m` : line,
  );
}
