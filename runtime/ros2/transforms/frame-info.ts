import type { Time } from "../time/time.js";

export interface FrameInfo {
  readonly name: string;
  /** The latest. A root has none. */
  readonly parent: string | undefined;
  readonly isStatic: boolean;
  /** The times between which its place in its parent is known. A root or a static frame has none. */
  readonly earliest: Time | undefined;
  readonly latest: Time | undefined;
}
