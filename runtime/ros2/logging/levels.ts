/** From the least severe. On the wire they are 10 to 50. */
export const LOG_LEVELS = ["debug", "info", "warn", "error", "fatal"] as const;

export type LogLevel = (typeof LOG_LEVELS)[number];

/** A logger with no level of its own has its nearest ancestor's: `a.b` that of `a`, and in the end that of "". */
export function effectiveLevel(levels: ReadonlyMap<string, LogLevel>, name: string): LogLevel {
  return levels.get(name) ?? (name === "" ? "info" : effectiveLevel(levels, name.replace(/\.?[^.]*$/, "")));
}
