let home: string | undefined;

/** The file that holds this code, from which optional packages are looked for. Neither `import.meta` nor `__filename` is in every kind of bundle. */
export function homeFile(): string {
  if (home !== undefined) return home;
  const { prepareStackTrace, stackTraceLimit } = Error;
  try {
    Error.stackTraceLimit = 1;
    Error.prepareStackTrace = (_, [here]): unknown => here?.getFileName();
    return (home = String(new Error().stack));
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}

/** For a thread whose code came from no file. */
export function setHomeFile(file: string): void {
  home = file;
}
