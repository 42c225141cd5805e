import { DdsError } from "../../dds/index.js";
import { checkSettings, checkValue, FUNCTION } from "../../dds/internal.js";
import type { LifecycleState, PrimaryState, TransitionOutcome } from "./state-machine.js";

/** Returning nothing is a success, and throwing is an error. */
// eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- with `undefined`, a function declared `void` would not fit
type Result = TransitionOutcome | void;

type Callback = (previous: PrimaryState) => Result | PromiseLike<Result>;

/** Each is told the state in which the transition began. One that is left out succeeds. */
export interface LifecycleCallbacks {
  readonly onConfigure?: Callback | undefined;
  readonly onCleanup?: Callback | undefined;
  readonly onActivate?: Callback | undefined;
  readonly onDeactivate?: Callback | undefined;
  readonly onShutdown?: Callback | undefined;
  /** After an error in one of the others. Its success leads to `unconfigured`, and all else to `finalized`. */
  readonly onError?: ((previous: PrimaryState, error: unknown) => Result | PromiseLike<Result>) | undefined;
}

export const CALLBACK_NAMES: Readonly<Partial<Record<LifecycleState, keyof LifecycleCallbacks>>> = {
  configuring: "onConfigure",
  cleaningup: "onCleanup",
  activating: "onActivate",
  deactivating: "onDeactivate",
  shuttingdown: "onShutdown",
  errorprocessing: "onError",
};

/** Among a class's methods, a misspelt callback could not be told from any other. */
function isPlain(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value) as object | null;
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

export function checkCallbacks(callbacks: LifecycleCallbacks): void {
  checkValue(callbacks, ["a plain object such as { onConfigure() {} }", isPlain], "the callbacks");
  const rules = Object.fromEntries(Object.values(CALLBACK_NAMES).map((name) => [name, FUNCTION]));
  checkSettings(callbacks, rules, "callbacks");
}

export interface Verdict {
  readonly outcome: TransitionOutcome;
  /** What was thrown, or stands for an error that was returned. */
  readonly error?: unknown;
}

/** Not even a boolean is taken, since an arrow function returns one by accident as easily as on purpose. */
const RESULT = [
  'nothing, "success", "failure" or "error"',
  (value: unknown): boolean => [undefined, "success", "failure", "error"].includes(value as string),
] as const;

export async function verdictOf(name: string, call: () => unknown): Promise<Verdict> {
  try {
    const result = await call();
    checkValue(result, RESULT, `what ${name} returns`);
    if (result === "error") throw new DdsError("ERROR", `${name} returned "error"`);
    return { outcome: result === "failure" ? "failure" : "success" };
  } catch (error) {
    return { outcome: "error", error };
  }
}
