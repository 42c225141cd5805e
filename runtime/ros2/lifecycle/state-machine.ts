// ROS 2's standard state machine, with the numbers and labels of `lifecycle_msgs`.

export type PrimaryState = "unconfigured" | "inactive" | "active" | "finalized";

export type LifecycleState =
  | PrimaryState
  | "configuring"
  | "cleaningup"
  | "shuttingdown"
  | "activating"
  | "deactivating"
  | "errorprocessing";

export type TransitionOutcome = "success" | "failure" | "error";

export const STATE_IDS: Readonly<Record<LifecycleState | "unknown", number>> = {
  unknown: 0,
  unconfigured: 1,
  inactive: 2,
  active: 3,
  finalized: 4,
  configuring: 10,
  cleaningup: 11,
  shuttingdown: 12,
  activating: 13,
  deactivating: 14,
  errorprocessing: 15,
};

export interface Transition {
  readonly id: number;
  readonly label: string;
  readonly start: LifecycleState;
  readonly goal: LifecycleState;
}

const request = (id: number, label: string, start: PrimaryState, goal: LifecycleState): Transition => ({
  id,
  label,
  start,
  goal,
});

/** The three ways out of a state in which a callback runs. */
const outcomes = (
  id: number,
  start: LifecycleState,
  success: PrimaryState,
  failure: PrimaryState,
  error: LifecycleState = "errorprocessing",
): Transition[] => [
  { id, label: "transition_success", start, goal: success },
  { id: id + 1, label: "transition_failure", start, goal: failure },
  { id: id + 2, label: "transition_error", start, goal: error },
];

/** In the order in which ROS lists them. */
export const TRANSITIONS: readonly Transition[] = [
  request(1, "configure", "unconfigured", "configuring"),
  ...outcomes(10, "configuring", "inactive", "unconfigured"),
  request(2, "cleanup", "inactive", "cleaningup"),
  ...outcomes(20, "cleaningup", "unconfigured", "inactive"),
  request(3, "activate", "inactive", "activating"),
  ...outcomes(30, "activating", "active", "inactive"),
  request(4, "deactivate", "active", "deactivating"),
  ...outcomes(40, "deactivating", "inactive", "active"),
  request(5, "shutdown", "unconfigured", "shuttingdown"),
  request(6, "shutdown", "inactive", "shuttingdown"),
  request(7, "shutdown", "active", "shuttingdown"),
  ...outcomes(50, "shuttingdown", "finalized", "finalized"),
  ...outcomes(60, "errorprocessing", "unconfigured", "finalized", "finalized"),
];

export function transitionsFrom(state: LifecycleState): Transition[] {
  return TRANSITIONS.filter(({ start }) => start === state);
}
