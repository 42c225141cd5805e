export function warn(message: string): void {
  process.emitWarning(message, "RosWarning");
}

const given = new Set<string>();

/** For what every context of a process would find again, in its environment or on its command line. */
export function warnOnce(message: string): void {
  if (!given.has(message)) warn(message);
  given.add(message);
}
