import { CdrError } from "../cdr/index.js";

/** The standard's return codes, other than for success and for having no data. */
export type ReturnCode =
  | "ERROR"
  | "UNSUPPORTED"
  | "BAD_PARAMETER"
  | "PRECONDITION_NOT_MET"
  | "OUT_OF_RESOURCES"
  | "IMMUTABLE_POLICY"
  | "INCONSISTENT_POLICY"
  | "ALREADY_DELETED"
  | "TIMEOUT"
  | "ILLEGAL_OPERATION";

export class DdsError extends Error {
  override readonly name = "DdsError";
  readonly code: ReturnCode;

  constructor(code: ReturnCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

/** A sample or a key that does not fit its type is a bad parameter. Other errors stay as they are. */
export function asDdsError(error: unknown): unknown {
  return error instanceof CdrError ? new DdsError("BAD_PARAMETER", error.message, { cause: error }) : error;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
