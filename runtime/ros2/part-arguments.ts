// What a node's `create…` methods refuse, for programs that no compiler has checked.

import { DdsError } from "../dds/index.js";
import {
  checkCallbacks,
  checkOptionNames,
  checkSettings,
  checkValue,
  DURATION,
  FUNCTION,
  OBJECT,
  type Rules,
  SHARED_MEMORY,
} from "../dds/internal.js";
import type { ActionServerOptions } from "./actions/action-server.js";
import type { ServiceOptions } from "./publisher.js";
import { QOS } from "./qos-profiles.js";
import type { QosEvents } from "./wiring.js";

const SHARED: Rules = { qos: QOS, events: OBJECT };

const RULES = {
  message: { ...SHARED, sharedMemory: SHARED_MEMORY },
  service: { ...SHARED, closeTimeout: DURATION },
  client: SHARED,
  action: {},
};

const EVENTS: readonly (keyof QosEvents)[] = [
  "onMatched",
  "onIncompatibleQos",
  "onTypeMismatch",
  "onDeadlineMissed",
  "onLivelinessLost",
  "onLivelinessChanged",
  "onMessageLost",
];

const ACTION_RULES: Record<keyof ActionServerOptions<unknown>, Rules[string]> = {
  acceptGoal: FUNCTION,
  acceptCancel: FUNCTION,
  resultTimeout: DURATION,
  closeTimeout: DURATION,
};

export function checkPartOptions(options: ServiceOptions, kind: keyof typeof RULES): void {
  checkSettings(options, RULES[kind], "options");
  checkCallbacks(options.events, EVENTS, "options.events");
}

/** A callback may be left out. Other libraries take it after the options. */
export function checkCallbackOrder(callback: unknown, options: unknown, name: string): void {
  if (typeof options === "function" && typeof callback !== "function")
    throw new DdsError("BAD_PARAMETER", `${name} must come before the options`);
  if (callback !== undefined) checkValue(callback, FUNCTION, name);
}

export function checkActionServer(execute: unknown, options: object): void {
  checkCallbackOrder(execute, options, "the executor");
  checkValue(execute, FUNCTION, "the executor");
  checkOptionNames(options, Object.keys(ACTION_RULES));
  for (const [name, rule] of Object.entries(ACTION_RULES)) {
    const value: unknown = Reflect.get(options, name);
    if (value !== undefined && value !== null) checkValue(value, rule, `options.${name}`);
  }
}
