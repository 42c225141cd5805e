// What passes between the program's thread and the engine's.

import { types } from "node:util";
import type { MessagePort } from "node:worker_threads";
import type { Dialect } from "../cdr/index.js";
import type { SentType } from "../dynamic/described-type.js";

/** The words of shared memory. Each only counts up. */
export const SIGNAL = { messages: 0, pulse: 1, exits: 2 } as const;
export const PULSE_MS = 250;

export interface WorkerData {
  readonly port: MessagePort;
  readonly signals: Int32Array;
  /** Where to look for optional packages from. */
  readonly home: string;
}

/** Stands for a value that cannot be copied to the other thread. */
export type Token =
  | { readonly $: "object"; readonly id: number; readonly kind?: string; readonly properties?: object }
  | { readonly $: "type"; readonly id: number; readonly type?: SentType }
  | { readonly $: "listener"; readonly id: number; readonly methods: readonly string[] }
  | { readonly $: "callback"; readonly id: number }
  | { readonly $: "signal" }
  | { readonly $: "transport"; readonly name: string; readonly options: object | undefined }
  | { readonly $: "key"; readonly bytes: Uint8Array }
  | { readonly $: "data"; readonly bytes: Uint8Array; readonly dialect: Dialect | undefined }
  | { readonly $: "error"; readonly code: string | undefined; readonly message: string };

/** The object that makes the others. */
export const ROOT = 0;

export interface Request {
  readonly id: number;
  readonly target: number;
  readonly method: string;
  readonly args: readonly unknown[];
}

export type Reply =
  | { readonly id: number; readonly result?: unknown; readonly error?: Token }
  | { readonly id: "callbacks" }
  | { readonly id: "crash"; readonly reason: string };

/** A call of a listener's method, or with no method of a callback. */
export interface Callback {
  readonly id: number;
  readonly method: string | undefined;
  readonly args: unknown[];
}

export function isToken(value: unknown): value is Token {
  return typeof value === "object" && value !== null && Object.hasOwn(value, "$");
}

/** Copies arrays and ordinary objects, with whatever `replace` returns in place of a value. It returns `KEEP` to look inside. */
export function transform(value: unknown, replace: (value: object) => unknown): unknown {
  if ((typeof value !== "object" && typeof value !== "function") || value === null) return value;
  const replaced = replace(value);
  if (replaced !== KEEP) return replaced;
  if (Array.isArray(value)) return Array.from(value, (item) => transform(item, replace));
  // A view would take all of its buffer along.
  if (types.isUint8Array(value))
    return value.length === value.buffer.byteLength ? value : new Uint8Array(value);
  // A controller serves as options too, by way of a getter.
  if (value instanceof AbortController) return { signal: replace(value.signal) };
  if (Object.prototype.toString.call(value) !== "[object Object]") return value;
  return Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, transform(inner, replace)]));
}

export const KEEP = Symbol("keep");
