/** A value that does not fit its IDL type, or bytes that do not parse as it. */
export class CdrError extends Error {
  override readonly name = "CdrError";
  /** Where the fault is, such as `Path.poses[3].header.frame_id`. */
  path = "";
  /** What is wrong there. */
  readonly reason: string;

  constructor(reason: string) {
    super(reason);
    this.reason = reason;
  }

  /** @internal Two packages whose codecs call each other may each have a copy of this class. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return this === CdrError
      ? value instanceof Error && value.name === "CdrError" && "reason" in value
      : Function.prototype[Symbol.hasInstance].call(this, value);
  }
}

/**
 * Adds a member name or an index to the front of an error's path, as the error unwinds.
 * A call that succeeds therefore never builds a path.
 */
export function within<Thrown>(error: Thrown, step: string | number): Thrown {
  if (error instanceof CdrError && step !== "") {
    error.path = (typeof step === "number" ? `[${step}]` : `.${step}`) + error.path;
  }
  return error;
}

const LONGEST_PATH_SHOWN = 240;

/** Completes an error that has unwound to the type the user called. */
export function rooted(thrown: unknown, typeName: string): unknown {
  const error = isStackOverflow(thrown) ? tooDeep() : thrown;
  if (!(error instanceof CdrError)) return error;
  const path = typeName.slice(typeName.lastIndexOf(":") + 1) + error.path;
  const half = LONGEST_PATH_SHOWN / 2;
  const shown = path.length > LONGEST_PATH_SHOWN ? `${path.slice(0, half)}…${path.slice(-half)}` : path;
  // A new error, because the text of `stack` is fixed when an error is made.
  const complete = new CdrError(`${shown}: ${error.reason}`);
  return Object.assign(complete, { path, reason: error.reason });
}

function isStackOverflow(error: unknown): boolean {
  return error instanceof Error && /call stack size|too much recursion/.test(error.message);
}

/** How deep a value of a recursive type may nest. */
export const MAX_DEPTH = 1000;

export function tooDeep(): CdrError {
  return new CdrError(`nested more than ${MAX_DEPTH} levels deep, or circular`);
}

/** The error for a value that is not what its type asks for. */
export function misfit(value: unknown, expected: string): CdrError {
  return new CdrError(
    value === undefined ? `missing; expected ${expected}` : `expected ${expected}, got ${show(value)}`,
  );
}

/** The error for a string or collection that is longer than its bound. */
export function overBound(length: number, bound: number, unit: string): CdrError {
  return new CdrError(`${length} ${unit} exceed the bound of ${bound}`);
}

/** The error for a union value whose `case` is not the member that its discriminator selects. */
export function wrongCase(given: unknown, discriminator: unknown, selected: string | undefined): CdrError {
  const member = selected === undefined ? "no member" : `"${selected}"`;
  return new CdrError(`discriminator ${show(discriminator)} selects ${member}, but case is ${show(given)}`);
}

function show(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  const kind = Object.prototype.toString.call(value).slice(8, -1);
  if (kind === "Object") return "an object";
  return Array.isArray(value) || ArrayBuffer.isView(value)
    ? `${kind} of length ${(value as ArrayLike<unknown>).length}`
    : kind;
}
