import { DdsError } from "../dds/index.js";
import { Bridge, bridge, ListenerArgument, type Remote } from "./bridge.js";

/** Some methods of an async class, with each promise replaced by what it resolves to. */
export type Blocking<Async, Name extends keyof Async> = {
  [Method in Name]: Async[Method] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Awaited<Result>
    : never;
};

/** Listeners run during these. */
const WAITS = /^(wait|close$)/;

export function call(target: Remote, method: string, ...args: unknown[]): unknown {
  if (bridge().closed.has(target)) throw new DdsError("ALREADY_DELETED", `${String(target)} is closed`);
  return bridge().call(target, method, args, WAITS.test(method));
}

/** Gives a class the methods that only pass their arguments on, and makes it the one for the engine's objects of its name. */
export function forward(
  name: string,
  type: { readonly prototype: Remote },
  methods: readonly string[],
): void {
  Bridge.classes.set(name, type);
  for (const method of methods) {
    function value(this: Remote, ...args: unknown[]): unknown {
      return call(this, method, ...args);
    }
    Object.defineProperty(type.prototype, method, { value, writable: true, configurable: true });
  }
}

/** An entity's own listener, which the engine knows only by its methods' names. */
export const LISTENERS = new WeakMap<object, object | undefined>();

/** Calls a method that makes an entity and takes options last. */
export function make<Made>(
  parent: Remote | undefined,
  method: string,
  args: readonly unknown[],
  options: { readonly listener?: object | undefined } = {},
): Made {
  const { listener } = options;
  const all = [...args, { ...options, listener: listener && new ListenerArgument(listener) }];
  const made = (
    parent === undefined ? bridge().call(undefined, method, all) : call(parent, method, ...all)
  ) as object;
  LISTENERS.set(made, listener);
  return made as Made;
}
