import type { Home } from "../node-part.js";

type Part = "send_goal" | "cancel_goal" | "get_result" | "feedback" | "status";

/** The full names of an action's three services and two topics. Each can be remapped on its own, which is Humble's only way. */
export function partNamesOf(action: string, resolve: Home["resolveName"]): Record<Part, string> {
  return {
    send_goal: resolve(`${action}/_action/send_goal`, "service"),
    cancel_goal: resolve(`${action}/_action/cancel_goal`, "service"),
    get_result: resolve(`${action}/_action/get_result`, "service"),
    feedback: resolve(`${action}/_action/feedback`, "topic"),
    status: resolve(`${action}/_action/status`, "topic"),
  };
}
