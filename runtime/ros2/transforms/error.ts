import { DdsError } from "../../dds/index.js";

/** Why there is no transform. */
export interface Failure {
  readonly reason: TransformError["reason"];
  readonly frame: string;
  /** No transform that may yet come can mend it. */
  readonly isFinal: boolean;
  /** Put off, since a lookup that waits fails many times and reports at most once. */
  explain(): string;
}

/** A lookup that failed. Its `code` is `TIMEOUT` if it waited in vain, and otherwise `PRECONDITION_NOT_MET`. */
export class TransformError extends DdsError {
  /** `"past"` and `"future"` say on which side of a frame's transforms the time lies. */
  readonly reason: "unknown-frame" | "unconnected" | "loop" | "past" | "future";
  /** The frame at fault. For `"unconnected"`, the root of the source's tree. */
  readonly frame: string;

  /** @internal */
  constructor(target: string, source: string, failure: Failure, waited?: number) {
    const after = waited === undefined ? "" : ` after ${waited} ms`;
    super(
      waited === undefined ? "PRECONDITION_NOT_MET" : "TIMEOUT",
      `no transform from ${JSON.stringify(source)} to ${JSON.stringify(target)}${after}: ${failure.explain()}`,
    );
    this.reason = failure.reason;
    this.frame = failure.frame;
  }
}
