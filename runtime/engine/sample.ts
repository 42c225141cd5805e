import type { SampleIdentity } from "../rtps/change.js";
import type { Guid } from "../rtps/guid.js";

/** Whether `read` has returned the sample before. */
export type SampleState = "not-read" | "read";
/** Whether the instance is new to the program, or has come back to life. */
export type ViewState = "new" | "not-new";
export type InstanceState = "alive" | "disposed" | "no-writers";

export interface SampleInfo {
  readonly sampleState: SampleState;
  readonly viewState: ViewState;
  /** The instance's state now; for a sample without data, the state that it tells of. */
  readonly instanceState: InstanceState;
  /** Milliseconds since 1970, by the writer's clock and by ours. */
  readonly sourceTimestamp: number;
  readonly receptionTimestamp: number;
  readonly instanceHandle: number;
  /** The writer. */
  readonly publicationHandle: Guid;
  /** The writer's number for the sample, or 0 if it did not come from the writer. */
  readonly sequenceNumber: number;
  /** How often the instance had come back to life, from either state, when the sample came. */
  readonly disposedGenerationCount: number;
  readonly noWritersGenerationCount: number;
  /** How many samples of the instance follow in this result. */
  readonly sampleRank: number;
  /** How many lives later the last of those is, and the instance itself. */
  readonly generationRank: number;
  readonly absoluteGenerationRank: number;
  /** The sample that this one answers, if its writer says. */
  readonly relatedSample: SampleIdentity | undefined;
}

/** Data, or else the news that an instance was disposed or has lost its writers. */
export type Sample<T, Key = Partial<T>> =
  | { readonly valid: true; readonly data: T; readonly key: Key; readonly info: SampleInfo }
  | { readonly valid: false; readonly data: undefined; readonly key: Key; readonly info: SampleInfo };

/** What is left out may be anything. */
export interface StateFilter {
  readonly sampleState?: SampleState | readonly SampleState[] | undefined;
  readonly viewState?: ViewState | readonly ViewState[] | undefined;
  readonly instanceState?: InstanceState | readonly InstanceState[] | undefined;
}
